#pragma once

#include <concepts>
#include <limits>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>
#include <greybox/proxy/ode/detail/dense.hpp>
#include <greybox/proxy/ode/detail/state.hpp>
#include <greybox/proxy/ode/detail/system.hpp>

namespace greybox {

/// A method is a value that holds settings. Its `Stepper<Vector>` is made from it and does the
/// work: `advance(f, x, t, h)` takes the Eigen vector `x` from time `t` to `t + h`, where `h > 0`,
/// by calling `f(t, x, dx)`. A copy of a stepper must go on exactly as the original would.
template <class Method, class X>
concept OdeMethod =
    requires(typename Method::template Stepper<detail::VectorFor<X>> stepper,
             const detail::System<X (*)(double, const X&), X>& f, detail::VectorFor<X>& x) {
        requires std::copyable<decltype(stepper)>;
        requires std::constructible_from<decltype(stepper), const Method&>;
        stepper.advance(f, x, 0.0, 1.0);
    };

namespace detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_span(double t, double span) {
    fail(
        "an ODE cannot be advanced by {} s from {} s; give a finite end that is not before the "
        "start",
        span, t);
}

/// Runs a stepper on a vector that stands for the user's state of type X.
template <class X, class Stepper, class F, class Observer>
[[gnu::always_inline]] inline void advance_vector(Stepper& stepper, const F& f, VectorFor<X>& x,
                                                  double t, double span, Observer& observer) {
    if constexpr (std::same_as<Observer, Unobserved>) {
        stepper.advance(f, x, t, span);
    } else {
        stepper.advance(f, x, t, span, [&]<class I>(double start, double h, const I& interpolant) {
            const Segment<X, I> segment(start, h, interpolant);
            observer(segment);
        });
    }
}

/// Inlined, because a call would add a third to the instructions of a small RK4 step.
template <class Stepper, class F, class X, class Observer>
[[gnu::always_inline]] inline void advance(Stepper& stepper, const F& f, X& x, double t,
                                           double span, Observer& observer) {
    if (!(span > 0 && span <= std::numeric_limits<double>::max())) [[unlikely]] {
        if (span == 0) return;
        fail_span(t, span);
    }
    if constexpr (OdeVector<X>) {
        advance_vector<X>(stepper, f, x, t, span, observer);
    } else {
        VectorFor<X> vector{x};
        advance_vector<X>(stepper, f, vector, t, span, observer);
        x = vector(0);
    }
}

}  // namespace detail

/// Applies a method to a state that the caller owns: a double, or an Eigen column vector of them.
/// It holds what the method has learned, so a model that has one as a member rolls back exactly.
template <detail::OdeState X, OdeMethod<X> Method>
class Integrator {
public:
    Integrator() : stepper_(Method{}) {}
    explicit Integrator(const Method& method) : stepper_(method) {}

    /// Takes `x` to the end of `step`. `rhs` is `dx = f(t, x)` or `void f(t, x, dx)`, and may
    /// differ from call to call. `observer`, if given, gets the dense output of each internal step.
    template <detail::RightHandSide<X> F, class Observer = detail::Unobserved>
    void advance(F&& rhs, X& x, Step step, Observer&& observer = {}) {
        detail::advance(stepper_, detail::System<F, X>(rhs), x, step.start.seconds(),
                        step.seconds(), observer);
    }

    /// The same between two times in seconds, which need not be whole ticks.
    template <detail::RightHandSide<X> F, class Observer = detail::Unobserved>
    void advance(F&& rhs, X& x, double start, double end, Observer&& observer = {}) {
        detail::advance(stepper_, detail::System<F, X>(rhs), x, start, end - start, observer);
    }

private:
    typename Method::template Stepper<detail::VectorFor<X>> stepper_;
};

}  // namespace greybox
