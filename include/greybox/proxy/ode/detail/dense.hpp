#pragma once

#include <greybox/proxy/ode/detail/state.hpp>

namespace greybox::detail {

/// The observer of a caller who wants no dense output.
struct Unobserved {
    void operator()(const auto&... /*arguments*/) const {}
};

/// The solution within one accepted step of a method. It refers to the method's working space, and
/// is valid only during the call of the observer that receives it.
template <class X, class Interpolant>
class Segment {
public:
    Segment(double start, double length, const Interpolant& interpolant)
        : start_(start), length_(length), interpolant_(interpolant) {}

    [[nodiscard]] double start() const { return start_; }
    [[nodiscard]] double end() const { return start_ + length_; }

    [[nodiscard]] X operator()(double t) const {
        VectorFor<X> x;
        interpolant_((t - start_) / length_, x);
        return as_state<X>(x);
    }

    /// Does not allocate if `x` has the size of the state.
    void operator()(double t, X& x) const {
        if constexpr (OdeVector<X>) {
            interpolant_((t - start_) / length_, x);
        } else {
            x = (*this)(t);
        }
    }

private:
    double start_;
    double length_;
    const Interpolant& interpolant_;
};

}  // namespace greybox::detail
