#pragma once

#include <chrono>
#include <compare>
#include <concepts>
#include <cstdint>
#include <limits>
#include <ratio>
#include <string>

#include <fmt/format.h>

#include <greybox/core/error.hpp>

// The resolution of time. It must be the same in every translation unit of a program.
#ifndef GREYBOX_TICKS_PER_SECOND
#define GREYBOX_TICKS_PER_SECOND 1000000000
#endif

namespace greybox {
namespace detail {

__extension__ using Int128 = __int128;
__extension__ using UInt128 = unsigned __int128;

[[noreturn, gnu::cold]] inline void fail_time_overflow() {
    fail("time overflows: at {} ticks a second it reaches {} s; lower GREYBOX_TICKS_PER_SECOND",
         GREYBOX_TICKS_PER_SECOND,
         std::numeric_limits<std::int64_t>::max() / GREYBOX_TICKS_PER_SECOND);
}

}  // namespace detail

/// An instant or a span of simulated time: an exact count of ticks. Arithmetic that overflows
/// throws, and `never` absorbs whatever is added to it.
class Time {
public:
    static constexpr std::int64_t ticks_per_second = GREYBOX_TICKS_PER_SECOND;
    static_assert(ticks_per_second > 0, "greybox: GREYBOX_TICKS_PER_SECOND must be positive");

    /// The std::chrono duration that holds a Time exactly.
    using Duration = std::chrono::duration<std::int64_t, std::ratio<1, ticks_per_second>>;

    constexpr Time() = default;

    /// Rounds to the nearest tick.
    template <class Rep, class Ratio>
    constexpr Time(std::chrono::duration<Rep, Ratio> duration) {
        using Scale = std::ratio_divide<Ratio, Duration::period>;
        if constexpr (std::floating_point<Rep>) {
            ticks_ = nearest(static_cast<double>(duration.count()) *
                             static_cast<double>(Scale::num) / static_cast<double>(Scale::den));
        } else {
            const detail::Int128 scaled = detail::Int128{duration.count()} * Scale::num;
            const detail::Int128 half = Scale::den / 2;
            ticks_ = checked((scaled + (scaled < 0 ? -half : half)) / Scale::den);
        }
    }

    static constexpr Time from_ticks(std::int64_t ticks) {
        Time time;
        time.ticks_ = ticks;
        return time;
    }

    /// Rounds to the nearest tick. Infinity gives `never`, and NaN throws.
    static constexpr Time from_seconds(double seconds) {
        return from_ticks(nearest(seconds * static_cast<double>(ticks_per_second)));
    }

    [[nodiscard]] constexpr std::int64_t ticks() const { return ticks_; }

    /// `never` gives infinity.
    [[nodiscard]] constexpr double seconds() const {
        if (ticks_ == limit) return std::numeric_limits<double>::infinity();
        return static_cast<double>(ticks_) / static_cast<double>(ticks_per_second);
    }

    [[nodiscard]] constexpr Duration duration() const { return Duration{ticks_}; }

    friend constexpr bool operator==(Time, Time) = default;
    friend constexpr auto operator<=>(Time, Time) = default;

    friend constexpr Time operator+(Time a, Time b) {
        if (a.ticks_ == limit || b.ticks_ == limit) return from_ticks(limit);
        std::int64_t sum = 0;
        if (__builtin_add_overflow(a.ticks_, b.ticks_, &sum) || sum == limit) {
            detail::fail_time_overflow();
        }
        return from_ticks(sum);
    }

    friend constexpr Time operator-(Time a, Time b) {
        if (b.ticks_ == limit) detail::fail("`never` cannot be subtracted from a time");
        if (a.ticks_ == limit) return a;
        return from_ticks(checked(detail::Int128{a.ticks_} - b.ticks_));
    }

    template <std::integral Count>
    friend constexpr Time operator*(Time time, Count count) {
        if (time.ticks_ == limit && count > 0) return time;
        return from_ticks(checked(detail::Int128{time.ticks_} * count));
    }

    template <std::integral Count>
    friend constexpr Time operator*(Count count, Time time) {
        return time * count;
    }

    constexpr Time& operator+=(Time other) { return *this = *this + other; }
    constexpr Time& operator-=(Time other) { return *this = *this - other; }

private:
    static constexpr std::int64_t limit = std::numeric_limits<std::int64_t>::max();

    static constexpr std::int64_t checked(detail::Int128 ticks) {
        if (ticks >= limit || ticks <= -limit) detail::fail_time_overflow();
        return static_cast<std::int64_t>(ticks);
    }

    static constexpr std::int64_t nearest(double ticks) {
        constexpr double bound = 0x1p63;
        if (ticks > -bound && ticks < bound) [[likely]] {
            // From 2^52 on a double is whole, and adding a half would round to even.
            if (ticks >= 0x1p52 || ticks <= -0x1p52) return static_cast<std::int64_t>(ticks);
            return static_cast<std::int64_t>(ticks + (ticks < 0 ? -0.5 : 0.5));
        }
        if (ticks == std::numeric_limits<double>::infinity()) return limit;
        if (ticks < 0 || ticks > 0) detail::fail_time_overflow();
        detail::fail("a time is NaN");
    }

    std::int64_t ticks_ = 0;
};

/// Later than every other time.
inline constexpr Time never = Time::from_ticks(std::numeric_limits<std::int64_t>::max());

namespace detail {
inline constexpr Time one_tick = Time::from_ticks(1);
}

/// "1.5 s", or "never".
inline std::string to_string(Time time) {
    return time == never ? "never" : fmt::format("{} s", time.seconds());
}

/// The stretch of time that a model is asked to cover.
struct Step {
    Time start;
    Time end;

    /// The length of the step.
    [[nodiscard]] constexpr double seconds() const {
        return static_cast<double>(end.ticks() - start.ticks()) /
               static_cast<double>(Time::ticks_per_second);
    }

    friend constexpr bool operator==(const Step&, const Step&) = default;
};

}  // namespace greybox

template <>
struct fmt::formatter<greybox::Time> : fmt::formatter<fmt::string_view> {
    template <class Context>
    auto format(greybox::Time time, Context& context) const {
        return fmt::formatter<fmt::string_view>::format(greybox::to_string(time), context);
    }
};
