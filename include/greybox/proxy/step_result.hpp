#pragma once

#include <greybox/core/time.hpp>

namespace greybox {

/// What `step` returns in a white box that may refuse a step.
class StepResult {
public:
    /// The model has got as far as `reached`, and stands there.
    constexpr StepResult(Time reached) : time_(reached) {}

    /// The model is restored and asked again, for a step to `retry_end` or else for half the step.
    /// Whatever it did in the rejected step, events included, is undone.
    static constexpr StepResult reject(Time retry_end = never) {
        StepResult result{retry_end};
        result.rejected_ = true;
        return result;
    }

    [[nodiscard]] constexpr bool rejected() const { return rejected_; }
    [[nodiscard]] constexpr Time time() const { return time_; }

private:
    Time time_;
    bool rejected_ = false;
};

}  // namespace greybox
