// The C interface of FMI 3.0, declared apart from the library's so that each checks the other.

#include "slave.hpp"

namespace fmus {
namespace {

using Log = void(void*, Status, const char*, const char*);

Slave::Logger logger_for(Log* log, void* environment) {
    return [=](Status status, const char* category, const char* text) {
        if (log != nullptr) log(environment, status, category, text);
    };
}

}  // namespace

FMU_EXPORT const char* fmi3GetVersion() {
    return "3.0";
}

FMU_EXPORT void* fmi3InstantiateModelExchange(const char*, const char* token, const char* resources,
                                              bool /*visible*/, bool debug, void* environment,
                                              Log* log) {
    return Slave::create({3, true, token, resources != nullptr ? resources : "", debug,
                          logger_for(log, environment)});
}

FMU_EXPORT void* fmi3InstantiateCoSimulation(const char*, const char* token, const char* resources,
                                             bool /*visible*/, bool debug, bool event_mode,
                                             bool early_return, const Reference*, std::size_t,
                                             void* environment, Log* log, void (*)()) {
    return Slave::create({3, false, token, resources != nullptr ? resources : "", debug,
                          logger_for(log, environment), event_mode, early_return});
}

FMU_EXPORT void fmi3FreeInstance(void* c) {
    Slave::destroy(static_cast<Slave*>(c));
}

FMU_EXPORT Status fmi3SetDebugLogging(void* c, bool, std::size_t, const char* const*) {
    return self(c).admit("SetDebugLogging", sound | failed) ? ok : error;
}

FMU_EXPORT Status fmi3EnterConfigurationMode(void* c) {
    return self(c).move("EnterConfigurationMode", instantiated, configuring);
}

FMU_EXPORT Status fmi3ExitConfigurationMode(void* c) {
    return self(c).move("ExitConfigurationMode", configuring, instantiated);
}

FMU_EXPORT Status fmi3EnterInitializationMode(void* c, bool, double, double start, bool has_stop,
                                              double stop) {
    return self(c).set_up(start, has_stop, stop) ? error : self(c).enter_initialization();
}

FMU_EXPORT Status fmi3ExitInitializationMode(void* c) {
    return self(c).exit_initialization();
}

FMU_EXPORT Status fmi3Terminate(void* c) {
    return self(c).move("Terminate", stepping | in_event | continuous, terminated);
}

#define FMI3_NUMBERS(Name, T)                                                                \
    FMU_EXPORT Status fmi3Get##Name(void* c, const Reference* r, std::size_t n, T v[],       \
                                    std::size_t size) {                                      \
        return self(c).get_numbers(#Name, r, n, v, size);                                    \
    }                                                                                        \
    FMU_EXPORT Status fmi3Set##Name(void* c, const Reference* r, std::size_t n, const T v[], \
                                    std::size_t size) {                                      \
        return self(c).set_numbers(#Name, r, n, v, size);                                    \
    }

FMI3_NUMBERS(Float32, float)
FMI3_NUMBERS(Float64, double)
FMI3_NUMBERS(Int8, std::int8_t)
FMI3_NUMBERS(UInt8, std::uint8_t)
FMI3_NUMBERS(Int16, std::int16_t)
FMI3_NUMBERS(UInt16, std::uint16_t)
FMI3_NUMBERS(Int32, std::int32_t)
FMI3_NUMBERS(UInt32, std::uint32_t)
FMI3_NUMBERS(Int64, std::int64_t)
FMI3_NUMBERS(UInt64, std::uint64_t)
FMI3_NUMBERS(Boolean, bool)

FMU_EXPORT Status fmi3GetString(void* c, const Reference* r, std::size_t n, const char** v,
                                std::size_t size) {
    return self(c).get_strings(r, n, v, size);
}

FMU_EXPORT Status fmi3SetString(void* c, const Reference* r, std::size_t n, const char* const* v,
                                std::size_t size) {
    return self(c).set_strings(r, n, v, size);
}

FMU_EXPORT Status fmi3GetBinary(void* c, const Reference* r, std::size_t n, std::size_t* sizes,
                                const std::uint8_t** v, std::size_t size) {
    return self(c).get("Binary", r, n, size, [&](std::size_t i, const Element& element) {
        sizes[i] = element.text.size();
        v[i] = reinterpret_cast<const std::uint8_t*>(self(c).lend(element.text));
    });
}

FMU_EXPORT Status fmi3SetBinary(void* c, const Reference* r, std::size_t n,
                                const std::size_t* sizes, const std::uint8_t* const* v,
                                std::size_t size) {
    return self(c).set("Binary", r, n, size, [&](std::size_t i) {
        return Element{0, {reinterpret_cast<const char*>(v[i]), sizes[i]}};
    });
}

FMU_EXPORT Status fmi3GetFMUState(void* c, void** state) {
    return self(c).save(state);
}

FMU_EXPORT Status fmi3SetFMUState(void* c, void* state) {
    return self(c).restore(state);
}

FMU_EXPORT Status fmi3FreeFMUState(void* c, void** state) {
    return self(c).release(state);
}

FMU_EXPORT Status fmi3DoStep(void* c, double from, double size, bool no_restore, bool* event,
                             bool* terminate, bool* early, double* reached) {
    StepResult result;
    const Status status = self(c).step(from, size, no_restore, result);
    *event = result.event;
    *terminate = self(c).state().ended;
    *early = result.early;
    *reached = result.reached;
    return status;
}

FMU_EXPORT Status fmi3EnterEventMode(void* c) {
    return self(c).enter_event_mode();
}

FMU_EXPORT Status fmi3UpdateDiscreteStates(void* c, bool* again, bool* terminate,
                                           bool* nominals_changed, bool* states_changed,
                                           bool* has_next_time, double* next_time) {
    const Status status = self(c).update(*again, *states_changed);
    *terminate = self(c).state().ended;
    *nominals_changed = false;
    *next_time = self(c).state().next_event;
    *has_next_time = *next_time != no_time;
    return status;
}

FMU_EXPORT Status fmi3EnterStepMode(void* c) {
    return self(c).leave_event_mode(stepping);
}

FMU_EXPORT Status fmi3EnterContinuousTimeMode(void* c) {
    return self(c).leave_event_mode(continuous);
}

FMU_EXPORT Status fmi3CompletedIntegratorStep(void* c, bool no_restore, bool* event,
                                              bool* terminate) {
    *terminate = false;
    return self(c).completed(no_restore, *event);
}

FMU_EXPORT Status fmi3SetTime(void* c, double time) {
    return self(c).set_time(time);
}

FMU_EXPORT Status fmi3SetContinuousStates(void* c, const double* v, std::size_t n) {
    return self(c).set_states(v, n);
}

FMU_EXPORT Status fmi3GetContinuousStates(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::states, v, n);
}

FMU_EXPORT Status fmi3GetContinuousStateDerivatives(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::derivatives, v, n);
}

FMU_EXPORT Status fmi3GetNominalsOfContinuousStates(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::nominals, v, n);
}

FMU_EXPORT Status fmi3GetEventIndicators(void* c, double* v, std::size_t n) {
    return self(c).get_vector(Slave::Vector::indicators, v, n);
}

FMU_EXPORT Status fmi3GetNumberOfContinuousStates(void* c, std::size_t* n) {
    *n = self(c).model().states;
    return self(c).admit("GetNumberOfContinuousStates", sound) ? ok : error;
}

FMU_EXPORT Status fmi3GetNumberOfEventIndicators(void* c, std::size_t* n) {
    *n = self(c).model().indicators;
    return self(c).admit("GetNumberOfEventIndicators", sound) ? ok : error;
}

}  // namespace fmus
