// The C interface of FMI 2.0, declared apart from the library's so that each checks the other.

#include <cstdlib>
#include <cstring>

#include "slave.hpp"

namespace fmus {
namespace {

struct Callbacks {
    void (*logger)(void*, const char*, Status, const char*, const char*, ...);
    void* (*allocate)(std::size_t, std::size_t);
    void (*free)(void*);
    void (*step_finished)(void*, Status);
    void* environment;
};

struct EventInfo {
    int again, terminate, nominals_changed, states_changed, has_next_time;
    double next_time;
};

/// Empty unless it is a file URI with all escaped that must be. As in some real FMUs, a plus is
/// taken for a space.
std::string folder_of(const char* location) {
    const std::string_view uri = location != nullptr ? location : "";
    if (!uri.starts_with("file:///") || uri.find_first_of(" {}#?") != uri.npos) return {};
    std::string path;
    for (std::size_t i = std::strlen("file://"); i < uri.size(); ++i) {
        if (uri[i] == '%') {
            path += static_cast<char>(
                std::strtol(std::string(uri.substr(i + 1, 2)).c_str(), nullptr, 16));
            i += 2;
        } else {
            path += uri[i] == '+' ? ' ' : uri[i];
        }
    }
    return path + "/";
}

}  // namespace

FMU_EXPORT const char* fmi2GetTypesPlatform() {
    return "default";
}

FMU_EXPORT const char* fmi2GetVersion() {
    return "2.0";
}

FMU_EXPORT void* fmi2Instantiate(const char* name, int type, const char* guid, const char* location,
                                 const Callbacks* callbacks, int /*visible*/, int debug) {
    // The pointer is kept, as the standard allows.
    const auto logger = [callbacks, name = std::string(name)](Status status, const char* category,
                                                              const char* text) {
        if (callbacks->logger == nullptr) return;
        callbacks->logger(callbacks->environment, name.c_str(), status, category, "%c%.*s", text[0],
                          static_cast<int>(std::strlen(text)), text + 1);
    };
    return Slave::create({2, type == 0, guid, folder_of(location), debug != 0, logger});
}

FMU_EXPORT void fmi2FreeInstance(void* c) {
    Slave::destroy(static_cast<Slave*>(c));
}

FMU_EXPORT Status fmi2SetDebugLogging(void* c, int, std::size_t, const char* const*) {
    return self(c).admit("SetDebugLogging", sound | failed) ? ok : error;
}

FMU_EXPORT Status fmi2SetupExperiment(void* c, int, double, double start, int has_stop,
                                      double stop) {
    return self(c).set_up(start, has_stop != 0, stop);
}

FMU_EXPORT Status fmi2EnterInitializationMode(void* c) {
    return self(c).enter_initialization();
}

FMU_EXPORT Status fmi2ExitInitializationMode(void* c) {
    return self(c).exit_initialization();
}

FMU_EXPORT Status fmi2Terminate(void* c) {
    return self(c).move("Terminate", stepping | step_failed | in_event | continuous, terminated);
}

#define FMI2_NUMBERS(Name, Stored, T)                                                          \
    FMU_EXPORT Status fmi2Get##Name(void* c, const Reference* r, std::size_t n, T v[]) {       \
        return self(c).get_numbers(#Stored, r, n, v, n);                                       \
    }                                                                                          \
    FMU_EXPORT Status fmi2Set##Name(void* c, const Reference* r, std::size_t n, const T v[]) { \
        return self(c).set_numbers(#Stored, r, n, v, n);                                       \
    }

FMI2_NUMBERS(Real, Float64, double)
FMI2_NUMBERS(Integer, Int32, int)
FMI2_NUMBERS(Boolean, Boolean, int)

FMU_EXPORT Status fmi2GetString(void* c, const Reference* r, std::size_t n, const char** v) {
    return self(c).get_strings(r, n, v, n);
}

FMU_EXPORT Status fmi2SetString(void* c, const Reference* r, std::size_t n, const char* const* v) {
    return self(c).set_strings(r, n, v, n);
}

FMU_EXPORT Status fmi2GetFMUstate(void* c, void** state) {
    return self(c).save(state);
}

FMU_EXPORT Status fmi2SetFMUstate(void* c, void* state) {
    return self(c).restore(state);
}

FMU_EXPORT Status fmi2FreeFMUstate(void* c, void** state) {
    return self(c).release(state);
}

FMU_EXPORT Status fmi2DoStep(void* c, double from, double size, int no_restore) {
    StepResult result;
    return self(c).step(from, size, no_restore != 0, result);
}

FMU_EXPORT Status fmi2GetRealStatus(void* c, int kind, double* value) {
    constexpr int last_successful_time = 2;
    if (!self(c).admit("GetRealStatus", stepping | step_failed | terminated)) return error;
    if (kind != last_successful_time) return discard;
    *value = self(c).state().point;
    return ok;
}

FMU_EXPORT Status fmi2GetBooleanStatus(void* c, int kind, int* value) {
    constexpr int has_terminated = 3;
    if (!self(c).admit("GetBooleanStatus", stepping | step_failed | terminated)) return error;
    if (kind != has_terminated) return discard;
    *value = int{self(c).state().ended};
    return ok;
}

FMU_EXPORT Status fmi2EnterEventMode(void* c) {
    return self(c).enter_event_mode();
}

FMU_EXPORT Status fmi2NewDiscreteStates(void* c, EventInfo* info) {
    bool again = false, changed = false;
    const Status status = self(c).update(again, changed);
    const State& state = self(c).state();
    *info = {again, state.ended, 0, changed, state.next_event != no_time, state.next_event};
    return status;
}

FMU_EXPORT Status fmi2EnterContinuousTimeMode(void* c) {
    return self(c).leave_event_mode(continuous);
}

FMU_EXPORT Status fmi2CompletedIntegratorStep(void* c, int no_restore, int* event, int* terminate) {
    bool found = false;
    const Status status = self(c).completed(no_restore != 0, found);
    *event = int{found};
    *terminate = 0;
    return status;
}

FMU_EXPORT Status fmi2SetTime(void* c, double time) {
    return self(c).set_time(time);
}

FMU_EXPORT Status fmi2SetContinuousStates(void* c, const double* v, std::size_t n) {
    return self(c).set_states(v, n);
}

FMU_EXPORT Status fmi2GetContinuousStates(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::states, v, n);
}

FMU_EXPORT Status fmi2GetDerivatives(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::derivatives, v, n);
}

FMU_EXPORT Status fmi2GetNominalsOfContinuousStates(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::nominals, v, n);
}

FMU_EXPORT Status fmi2GetEventIndicators(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::indicators, v, n);
}

}  // namespace fmus
