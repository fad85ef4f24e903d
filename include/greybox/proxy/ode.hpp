#pragma once

// A model made from a right-hand side. This header brings Rk4; the other methods have their own.

#include <concepts>
#include <type_traits>
#include <utility>

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>
#include <greybox/proxy/ode/detail/assignable.hpp>
#include <greybox/proxy/ode/detail/dense.hpp>
#include <greybox/proxy/ode/detail/state.hpp>
#include <greybox/proxy/ode/detail/system.hpp>
#include <greybox/proxy/ode/integrator.hpp>
#include <greybox/proxy/ode/rk4.hpp>

namespace greybox {
namespace detail {

template <class U>
struct OdeInput {
    using Port = Input<U>;
};

template <>
struct OdeInput<void> {
    struct Port {};
};

template <class F, class X, class U>
concept OdeRightHandSide = (std::is_void_v<U> && RightHandSide<const F, X>) ||
                           (!std::is_void_v<U> && RightHandSide<const F, X, U>);

}  // namespace detail

/// The model x' = f(t, x), or x' = f(t, x, u) if U is not void. A copy goes on bit for bit as the
/// original would, provided that `f` depends only on its arguments and on constants.
template <class F, detail::OdeState X, class U = void, OdeMethod<X> Method = Rk4>
class Ode {
    static constexpr bool has_input = !std::is_void_v<U>;
    using InputPort = typename detail::OdeInput<U>::Port;

    static_assert(
        detail::OdeRightHandSide<F, X, U>,
        "greybox: a right-hand side is `X f(double t, const X& x)` or `void f(double t, "
        "const X& x, X& dx)`, with `const U& u` after `x` if and only if the ODE is given "
        "an input, and is not mutable");

public:
    /// The state itself: setting it restarts the solution from there.
    Output<X> output;
    /// Held over each step. Not a port if U is void.
    [[no_unique_address]] InputPort input;

    Ode(F rhs, X x0, const Method& method = {})
        requires(!has_input)
        : output(std::move(x0)), rhs_(std::move(rhs)), stepper_(method) {}

    Ode(F rhs, X x0, std::conditional_t<has_input, U, InputPort> u0, const Method& method = {})
        requires has_input
        : output(std::move(x0)), input(std::move(u0)), rhs_(std::move(rhs)), stepper_(method) {}

    void ports(auto& visit) {
        if constexpr (has_input) visit("input", input);
        visit("output", output);
    }

    void step(Step step) { trace(step, detail::Unobserved{}); }

    /// Steps, and gives `observer` the dense output of each internal step.
    template <class Observer>
    void trace(Step step, Observer&& observer) {
        detail::advance(stepper_, system(), *output, step.start.seconds(), step.seconds(),
                        observer);
    }

    /// The right-hand side at the current state and input.
    [[nodiscard]] X slope(Time t) const {
        detail::VectorFor<X> result;
        if constexpr (detail::OdeVector<X>) {
            system()(t.seconds(), *output, result);
            return result;
        } else {
            system()(t.seconds(), detail::VectorFor<X>{*output}, result);
            return result(0);
        }
    }

private:
    [[nodiscard]] auto system() const {
        if constexpr (has_input) {
            return detail::System<const F, X, U>(*rhs_, *input);
        } else {
            return detail::System<const F, X>(*rhs_);
        }
    }

    [[no_unique_address]] detail::Assignable<F> rhs_;
    typename Method::template Stepper<detail::VectorFor<X>> stepper_;
};

/// The model x' = rhs(t, x) from `x0`: a number, an Eigen column vector or an expression of one.
template <class F, class X0, OdeMethod<detail::StateFrom<X0>> Method = Rk4>
    requires detail::OdeState<detail::StateFrom<X0>>
[[nodiscard]] auto ode(F rhs, const X0& x0, const Method& method = {}) {
    using X = detail::StateFrom<X0>;
    return Ode<F, X, void, Method>(std::move(rhs), static_cast<X>(x0), method);
}

/// The model x' = rhs(t, x, u) from `x0`, whose input has the type and the default of `u0`.
template <class F, class X0, class U0, OdeMethod<detail::StateFrom<X0>> Method = Rk4>
    requires(detail::OdeState<detail::StateFrom<X0>> && !OdeMethod<U0, detail::StateFrom<X0>>)
[[nodiscard]] auto ode(F rhs, const X0& x0, const U0& u0, const Method& method = {}) {
    using X = detail::StateFrom<X0>;
    return Ode<F, X, detail::Evaluated<U0>, Method>(std::move(rhs), static_cast<X>(x0), u0, method);
}

}  // namespace greybox
