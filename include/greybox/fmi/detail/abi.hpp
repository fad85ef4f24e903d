#pragma once

// The C interface of FMI 2.0 and 3.0, under names of its own, so that it can sit beside the
// standard's headers.

#include <cstddef>
#include <cstdint>

namespace greybox::fmi::detail::abi {

using Handle = void*;
using State = void*;
using Reference = std::uint32_t;
using Text = const char*;

using Status = int;
inline constexpr Status ok = 0, warning = 1, discard = 2, error = 3, fatal = 4;

using Plain = Status(Handle);
using Free = void(Handle);
using GetState = Status(Handle, State*);
using SetState = Status(Handle, State);
using FreeState = Status(Handle, State*);
using SetTime = Status(Handle, double);
using SetStates = Status(Handle, const double*, std::size_t);
using GetStates = Status(Handle, double*, std::size_t);  // and derivatives, indicators, nominals

namespace v2 {

using Boolean = int;
inline constexpr int model_exchange = 0, co_simulation = 1;
inline constexpr int last_successful_time = 2, terminated = 3;

struct Callbacks {
    void (*log)(void* environment, Text instance, Status, Text category, Text format, ...);
    void* (*allocate)(std::size_t count, std::size_t size);
    void (*free)(void*);
    void (*step_finished)(void* environment, Status);
    void* environment;
};

struct EventInfo {
    Boolean again, terminate, nominals_changed, states_changed, has_next_time;
    double next_time;
};

using Instantiate = Handle(Text name, int kind, Text guid, Text resource_uri, const Callbacks*,
                           Boolean visible, Boolean logging);
using SetupExperiment = Status(Handle, Boolean has_tolerance, double tolerance, double start,
                               Boolean has_stop, double stop);
template <class T>
using Get = Status(Handle, const Reference*, std::size_t, T*);
template <class T>
using Set = Status(Handle, const Reference*, std::size_t, const T*);
using DoStep = Status(Handle, double from, double size, Boolean no_restore_before);
template <class T>
using GetStatus = Status(Handle, int kind, T*);
using NewDiscreteStates = Status(Handle, EventInfo*);
using CompletedStep = Status(Handle, Boolean no_restore_before, Boolean* event, Boolean* terminate);

}  // namespace v2

namespace v3 {

using Log = void(void* environment, Status, Text category, Text message);
using IntermediateUpdate = void(void* environment, double time, bool set_requested,
                                bool get_allowed, bool step_finished, bool can_return_early,
                                bool* return_early, double* return_time);

using InstantiateModelExchange = Handle(Text name, Text token, Text resource_path, bool visible,
                                        bool logging, void* environment, Log*);
using InstantiateCoSimulation = Handle(Text name, Text token, Text resource_path, bool visible,
                                       bool logging, bool event_mode, bool early_return,
                                       const Reference* intermediates,
                                       std::size_t intermediate_count, void* environment, Log*,
                                       IntermediateUpdate*);
using EnterInitialization = Status(Handle, bool has_tolerance, double tolerance, double start,
                                   bool has_stop, double stop);
template <class T>
using Get = Status(Handle, const Reference*, std::size_t, T*, std::size_t);
template <class T>
using Set = Status(Handle, const Reference*, std::size_t, const T*, std::size_t);
using GetBinary = Status(Handle, const Reference*, std::size_t, std::size_t* sizes,
                         const std::uint8_t**, std::size_t);
using SetBinary = Status(Handle, const Reference*, std::size_t, const std::size_t* sizes,
                         const std::uint8_t* const*, std::size_t);
using DoStep = Status(Handle, double from, double size, bool no_restore_before, bool* event,
                      bool* terminate, bool* early, double* reached);
using UpdateDiscreteStates = Status(Handle, bool* again, bool* terminate, bool* nominals_changed,
                                    bool* states_changed, bool* has_next_time, double* next_time);
using CompletedStep = Status(Handle, bool no_restore_before, bool* event, bool* terminate);
using GetCount = Status(Handle, std::size_t*);

}  // namespace v3
}  // namespace greybox::fmi::detail::abi
