#pragma once

#include <cstdint>

#include <Eigen/Core>

#include <greybox/core/time.hpp>
#include <greybox/proxy/ode/detail/adaptive.hpp>
#include <greybox/proxy/ode/detail/dense.hpp>
#include <greybox/proxy/ode/detail/scratch.hpp>
#include <greybox/proxy/ode/integrator.hpp>

namespace greybox {
namespace detail {

/// The stages of the Dormand-Prince 5(4) pair, as StepSizeControl drives them.
template <class Vector>
struct DormandPrincePair {
    static constexpr int error_order = 5;
    static constexpr const char* advice =
        "use Rosenbrock if the model is stiff, or loosen the tolerances, or raise max_steps";

    explicit DormandPrincePair(Eigen::Index size) {
        for (Vector* vector : {&slope, &next, &error, &k2, &k3, &k4, &k5, &k6, &k7}) {
            vector->setZero(size);
        }
    }

    void begin(const auto& f, double t, const Vector& x) { f(t, x, slope); }

    /// The last stage of a step is the first of the next.
    void resume(const auto& /*f*/, double /*t*/, const Vector& /*x*/) { slope.swap(k7); }

    void attempt(const auto& f, double t, const Vector& x, double h) {
        const Vector& k1 = slope;
        next = x + (h / 5) * k1;
        f(t + h / 5, next, k2);
        next = x + h * (3.0 / 40 * k1 + 9.0 / 40 * k2);
        f(t + 0.3 * h, next, k3);
        next = x + h * (44.0 / 45 * k1 - 56.0 / 15 * k2 + 32.0 / 9 * k3);
        f(t + 0.8 * h, next, k4);
        next = x + h * (19372.0 / 6561 * k1 - 25360.0 / 2187 * k2 + 64448.0 / 6561 * k3 -
                        212.0 / 729 * k4);
        f(t + 8.0 / 9 * h, next, k5);
        next = x + h * (9017.0 / 3168 * k1 - 355.0 / 33 * k2 + 46732.0 / 5247 * k3 +
                        49.0 / 176 * k4 - 5103.0 / 18656 * k5);
        f(t + h, next, k6);
        next = x + h * (35.0 / 384 * k1 + 500.0 / 1113 * k3 + 125.0 / 192 * k4 -
                        2187.0 / 6784 * k5 + 11.0 / 84 * k6);
        f(t + h, next, k7);
        error = h * (71.0 / 57600 * k1 - 71.0 / 16695 * k3 + 71.0 / 1920 * k4 -
                     17253.0 / 339200 * k5 + 22.0 / 525 * k6 - 1.0 / 40 * k7);
    }

    /// Hermite's cubic, and a quartic term that raises it to order 4.
    void interpolate(const Vector& x, double h, double s, Vector& result) const {
        const double r = 1 - s;
        result = -12715105075.0 / 11282082432 * slope + 87487479700.0 / 32700410799 * k3 -
                 10690763975.0 / 1880347072 * k4 + 701980252875.0 / 199316789632 * k5 -
                 1453857185.0 / 822651844 * k6 + 69997945.0 / 29380423 * k7;
        result = x + s * s * (3 - 2 * s) * (next - x) +
                 h * s * r * (r * slope - s * k7 + s * r * result);
    }

    Vector slope, next, error;
    Vector k2, k3, k4, k5, k6, k7;
};

}  // namespace detail

/// The explicit Dormand-Prince method of order 5, with error control and dense output of order 4.
struct DormandPrince {
    /// Each internal step keeps its error in an element x near `absolute + relative * |x|` or
    /// below.
    double relative = 1e-6;
    double absolute = 1e-9;
    Time largest_step = never;
    /// The most internal steps, rejected ones included, in one step of the model.
    std::int64_t max_steps = 100'000;

    template <class Vector>
    class Stepper;
};

template <class Vector>
class DormandPrince::Stepper {
public:
    explicit Stepper(const DormandPrince& method) : control_("DormandPrince", method) {}

    template <class F, class Observer = detail::Unobserved>
    void advance(const F& f, Vector& x, double t, double span, const Observer& observer = {}) {
        auto&& pair = scratch_.get(x);
        control_.advance(pair, f, x, t, span, observer);
    }

private:
    detail::StepSizeControl control_;
    [[no_unique_address]] detail::Scratch<detail::DormandPrincePair<Vector>, Vector> scratch_;
};

}  // namespace greybox
