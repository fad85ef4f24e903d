#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct ArdOptions {
    int max_iterations = 300;

    /// It stops when an iteration moves the coefficients by less than this in all.
    double tolerance = 1e-3;

    /// The gamma priors on the precision of the noise, and on that of each coefficient.
    double noise_shape = 1e-6;
    double noise_rate = 1e-6;
    double weight_shape = 1e-6;
    double weight_rate = 1e-6;

    /// An input is dropped once the precision of its coefficient reaches this.
    double max_precision = 1e4;
};

/// Automatic relevance determination: Bayesian regression with a prior precision for each
/// coefficient, chosen to maximise the evidence. Irrelevant inputs get exactly zero. It works in
/// units of each column's deviation, so that an input is never dropped for its units.
class Ard : public detail::linear::Model {
public:
    static constexpr std::string_view name = "ard";

    Ard() : Model(name) {}

    explicit Ard(const ArdOptions& options) : Model(name), options_(options) {
        require_bayesian(options);
        require_positive("max_precision", options.max_precision);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        namespace linear = detail::linear;
        detail::check_data(name, x, y);
        const Eigen::Index inputs = x.cols();
        const auto count = static_cast<double>(x.rows());
        linear::Reduction data = linear::reduce(name, x, y, context);
        const Vector deviations = standardise(data, count);

        std::vector<Weight> kept;
        for (Eigen::Index j = 0; j < inputs; ++j)
            if (deviations[j] > 0) kept.push_back({.input = j});
        double noise_precision = 1;
        for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
            const std::vector<Weight> before = kept;
            const double squares = infer(data.r, noise_precision, kept, context);
            double freedom = 0;
            double moved = 0;
            for (std::size_t k = 0; k < kept.size(); ++k) {
                Weight& weight = kept[k];
                const double determined = std::max(1 - weight.precision * weight.variance, 0.0);
                freedom += determined;
                weight.precision = (determined + 2 * options_.weight_shape) /
                                   (weight.mean * weight.mean + 2 * options_.weight_rate);
                moved += std::abs((dropped(weight) ? 0 : weight.mean) - before[k].mean);
            }
            noise_precision = (std::max(count - freedom, 0.0) + 2 * options_.noise_shape) /
                              (squares + 2 * options_.noise_rate);
            std::erase_if(kept, [this](const Weight& weight) { return dropped(weight); });
            if (iteration > 0 && moved < options_.tolerance) break;
        }
        infer(data.r, noise_precision, kept, context);

        Vector coefficients = Vector::Zero(inputs);
        for (const Weight& weight : kept)
            coefficients[weight.input] =
                weight.mean * deviations[inputs] / deviations[weight.input];
        adopt(linear::through(data.means, std::move(coefficients)));
    }

private:
    struct Weight {
        Eigen::Index input = 0;
        double precision = 1;  // of the prior
        double mean = 0;       // of the posterior
        double variance = 0;
    };

    [[nodiscard]] bool dropped(const Weight& weight) const {
        return weight.precision >= options_.max_precision;
    }

    /// Returns the deviations, with zero for a constant column.
    static Vector standardise(detail::linear::Reduction& data, double count) {
        Vector deviations(data.r.cols());
        for (Eigen::Index j = 0; j < data.r.cols(); ++j) {
            const double norm = detail::linear::length(&data.r(0, j), data.r.rows());
            deviations[j] = norm > data.noise[j] ? norm / std::sqrt(count) : 0;
            detail::linear::multiply(&data.r(0, j), deviations[j] > 0 ? 1 / deviations[j] : 0,
                                     data.r.rows());
        }
        return deviations;
    }

    /// Sets each weight's posterior, and returns the sum of squared residuals at its mean.
    static double infer(const detail::linear::Columns& r, double noise_precision,
                        std::vector<Weight>& kept, const Context& context) {
        namespace linear = detail::linear;
        const auto size = static_cast<Eigen::Index>(kept.size());
        const Eigen::Index rows = r.rows();
        const double* const target = &r(0, r.cols() - 1);
        Weight* const weights = kept.data();

        // With the priors as further rows, the triangle is a square root of the posterior
        // precision. A prior's row is untouched until its own column is reached.
        linear::Columns root = linear::Columns::Zero(rows + size, size + 1);
        for (Eigen::Index k = 0; k < size; ++k) {
            std::copy_n(&r(0, weights[k].input), rows, &root(0, k));
            root(rows + k, k) = std::sqrt(weights[k].precision / noise_precision);
        }
        std::copy_n(target, rows, &root(0, size));
        for (Eigen::Index k = 0; k < size; ++k) {
            context.check_time();
            linear::reflect(root, rows + k + 1, k);
        }
        linear::solve_upper(root, size, &root(0, size));

        Vector residuals(rows);
        std::copy_n(target, rows, residuals.data());
        Vector inverse(size);
        for (Eigen::Index k = 0; k < size; ++k) {
            context.check_time();
            weights[k].mean = root(k, size);
            linear::add_multiple(residuals.data(), -weights[k].mean, &r(0, weights[k].input), rows);
            std::fill_n(inverse.data(), k, 0.0);
            inverse[k] = 1;
            linear::solve_upper(root, k + 1, inverse.data());
            weights[k].variance = 0;
            for (Eigen::Index i = 0; i <= k; ++i)
                weights[i].variance += inverse[i] * inverse[i] / noise_precision;
        }
        return linear::dot(residuals.data(), residuals.data(), rows);
    }

    ArdOptions options_;
};

}  // namespace greybox::learn
