#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/white_box.hpp>
#include <greybox/stepping/detail/control.hpp>
#include <greybox/stepping/watch.hpp>

namespace greybox {
namespace detail {

/// Takes the longest step in which the extrapolated signal, less its error estimate, stays above
/// half the tolerance past the level. While the estimate is large that stops short of the crossing,
/// and once it is small that lands just past it. A signal that only touches is stepped over.
class Predictive {
public:
    static constexpr bool predicts = true;

    Time plan(const Terms& terms, const Tracker& tracker, Step step) {
        if (tracker.bracketed) return std::min(step.end, narrow(terms, tracker));
        tries_ = 0;
        if (tracker.side == 0) return step.end;
        const Time whole = step.end - step.start;
        const double seconds = step.seconds();
        const double safe = safe_seconds(terms, tracker, seconds);
        if (safe >= seconds) {
            fruitless_ = 0;
            return step.end;
        }
        Time length = std::max(span_within(safe, whole), terms.resolution);

        // Noise, or a value that moves in jumps, can keep a forecast wrong for ever.
        constexpr std::uint32_t patience = 16;
        const double distance = std::abs(tracker.trace.latest().value);
        const bool creeping = distance >= 0.75 * distance_ && length < divided(tracker.period, 32);
        const std::uint32_t weight = distance == distance_ ? 4 : 1;
        fruitless_ =
            creeping || fruitless_ > patience ? std::min(fruitless_, patience) + weight : 0;
        if (fruitless_ > patience) length = std::max(length, 2 * length_);
        distance_ = distance;
        length_ = std::min(length, whole);
        return step.start + length_;
    }

    Time shorten(const Terms& terms, const Tracker& tracker) { return narrow(terms, tracker); }

    void accept(const Terms& /*terms*/, const Tracker& tracker, const Sample& sample) {
        if (tracker.past(sample)) fruitless_ = tries_ = 0;
    }

private:
    /// Zero where `sign` times the forecast, less `doubt` times its error, is `-margin`.
    static Polynomial envelope(const Forecast& forecast, double sign, double doubt, double margin) {
        Polynomial result;
        for (std::size_t k = 0; k < Polynomial::size; ++k) {
            result.c[k] = sign * forecast.value.c[k] - doubt * forecast.error.c[k];
        }
        result.c[0] += margin;
        return result;
    }

    static double safe_seconds(const Terms& terms, const Tracker& tracker, double whole) {
        const Forecast forecast = tracker.trace.extrapolate(terms.has_slope);
        const double margin = terms.tolerance / 2;
        const double enough = terms.tolerance / 64;
        if (tracker.armed(terms)) {
            return envelope(forecast, tracker.side, 1, margin).first_zero(0, whole, enough);
        }
        // This crossing is not wanted, but the next is: a step must end between the two.
        const double over =
            envelope(forecast, tracker.side, 0, margin).first_zero(0, whole, enough);
        if (over >= whole) return whole;
        const double back =
            envelope(forecast, -tracker.side, 1, margin).first_zero(over, whole, enough);
        return back >= whole ? whole : (over + back) / 2;
    }

    /// Interpolates within the bracket, and bisects whenever two tries have not halved it.
    Time narrow(const Terms& terms, const Tracker& tracker) {
        const Sample& near = tracker.trace.latest();
        const Time width = tracker.far.time - near.time;
        if (width <= terms.resolution) return tracker.far.time;
        if (tries_ == 0 || width <= divided(width_, 2)) {
            width_ = width;
            tries_ = 0;
        }
        if (++tries_ > 2) return near.time + divided(width, 2);

        const double seconds = seconds_between(near, tracker.far);
        const double side = tracker.side;
        Polynomial curve{{side * near.value, side * (tracker.far.value - near.value) / seconds}};
        if (terms.has_slope) curve = Polynomial::through(near, tracker.far, side);
        curve.c[0] += terms.tolerance / 2;
        return near.time +
               span_within(curve.first_zero(0, seconds, terms.tolerance / 64), width - one_tick);
    }

    double distance_ = 0;          // from the level, when a step was last shortened
    Time length_;                  // of that step
    std::uint32_t fruitless_ = 0;  // very short steps in a row that got hardly nearer
    Time width_;                   // of the bracket when it last halved
    std::uint32_t tries_ = 0;      // since then
};

}  // namespace detail

/// Extrapolates each signal and approaches its crossing from the near side. It needs no rollback,
/// so it works on black boxes, which report a miss. A white box repairs a miss by bracketing.
template <detail::Watches... Ws>
[[nodiscard]] auto predictive(Ws... watches) {
    return detail::Control<detail::Predictive, Ws...>({}, std::move(watches)...);
}

/// Watches with no control named get `predictive`.
template <std::move_constructible T, detail::Watches W, detail::Watches... Ws>
[[nodiscard]] auto white_box(std::string name, T model, Period step, W first, Ws... more) {
    return white_box(std::move(name), std::move(model), step,
                     predictive(std::move(first), std::move(more)...));
}

template <std::move_constructible T, detail::Watches W, detail::Watches... Ws>
[[nodiscard]] auto black_box(std::string name, T model, Period step, W first, Ws... more) {
    return black_box(std::move(name), std::move(model), step,
                     predictive(std::move(first), std::move(more)...));
}

}  // namespace greybox
