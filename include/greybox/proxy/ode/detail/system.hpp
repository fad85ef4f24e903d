#pragma once

// Brings the forms in which a user may write a right-hand side to the one that methods call.

#include <concepts>
#include <functional>
#include <tuple>
#include <type_traits>
#include <utility>

#include <Eigen/Core>

#include <greybox/core/error.hpp>
#include <greybox/proxy/ode/detail/state.hpp>

namespace greybox::detail {

template <class F, class Result, class X, class... U>
concept Returns = requires(F& f, double t, const X& x, const U&... u) {
    { f(t, x, u...) } -> std::convertible_to<Result>;
};

/// It must return void, or `f(t, x, u)` with its input forgotten would pass for `f(t, x, dx)`.
template <class F, class Result, class X, class... U>
concept Fills = requires(F& f, double t, const X& x, const U&... u, Result& result) {
    { f(t, x, u..., result) } -> std::same_as<void>;
};

template <class F, class X, class... U>
concept RightHandSide = Returns<F, X, X, U...> || Fills<F, X, X, U...>;

template <class Function>
inline constexpr bool dangles = false;

template <EigenExpression Result, class... Parameters>
inline constexpr bool dangles<std::function<Result(Parameters...)>> =
    ((EigenDense<Parameters> && !EigenExpression<Parameters>) || ...);

/// The one way of returning a dangling expression that shows in a signature.
template <class F>
concept ReturnsDanglingExpression =
    requires(F& f) { requires dangles<decltype(std::function{f})>; };

/// A right-hand side with its input, if it has one. It refers to both and lives for one call.
template <class F, class X, class... U>
class System {
public:
    using Vector = VectorFor<X>;

    explicit System(F& rhs, const U&... input) : rhs_(rhs), input_(input...) {}

    /// `slope` must be another object than `x`, and is given its size.
    void operator()(double t, const Vector& x, Vector& slope) const {
        slope.resize(x.size());
        evaluate(rhs_, "right-hand side", t, x, slope);
    }

    /// Calls a function that takes the same arguments as the right-hand side. `result` comes with
    /// the shape that is expected.
    template <class G, class Result>
    void evaluate(G& function, const char* name, double t, const Vector& x, Result& result) const {
        using Seen = std::remove_reference_t<decltype(as_state<X>(result))>;
        static_assert(!ReturnsDanglingExpression<G>,
                      "greybox: this function takes a vector by value and returns an Eigen "
                      "expression, which would outlive it; take a const reference");
        const Shape shape{name, t, result.rows(), result.cols()};
        const auto call = [&](const U&... u) {
            if constexpr (Returns<G, Seen, X, U...>) {
                // One full expression, so that converted arguments outlive a lazy result.
                store(function(t, as_state<X>(x), u...), result, shape);
            } else {
                static_assert(Fills<G, Seen, X, U...>,
                              "greybox: a Jacobian takes the arguments of the right-hand side, and "
                              "returns a square matrix or fills one given as a last argument");
                // What an earlier call left here is in no checkpoint, and must not reach a result.
                result.setZero();
                function(t, as_state<X>(x), u..., as_state<X>(result));
                shape.check(result);
            }
        };
        std::apply(call, input_);
    }

private:
    struct Shape {
        const char* name;
        double t;
        Eigen::Index rows;
        Eigen::Index cols;

        template <class Value>
        void check(const Value& value) const {
            if (value.rows() != rows || value.cols() != cols) [[unlikely]] {
                fail_shape(name, t, value.rows(), value.cols(), rows, cols);
            }
        }
    };

    [[noreturn, gnu::cold, gnu::noinline]] static void fail_shape(const char* name, double t,
                                                                  Eigen::Index rows,
                                                                  Eigen::Index cols,
                                                                  Eigen::Index expected_rows,
                                                                  Eigen::Index expected_cols) {
        fail("the ODE's {} is {}x{} at {} s; make it {}x{}, to match the state", name, rows, cols,
             t, expected_rows, expected_cols);
    }

    template <class Value, class Result>
    static void store(const Value& value, Result& result, const Shape& shape) {
        if constexpr (std::same_as<X, double>) {
            result(0) = value;
        } else {
            shape.check(value);
            // Without noalias, a product would go through a temporary on the heap.
            if constexpr (requires { value.matrix(); }) {
                result.noalias() = value.matrix();
            } else {
                result = value;
            }
        }
    }

    F& rhs_;
    std::tuple<const U&...> input_;
};

}  // namespace greybox::detail
