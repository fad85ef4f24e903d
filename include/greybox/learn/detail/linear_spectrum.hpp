#pragma once

#include <algorithm>
#include <cmath>

#include <greybox/learn/detail/linear_kernels.hpp>
#include <greybox/learn/detail/linear_least_squares.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::linear {

struct Ridge {
    Vector coefficients;
    double squares = 0;  // of the residuals
    double freedom = 0;  // the effective number of coefficients
};

/// The singular value decomposition of the inputs, which makes a ridge fit cheap at any penalty.
class Spectrum {
public:
    Spectrum(const Reduction& data, const Context& context) : inputs_(data.inputs()) {
        // Pivoting drops the directions that are only rounding, and speeds up the rotations.
        Basis basis(data);
        basis.complete(context);
        const double* const rest = from(basis.r, basis.size, inputs_);
        unexplained_ = dot(rest, rest, basis.r.rows() - basis.size);
        axes_.resize(inputs_ + 1, basis.size);
        powers_.resize(basis.size);
        for (Index k = 0; k < basis.size; ++k) {
            for (Index j = 0; j < inputs_; ++j) axes_(basis.input[j], k) = basis.r(k, j);
            axes_(inputs_, k) = basis.r(k, inputs_);
            powers_[k] = dot(&axes_(0, k), &axes_(0, k), inputs_);
        }

        // One-sided Jacobi converges quadratically, so the limit only guards against rounding.
        bool turned = true;
        for (int sweep = 0; turned && sweep < 60; ++sweep) {
            turned = false;
            for (Index i = 0; i < axes_.cols(); ++i) {
                context.check_time();
                for (Index k = i + 1; k < axes_.cols(); ++k) turned |= rotate(i, k);
            }
        }
    }

    [[nodiscard]] Ridge ridge(double penalty) const {
        Ridge fit{Vector::Zero(inputs_), unexplained_, 0};
        for (Index k = 0; k < axes_.cols(); ++k) {
            const double share = axes_(inputs_, k) / (powers_[k] + penalty);
            add_multiple(fit.coefficients.data(), share, &axes_(0, k), inputs_);
            fit.squares += (share * penalty) * (share * penalty);
            fit.freedom += powers_[k] / (powers_[k] + penalty);
        }
        return fit;
    }

private:
    /// Makes two axes orthogonal, unless they are already.
    bool rotate(Index i, Index k) {
        double* const a = &axes_(0, i);
        double* const b = &axes_(0, k);
        const double overlap = dot(a, b, inputs_);
        const double limit = 4 * machine_epsilon * std::sqrt(static_cast<double>(inputs_));
        if (std::abs(overlap) <= limit * std::sqrt(powers_[i]) * std::sqrt(powers_[k]))
            return false;
        const double cotangent = (powers_[k] - powers_[i]) / (2 * overlap);
        const double tangent =
            1 / (cotangent + std::copysign(std::hypot(1.0, cotangent), cotangent));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        const double sine = cosine * tangent;
        for (Index j = 0; j <= inputs_; ++j) {
            const double first = a[j];
            a[j] = cosine * first - sine * b[j];
            b[j] = sine * first + cosine * b[j];
        }
        powers_[i] = dot(a, a, inputs_);
        powers_[k] = dot(b, b, inputs_);
        return true;
    }

    Index inputs_;

    /// Each is a right singular vector times its value, then the target along the left one.
    Columns axes_;
    Vector powers_;  // the squared singular values
    double unexplained_ = 0;
};

}  // namespace greybox::learn::detail::linear
