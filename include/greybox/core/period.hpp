#pragma once

#include <chrono>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ratio>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox {
namespace detail {
struct Grid;
}

/// A step size. Unlike a Time it may hold a fraction of a tick, so that steps of 1/60 s do not
/// drift: the k-th grid point is the tick nearest to k periods. `never` means no grid at all.
class Period {
public:
    constexpr Period(Time time) : whole_(time) { check(); }

    template <std::integral Rep, class Ratio>
    constexpr Period(std::chrono::duration<Rep, Ratio> duration) {
        using Scale = std::ratio_divide<Ratio, Time::Duration::period>;
        assign(detail::Int128{duration.count()} * Scale::num, Scale::den);
    }

    template <std::floating_point Rep, class Ratio>
    Period(std::chrono::duration<Rep, Ratio> duration)
        : Period(from_seconds(std::chrono::duration<double>(duration).count())) {}

    /// A number that is a simple fraction but for rounding, like `1.0 / 60`, is taken as that
    /// fraction. Any other is rounded to the nearest tick.
    static Period from_seconds(double seconds) {
        if (std::isnan(seconds)) detail::fail("a step size is NaN");
        const Time nearest = Time::from_seconds(seconds);
        if (nearest == never || nearest <= Time{}) return {nearest};
        const auto matches = [seconds](double value) {
            return std::abs(value - seconds) <= 0x1p-51 * seconds;
        };
        if (matches(nearest.seconds())) return {nearest};

        // The convergents of the continued fraction are the only candidates.
        constexpr double largest_denominator = 1e7;
        double rest = seconds;
        double top = 1, last_top = 0, bottom = 0, last_bottom = 1;
        while (true) {
            const double term = std::floor(rest);
            last_top = std::exchange(top, term * top + last_top);
            last_bottom = std::exchange(bottom, term * bottom + last_bottom);
            if (!(bottom <= largest_denominator)) return {nearest};
            if (matches(top / bottom)) break;
            rest = 1 / (rest - term);
        }
        Period period{nearest};
        period.assign(detail::Int128{static_cast<std::int64_t>(top)} * Time::ticks_per_second,
                      static_cast<std::int64_t>(bottom));
        return period;
    }

    /// The period, rounded down to whole ticks.
    [[nodiscard]] constexpr Time time() const { return whole_; }

    [[nodiscard]] constexpr double seconds() const {
        return whole_.seconds() + static_cast<double>(numerator_) /
                                      static_cast<double>(denominator_) /
                                      static_cast<double>(Time::ticks_per_second);
    }

    friend constexpr bool operator==(const Period& a, const Period& b) {
        return a.whole_ == b.whole_ && detail::Int128{a.numerator_} * b.denominator_ ==
                                           detail::Int128{b.numerator_} * a.denominator_;
    }

private:
    friend detail::Grid;

    constexpr void assign(detail::Int128 ticks, std::int64_t denominator) {
        const detail::Int128 whole = ticks / denominator;
        if (whole >= never.ticks() || whole <= -never.ticks()) detail::fail_time_overflow();
        whole_ = Time::from_ticks(static_cast<std::int64_t>(whole));
        numerator_ = static_cast<std::int64_t>(ticks % denominator);
        denominator_ = denominator;
        check();
    }

    constexpr void check() const {
        if (whole_ > Time{}) return;
        detail::fail("a step size must be at least one tick (1/{} s), but it is {}",
                     Time::ticks_per_second, whole_);
    }

    Time whole_;
    std::int64_t numerator_ = 0;
    std::int64_t denominator_ = 1;
};

namespace detail {

/// Walks the points `origin + k * period`, each rounded to the nearest tick.
struct Grid {
    Time point;
    std::int64_t carry = 0;

    Grid() = default;
    Grid(Time origin, const Period& period) : point(origin), carry(period.denominator_ / 2) {}

    /// The grid with its origin at zero, at its first point that is not before `from`.
    static Grid first_from(Time from, const Period& period) {
        Grid grid(Time{}, period);
        if (from <= Time{}) return grid;
        const Int128 parts = period.denominator_;
        const Int128 length = period.whole_.ticks() * parts + period.numerator_;
        const Int128 count = (from.ticks() * parts - grid.carry + length - 1) / length;
        const Int128 reached = count * length + grid.carry;
        const bool fits = reached / parts < never.ticks();
        grid.point = fits ? Time::from_ticks(static_cast<std::int64_t>(reached / parts)) : never;
        grid.carry = static_cast<std::int64_t>(reached % parts);
        return grid;
    }

    [[gnu::always_inline]] void advance(const Period& period) {
        std::int64_t next = 0;
        if (period.numerator_ != 0 ||
            __builtin_add_overflow(point.ticks(), period.whole_.ticks(), &next)) [[unlikely]] {
            advance_with_care(period);
        } else {
            point = Time::from_ticks(next);
        }
    }

private:
    [[gnu::noinline]] void advance_with_care(const Period& period) {
        point += period.whole_;
        carry += period.numerator_;
        if (carry < period.denominator_) return;
        carry -= period.denominator_;
        point += one_tick;
    }
};

}  // namespace detail
}  // namespace greybox
