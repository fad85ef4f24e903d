#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

/// All of these apply to the standardised data.
struct SgdOptions {
    /// The weight of half the squared length of the coefficients, beside half the mean square
    /// error.
    double alpha = 1e-4;

    /// Step t has the rate `learning_rate / t^power`.
    double learning_rate = 0.01;
    double power = 0.25;

    int max_epochs = 1000;

    /// It stops after `patience` epochs in a row that do not beat the best loss by `tolerance`.
    double tolerance = 1e-3;
    int patience = 5;
};

/// Stochastic gradient descent on the squared error, a row at a time. It standardises the data
/// itself, since no one rate suits columns in different units.
class Sgd : public detail::linear::Model {
public:
    static constexpr std::string_view name = "sgd";

    Sgd() : Model(name) {}

    explicit Sgd(const SgdOptions& options) : Model(name), options_(options) {
        require_at_least("alpha", options.alpha, 0);
        require_positive("learning_rate", options.learning_rate);
        require_at_least("power", options.power, 0);
        require_at_least("max_epochs", options.max_epochs, 1);
        require_at_least("tolerance", options.tolerance, 0);
        require_at_least("patience", options.patience, 1);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        detail::check_data(name, x, y);
        const Eigen::Index inputs = x.cols();
        const Vector means = detail::linear::find_means(x, y, Vector::Ones(x.rows()));
        Matrix rows(x.rows(), inputs + 1);
        Vector deviations = Vector::Zero(inputs + 1);
        for (Eigen::Index i = 0; i < x.rows(); ++i) {
            for (Eigen::Index j = 0; j <= inputs; ++j) {
                const double value = (j < inputs ? x(i, j) : y[i]) - means[j];
                rows(i, j) = value;
                deviations[j] += value * value;
            }
        }
        if (!detail::linear::all_finite(deviations.data(), inputs + 1))
            detail::fail("{}: the squares of the data overflow; scale it", name);
        Vector factors(inputs + 1);
        for (Eigen::Index j = 0; j <= inputs; ++j) {
            deviations[j] = std::sqrt(deviations[j] / static_cast<double>(x.rows()));
            factors[j] = deviations[j] > 0 ? 1 / deviations[j] : 0;
        }
        for (Eigen::Index i = 0; i < x.rows(); ++i)
            for (Eigen::Index j = 0; j <= inputs; ++j) rows(i, j) *= factors[j];

        auto [coefficients, offset] = descend(rows, context);
        for (Eigen::Index j = 0; j < inputs; ++j)
            coefficients[j] *= deviations[inputs] * factors[j];
        detail::linear::Plane plane = detail::linear::through(means, std::move(coefficients));
        plane.intercept += offset * deviations[inputs];
        adopt(std::move(plane));
    }

private:
    /// Each row ends with its target.
    [[nodiscard]] detail::linear::Plane descend(const Matrix& rows, const Context& context) const {
        namespace linear = detail::linear;
        const Eigen::Index inputs = rows.cols() - 1;

        // At this rate a step fits its row exactly. Beyond it, wide or outlying rows would diverge.
        Vector highest_rate(rows.rows());
        for (Eigen::Index i = 0; i < rows.rows(); ++i)
            highest_rate[i] =
                1 / (1 + options_.alpha + linear::dot(&rows(i, 0), &rows(i, 0), inputs));

        Random random(context.seed);
        std::vector<Eigen::Index> order(static_cast<std::size_t>(rows.rows()));
        std::iota(order.begin(), order.end(), 0);
        linear::Plane plane{Vector::Zero(inputs), 0};
        double* const weights = plane.coefficients.data();
        double step = 0;
        double best = std::numeric_limits<double>::infinity();
        for (int epoch = 0, stalled = 0; epoch < options_.max_epochs && stalled < options_.patience;
             ++epoch) {
            for (std::size_t i = order.size() - 1; i > 0; --i)
                std::swap(order[i], order[random.integer<std::size_t>(0, i)]);
            double squares = 0;
            for (std::size_t i = 0; i < order.size(); ++i) {
                if (i % 1024 == 0) context.check_time();
                const double* const row = &rows(order[i], 0);
                const double rate = std::min(rate_at(++step), highest_rate[order[i]]);
                const double residual = row[inputs] - plane(row);
                squares += residual * residual;
                linear::add_multiple(weights, -rate * options_.alpha, weights, inputs);
                linear::add_multiple(weights, rate * residual, row, inputs);
                plane.intercept += rate * residual;
            }
            const double loss = squares / 2 / static_cast<double>(order.size());
            stalled = loss > best - options_.tolerance ? stalled + 1 : 0;
            best = std::min(best, loss);
        }
        return plane;
    }

    [[nodiscard]] double rate_at(double step) const {
        // A general power costs as much as the rest of a step.
        return options_.learning_rate / (options_.power == 0.25 ? std::sqrt(std::sqrt(step))
                                                                : std::pow(step, options_.power));
    }

    SgdOptions options_;
};

}  // namespace greybox::learn
