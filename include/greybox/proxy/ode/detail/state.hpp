#pragma once

// The types that can be the state of an ODE. Methods see only Eigen vectors, so a plain double is
// handed to them as a vector of one element.

#include <concepts>
#include <type_traits>

#include <Eigen/Core>

namespace greybox::detail {

template <class T>
concept EigenDense = std::derived_from<T, Eigen::DenseBase<T>>;

/// An Eigen object that may refer to storage that it does not own. Tested by shape, because some
/// (the result of `head` or `segment`) are derived from the expression that Eigen knows them as.
template <class T>
concept EigenExpression =
    requires { typename T::PlainObject; } && !std::derived_from<T, typename T::PlainObject>;

template <class X>
concept OdeVector =
    EigenDense<X> && !EigenExpression<X> && std::derived_from<X, Eigen::MatrixBase<X>> &&
    std::same_as<typename X::Scalar, double> && (X::ColsAtCompileTime == 1);

template <class X>
concept OdeState = std::same_as<X, double> || OdeVector<X>;

template <class T>
struct Evaluation {
    using Type = T;
};

template <EigenExpression T>
struct Evaluation<T> {
    using Type = typename T::PlainObject;
};

/// The type that holds the value of a T by itself.
template <class T>
using Evaluated = typename Evaluation<T>::Type;

/// The state that starts from an initial value of type T.
template <class T>
using StateFrom = std::conditional_t<std::is_arithmetic_v<T>, double, Evaluated<T>>;

template <class X>
using VectorFor = std::conditional_t<std::same_as<X, double>, Eigen::Matrix<double, 1, 1>, X>;

/// A method's vector or matrix as the user of state X knows it.
template <class X, class Matrix>
auto& as_state(Matrix& matrix) {
    if constexpr (std::same_as<X, double>) {
        return *matrix.data();
    } else {
        return matrix;
    }
}

}  // namespace greybox::detail
