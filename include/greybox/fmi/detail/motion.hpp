#pragma once

#include <functional>
#include <memory>

namespace greybox::fmi::detail {

/// What came of asking an FMU to go on. Times are the FMU's own, in seconds.
struct Reached {
    enum class How : unsigned char {
        whole,      // it is at the time asked for
        early,      // it has handled an event at `time`, and stands there
        ended,      // it ends the run at `time`
        discarded,  // it must be restored; it got as far as `time`
    };

    How how = How::whole;
    double time = 0;
};

/// What moves an instance through time: its own solver, or one of the library's.
class Motion {
public:
    Motion() = default;
    Motion(const Motion&) = delete;
    Motion& operator=(const Motion&) = delete;
    virtual ~Motion() = default;

    /// Called once, when the instance has left initialization. False if it ends the run.
    virtual bool start(double time) = 0;

    /// Calls `set`, which sets discrete inputs or tunable parameters, in the mode that they need.
    /// False if the FMU ends the run.
    virtual bool change(const std::function<void()>& set) = 0;

    /// Continuous inputs have been set. Afterwards the outputs must be readable.
    virtual Reached advance(double to) = 0;

    /// All that it knows beside the instance's own state. `memory` is null the first time.
    virtual void save(std::shared_ptr<void>& memory) const = 0;

    /// The instance has just been restored.
    virtual void restore(const void* memory) = 0;
};

}  // namespace greybox::fmi::detail
