#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

#include <greybox/learn/archive.hpp>
#include <greybox/learn/detail/linear_kernels.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::linear {

/// An affine function of a sample.
struct Plane {
    Vector coefficients;
    double intercept = 0;

    [[nodiscard]] double operator()(const double* sample) const {
        return intercept + dot(coefficients.data(), sample, coefficients.size());
    }

    [[nodiscard]] bool finite() const {
        return std::isfinite(intercept) && all_finite(coefficients.data(), coefficients.size());
    }
};

/// The plane through the means of the inputs and, after them, of the target.
inline Plane through(const Vector& means, Vector coefficients) {
    const Index inputs = coefficients.size();
    const double intercept = means[inputs] - dot(coefficients.data(), means.data(), inputs);
    return {std::move(coefficients), intercept};
}

/// `residuals` must have the size of `y`.
inline void find_residuals(const Plane& plane, const Matrix& x, const Vector& y,
                           Vector& residuals) {
    for (Index row = 0; row < x.rows(); ++row) residuals[row] = y[row] - plane(&x(row, 0));
}

inline double median(Vector values) {
    double* const middle = values.data() + values.size() / 2;
    std::nth_element(values.data(), middle, values.data() + values.size());
    if (values.size() % 2 == 1) return *middle;
    return *middle / 2 + *std::max_element(values.data(), middle) / 2;
}

/// All that the linear learners have in common: they differ only in how they fit.
class Model {
public:
    /// One for each input, in the units of the data. Empty until the learner is fitted.
    [[nodiscard]] const Vector& coefficients() const { return plane_.coefficients; }
    [[nodiscard]] double intercept() const { return plane_.intercept; }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        check_sample(name_, sample, static_cast<std::size_t>(coefficients().size()));
        return plane_(sample.data());
    }

    void save(Writer& writer) const { writer(plane_.coefficients, plane_.intercept); }

    void load(Reader& reader) {
        Plane plane;
        reader(plane.coefficients, plane.intercept);
        Reader::require(plane.finite(), "a coefficient is NaN or infinite");
        plane_ = std::move(plane);
    }

protected:
    explicit Model(std::string_view name) : name_(name) {}

    void adopt(Plane plane) {
        if (!plane.finite()) fail("{}: the fit overflowed; scale the data", name_);
        plane_ = std::move(plane);
    }

    void require_at_least(std::string_view option, double value, double least) const {
        if (!(value >= least && std::isfinite(value)))
            fail("{}: {} is {}, but must be finite and at least {}", name_, option, value, least);
    }

    void require_positive(std::string_view option, double value) const {
        if (!(value > 0 && std::isfinite(value)))
            fail("{}: {} is {}, but must be finite and above zero", name_, option, value);
    }

    /// The settings that the Bayesian learners share.
    template <class Options>
        requires requires(const Options& options) { options.noise_shape; }
    void require_bayesian(const Options& options) const {
        require_at_least("max_iterations", options.max_iterations, 1);
        require_at_least("tolerance", options.tolerance, 0);
        require_positive("noise_shape", options.noise_shape);
        require_positive("noise_rate", options.noise_rate);
        require_positive("weight_shape", options.weight_shape);
        require_positive("weight_rate", options.weight_rate);
    }

private:
    std::string_view name_;
    Plane plane_;
};

}  // namespace greybox::learn::detail::linear
