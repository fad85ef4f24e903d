#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

// The interval of a series, from the steps between its times.
namespace greybox::learn::detail {

/// Wide enough for months and for times rounded to a third of the interval, and narrow enough to
/// tell one interval from a half or two.
inline bool is_one_interval(double step, double interval) {
    return std::abs(step - interval) <= 0.35 * interval;
}

/// The number with the fewest decimal digits that is within `noise` of `value`.
inline double shortest_decimal(double value, double noise) {
    double power = 1;
    for (int places = 0; places <= 15; ++places, power *= 10) {
        const double rounded = std::round(value * power) / power;
        if (rounded > 0 && std::abs(rounded - value) <= noise) return rounded;
    }
    return value;
}

/// `steps` are positive, at least one, and each is uncertain by `noise`.
inline double usual_step(std::vector<double> steps, double noise) {
    // The largest group of similar steps, rather than the median, since most steps may be gaps.
    std::ranges::sort(steps);
    std::size_t first = 0;
    std::size_t count = 0;
    for (std::size_t low = 0, high = 0; low < steps.size(); ++low) {
        while (high < steps.size() && steps[high] <= 1.4 * steps[low]) ++high;
        if (high - low > count) {
            first = low;
            count = high - low;
        }
    }
    const double middle = steps[first + (count - 1) / 2];
    std::erase_if(steps, [&](double step) { return !is_one_interval(step, middle); });

    // A regular series has its exact step. Rounding and jitter cancel in the mean.
    const auto size = static_cast<double>(steps.size());
    const auto equal = std::ranges::count_if(
        steps, [&](double step) { return std::abs(step - middle) <= 2 * noise; });
    const bool regular = static_cast<double>(equal) >= 0.9 * size;
    return shortest_decimal(
        regular ? middle : std::accumulate(steps.begin(), steps.end(), 0.0) / size, noise);
}

/// Takes the hour of a change to or from daylight-saving time out of an interval of whole days.
inline double without_clock_change(double seconds) {
    constexpr double day = 86400;
    const double days = std::round(seconds / day);
    const bool near = days >= 1 && days < 28 && std::abs(seconds - days * day) <= 3600;
    return near ? days * day : seconds;
}

}  // namespace greybox::learn::detail
