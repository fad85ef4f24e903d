#pragma once

#include <algorithm>
#include <utility>

#include <greybox/stepping/detail/control.hpp>
#include <greybox/stepping/watch.hpp>

namespace greybox {
namespace detail {

class Bisection {
public:
    static constexpr bool predicts = false;

    [[nodiscard]] Time plan(const Terms& /*terms*/, const Tracker& tracker, Step step) const {
        return tracker.bracketed ? std::min(step.end, step.start + length_) : step.end;
    }

    Time shorten(const Terms& /*terms*/, const Tracker& tracker) {
        const Time start = tracker.trace.latest().time;
        length_ = divided(tracker.far.time - start, 2);
        return start + length_;
    }

    void accept(const Terms& /*terms*/, const Tracker& /*tracker*/, const Sample& /*sample*/) {}

private:
    Time length_;
};

}  // namespace detail

/// A step that ends too far past a level is rolled back and halved. The halved step is kept until
/// the crossing. For white boxes.
template <detail::Watches... Ws>
[[nodiscard]] auto bisection(Ws... watches) {
    return detail::Control<detail::Bisection, Ws...>({}, std::move(watches)...);
}

}  // namespace greybox
