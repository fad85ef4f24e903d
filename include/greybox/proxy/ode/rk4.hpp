#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <Eigen/Core>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>
#include <greybox/proxy/ode/detail/dense.hpp>
#include <greybox/proxy/ode/detail/scratch.hpp>
#include <greybox/proxy/ode/integrator.hpp>

namespace greybox {

/// The classic Runge-Kutta method of order 4, without error control. Each step of the model is cut
/// into the fewest equal parts that meet both settings.
struct Rk4 {
    int substeps = 1;
    Time largest_step = never;

    template <class Vector>
    class Stepper;
};

template <class Vector>
class Rk4::Stepper {
public:
    explicit Stepper(const Rk4& method)
        : method_(method), whole_(method.substeps == 1 && method.largest_step == never) {
        if (method.substeps < 1 || method.largest_step <= Time{}) {
            detail::fail("Rk4 has substeps = {} and largest_step = {}; make both positive",
                         method.substeps, method.largest_step);
        }
    }

    template <class F, class Observer = detail::Unobserved>
    [[gnu::always_inline]] void advance(const F& f, Vector& x, double t, double span,
                                        const Observer& observer = {}) {
        if (whole_) [[likely]] {
            step(f, x, t, span, observer);
        } else {
            step_in_parts(f, x, t, span, observer);
        }
    }

private:
    struct Work {
        explicit Work(Eigen::Index size) {
            if constexpr (Vector::SizeAtCompileTime == Eigen::Dynamic) {
                for (Vector* vector : {&k1, &k2, &k3, &k4, &y}) vector->resize(size);
            }
        }
        Vector k1, k2, k3, k4, y;
    };

    // Inlined, so that the single step costs what hand-written code does.
    template <class F, class Observer>
    [[gnu::always_inline]] void step(const F& f, Vector& x, double t, double h,
                                     const Observer& observer) {
        auto&& w = scratch_.get(x);
        f(t, x, w.k1);
        w.y = x + (h / 2) * w.k1;
        f(t + h / 2, w.y, w.k2);
        w.y = x + (h / 2) * w.k2;
        f(t + h / 2, w.y, w.k3);
        w.y = x + h * w.k3;
        f(t + h, w.y, w.k4);
        w.y = x + (h / 6) * (w.k1 + 2 * w.k2 + 2 * w.k3 + w.k4);
        // Only finite numbers give zero here, and unlike allFinite it takes a single branch.
        if (std::isnan((w.y - w.y).sum())) [[unlikely]]
            fail_not_finite(t);
        observer(t, h, [&](double s, Vector& result) {
            const double cubic = 2 * s * s * s / 3;
            result = x + h * ((s - 1.5 * s * s + cubic) * w.k1 + (s * s - cubic) * (w.k2 + w.k3) +
                              (cubic - s * s / 2) * w.k4);
        });
        x = w.y;
    }

    template <class F, class Observer>
    [[gnu::noinline]] void step_in_parts(F f, Vector& x, double t, double span,
                                         const Observer& observer) {
        // The slack keeps rounding from adding a part where the largest step divides the span.
        const double needed = std::ceil(span / method_.largest_step.seconds() * (1 - 1e-12));
        if (needed > 1e15) {
            detail::fail("Rk4 would take {} steps from {} s; raise largest_step", needed, t);
        }
        const auto parts = std::max<std::int64_t>(method_.substeps, std::llround(needed));
        const double h = span / static_cast<double>(parts);
        for (std::int64_t part = 0; part < parts; ++part) {
            step(f, x, t + static_cast<double>(part) * h, h, observer);
        }
    }

    [[noreturn, gnu::cold, gnu::noinline]] static void fail_not_finite(double t) {
        detail::fail(
            "the ODE's state became NaN or infinite in the step from {} s; check the right-hand "
            "side, give Rk4 more substeps, or use Rosenbrock if the model is stiff",
            t);
    }

    Rk4 method_;
    bool whole_;
    [[no_unique_address]] detail::Scratch<Work, Vector> scratch_;
};

}  // namespace greybox
