#pragma once

// The choice of step sizes, shared by the methods that estimate their own error.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox::detail {

struct Tolerance {
    double relative;
    double absolute;

    /// The root mean square of `value` in units of the tolerance on a step from `a` to `b`.
    template <class Vector>
    [[nodiscard]] double norm(const Vector& value, const Vector& a, const Vector& b) const {
        const auto scale = absolute + relative * a.array().abs().max(b.array().abs());
        return std::sqrt((value.array() / scale).square().mean());
    }
};

/// Drives an embedded pair with a PI controller. A Pair has:
///
///   error_order            the power of the step size that its error estimate goes with
///   advice                 what to try when it runs out of steps
///   slope, next, error     vectors: the slope at the start, and the results of `attempt`
///   begin(f, t, x)         sets `slope` on entry
///   resume(f, t, x)        sets `slope` after an accepted step
///   attempt(f, t, x, h)    tries a step, perhaps several times from one point
///   interpolate(x, h, s, result)
///
/// Only the controller's two numbers last from one `advance` to the next. No slope does, because
/// the state, the input or the function may have changed in between.
class StepSizeControl {
public:
    template <class Method>
    StepSizeControl(const char* name, const Method& method)
        : tolerance_{method.relative, method.absolute},
          largest_step_(method.largest_step.seconds()),
          max_steps_(method.max_steps) {
        if (!(method.relative >= 0 && method.absolute > 0 &&
              std::isfinite(method.relative + method.absolute))) {
            fail(
                "{} has relative = {} and absolute = {}; make both finite, relative at least zero "
                "and absolute above zero",
                name, method.relative, method.absolute);
        }
        if (method.largest_step <= Time{} || method.max_steps < 1) {
            fail("{} has largest_step = {} and max_steps = {}; make both positive", name,
                 method.largest_step, method.max_steps);
        }
    }

    [[nodiscard]] const Tolerance& tolerance() const { return tolerance_; }

    template <class Pair, class F, class Vector, class Observer>
    void advance(Pair& pair, const F& f, Vector& x, double start, double span,
                 const Observer& observer) {
        if (x.size() == 0) return;
        pair.begin(f, start, x);
        if (!x.allFinite() || !pair.slope.allFinite()) fail_not_finite(start);
        if (proposal_ == 0) proposal_ = first_step(x, pair.slope);

        // Counted from the start of the span, so that a late start costs no precision.
        double done = 0;
        double error = 0;
        bool rejected = false;
        for (std::int64_t attempts = 0; attempts < max_steps_; ++attempts) {
            const double t = start + done;
            const double wanted = std::min(proposal_, largest_step_);
            // The slack keeps rounding from leaving a sliver.
            const bool last = span - done <= wanted * (1 + 1e-9);
            const double h = last ? span - done : wanted;
            if (!last && h <= std::max(4 * epsilon * done, smallest_step)) {
                proposal_ = 0;
                if (!std::isfinite(error)) fail_not_finite(t);
                fail(
                    "the ODE's step size underflows at {} s; look for a singularity there, or "
                    "loosen the tolerances",
                    t);
            }

            pair.attempt(f, t, x, h);
            error = pair.next.allFinite() ? tolerance_.norm(pair.error, x, pair.next) : infinity;
            if (!(error <= 1)) {
                // A step that is too long may leave the function's domain, so NaN is not final.
                const double factor = safety * std::pow(error, -1.0 / Pair::error_order);
                proposal_ = h * (factor > least_factor ? factor : least_factor);
                rejected = true;
                continue;
            }

            observer(t, h, [&](double s, Vector& result) { pair.interpolate(x, h, s, result); });
            x = pair.next;
            learn(error, Pair::error_order, h, h < wanted, rejected);
            if (last) return;
            done += h;
            rejected = false;
            pair.resume(f, start + done, x);
        }
        fail("the ODE took {} steps from {} s and reached only {} s of {} s; {}", max_steps_, start,
             start + done, start + span, Pair::advice);
    }

private:
    static constexpr double epsilon = std::numeric_limits<double>::epsilon();
    static constexpr double infinity = std::numeric_limits<double>::infinity();
    static constexpr double smallest_step = 1e-100;
    static constexpr double safety = 0.9;
    static constexpr double least_factor = 0.2;
    static constexpr double greatest_factor = 6;
    static constexpr double least_error = 1e-4;
    /// The weight of the previous error, which damps oscillation at the edge of stability.
    static constexpr double damping = 0.04;

    /// The time in which the state changes by a hundredth, where that can be told.
    template <class Vector>
    [[nodiscard]] double first_step(const Vector& x, const Vector& slope) const {
        const double size = tolerance_.norm(x, x, x);
        const double rate = tolerance_.norm(slope, x, x);
        const double step = size > 1e-5 && rate > 1e-5 ? 0.01 * size / rate : 0;
        return step > smallest_step ? step : 1e-6;
    }

    void learn(double error, int order, double h, bool cut_short, bool rejected) {
        const double factor = safety *
                              std::pow(std::max(error, 1e-10), 0.75 * damping - 1.0 / order) *
                              std::pow(previous_error_, damping);
        const double next = h * std::clamp(factor, least_factor, rejected ? 1 : greatest_factor);
        // A step that the end of the span cut short says nothing against a longer one.
        if (cut_short && factor >= 1 && next < proposal_) return;
        proposal_ = next;
        previous_error_ = std::max(error, least_error);
    }

    [[noreturn]] static void fail_not_finite(double t) {
        fail(
            "the ODE's state or slope is NaN or infinite at {} s; check the initial state, the "
            "input and the domain of the right-hand side",
            t);
    }

    Tolerance tolerance_;
    double largest_step_;
    std::int64_t max_steps_;
    double proposal_ = 0;  // Zero until the first step.
    double previous_error_ = least_error;
};

}  // namespace greybox::detail
