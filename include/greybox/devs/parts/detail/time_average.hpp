#pragma once

#include <cstddef>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox::devs::detail {

/// The mean over time of a count that changes in steps. The sum is exact.
class TimeAverage {
public:
    void start(Time now) { start_ = changed_ = now; }

    void set(Time now, std::size_t count) {
        area_ = area(now);
        changed_ = now;
        count_ = count;
    }

    /// The count itself if no time has passed.
    [[nodiscard]] double until(Time now) const {
        if (now < changed_ || now == never) {
            greybox::detail::fail("a mean over time needs a finite end from {} on, but it is {}",
                                  changed_, now);
        }
        if (now == start_) return static_cast<double>(count_);
        return static_cast<double>(area(now)) / static_cast<double>((now - start_).ticks());
    }

private:
    [[nodiscard]] greybox::detail::Int128 area(Time now) const {
        return area_ + greybox::detail::Int128{count_} * (now - changed_).ticks();
    }

    greybox::detail::Int128 area_ = 0;
    Time start_;
    Time changed_;
    std::size_t count_ = 0;
};

}  // namespace greybox::devs::detail
