#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <greybox/stepping/detail/terms.hpp>

namespace greybox::detail {

/// A polynomial in the seconds since the start of a step.
struct Polynomial {
    static constexpr std::size_t size = 6;
    std::array<double, size> c{};

    /// The cubic with the values and slopes of two samples, multiplied by `sign`.
    static Polynomial through(const Sample& a, const Sample& b, double sign) {
        const double h = seconds_between(a, b);
        const double chord = (b.value - a.value) / h;
        return {{sign * a.value, sign * a.slope, sign * (3 * chord - 2 * a.slope - b.slope) / h,
                 sign * (a.slope + b.slope - 2 * chord) / (h * h)}};
    }

    [[nodiscard]] double operator()(double x) const {
        double sum = 0;
        for (std::size_t k = size; k-- > 0;) sum = sum * x + c[k];
        return sum;
    }

    [[nodiscard]] Polynomial derivative() const {
        Polynomial result;
        for (std::size_t k = 1; k < size; ++k) result.c[k - 1] = static_cast<double>(k) * c[k];
        return result;
    }

    /// The first place in [from, to] at which it is within `enough` of zero or below, or else
    /// `to`. Each move is one that the bound on the curvature proves safe, so no dip is skipped.
    [[nodiscard]] double first_zero(double from, double to, double enough) const {
        Polynomial falling;
        for (std::size_t k = 1; k < size; ++k) falling.c[k] = std::max(-c[k], 0.0);
        if (c[0] - falling(to) > enough) return to;

        constexpr int most_moves = 64;
        const double curvature = falling.derivative().derivative()(to);
        const Polynomial rate = derivative();
        double x = from;
        for (int move = 0; move < most_moves && x < to; ++move) {
            const double height = (*this)(x);
            if (!(height > enough)) break;
            const double slope = rate(x);
            const double root = std::sqrt(slope * slope + 2 * curvature * height);
            if (!(root - slope > 0)) return to;
            x += 2 * height / (root - slope);
        }
        return std::min(x, to);
    }
};

/// A whole number of ticks, no more than `seconds`, from one up to `most`.
inline Time span_within(double seconds, Time most) {
    const double ticks = seconds * static_cast<double>(Time::ticks_per_second);
    if (!(ticks < static_cast<double>(most.ticks()))) return most;
    return std::max(Time::from_ticks(static_cast<std::int64_t>(ticks)), one_tick);
}

}  // namespace greybox::detail
