#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/detail/linear_spectrum.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct BayesianRidgeOptions {
    int max_iterations = 300;

    /// It stops when an iteration moves the coefficients by less than this in all.
    double tolerance = 1e-3;

    /// The gamma priors on the precision of the noise, and on that of the coefficients.
    double noise_shape = 1e-6;
    double noise_rate = 1e-6;
    double weight_shape = 1e-6;
    double weight_rate = 1e-6;
};

/// Ridge regression whose penalty maximises the evidence, by MacKay's updates.
class BayesianRidge : public detail::linear::Model {
public:
    static constexpr std::string_view name = "bayesian_ridge";

    BayesianRidge() : Model(name) {}

    explicit BayesianRidge(const BayesianRidgeOptions& options) : Model(name), options_(options) {
        require_bayesian(options);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        namespace linear = detail::linear;
        detail::check_data(name, x, y);
        const linear::Reduction data = linear::reduce(name, x, y, context);
        const linear::Spectrum spectrum(data, context);
        const auto count = static_cast<double>(x.rows());
        const Eigen::Index inputs = x.cols();

        // The penalty is the precision of the coefficients over that of the noise. They start as 1
        // and the inverse of the target's variance.
        const double* const target = &data.r(0, inputs);
        linear::Ridge ridge = spectrum.ridge(linear::dot(target, target, data.r.rows()) / count +
                                             linear::machine_epsilon);
        for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
            context.check_time();
            const double* const w = ridge.coefficients.data();
            const double weight_precision = (ridge.freedom + 2 * options_.weight_shape) /
                                            (linear::dot(w, w, inputs) + 2 * options_.weight_rate);
            const double noise_precision =
                (std::max(count - ridge.freedom, 0.0) + 2 * options_.noise_shape) /
                (ridge.squares + 2 * options_.noise_rate);
            linear::Ridge next = spectrum.ridge(weight_precision / noise_precision);
            double moved = 0;
            for (Eigen::Index j = 0; j < inputs; ++j)
                moved += std::abs(next.coefficients[j] - w[j]);
            ridge = std::move(next);
            if (moved < options_.tolerance) break;
        }
        adopt(linear::through(data.means, std::move(ridge.coefficients)));
    }

private:
    BayesianRidgeOptions options_;
};

}  // namespace greybox::learn
