#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>
#include <greybox/stepping/crossing.hpp>

namespace greybox::detail {

/// What is asked of one watched signal.
struct Terms {
    std::string name;
    double level = 0;
    double tolerance = 1e-6;
    Time resolution = one_tick;
    Direction direction = Direction::either;
    bool has_slope = false;
};

inline Terms terms_of(std::string name, const WatchOptions& options) {
    const Time resolution = options.resolution.value_or(one_tick);
    if (!std::isfinite(options.level)) fail("the level of '{}' is {}", name, options.level);
    if (!(options.tolerance > 0) || std::isinf(options.tolerance)) {
        fail("the tolerance of '{}' must be above zero and finite, but it is {}", name,
             options.tolerance);
    }
    if (resolution <= Time{} || resolution == never) {
        fail("the resolution of '{}' must be above zero and finite, but it is {}", name,
             resolution);
    }
    return {std::move(name), options.level, options.tolerance, resolution, options.direction};
}

/// A watched signal at one time. Its value is measured from the level.
struct Sample {
    Time time;
    double value = 0;
    double slope = 0;
};

inline double seconds_between(const Sample& from, const Sample& to) {
    return Step{from.time, to.time}.seconds();
}

inline int sign_of(double x) {
    return static_cast<int>(x > 0) - static_cast<int>(x < 0);
}

/// At least a tick.
inline Time divided(Time span, std::int64_t parts) {
    return std::max(Time::from_ticks(span.ticks() / parts), one_tick);
}

[[noreturn, gnu::cold]] inline void reject_sample(const Terms& terms, const Sample& sample) {
    const bool value = !std::isfinite(sample.value);
    fail("the {} of the watched signal '{}' is {}", value ? "value" : "slope", terms.name,
         std::isnan(value ? sample.value : sample.slope) ? "NaN" : "infinite");
}

}  // namespace greybox::detail
