#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/learn/detail/linear_least_squares.hpp>
#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct RansacOptions {
    int max_trials = 100;

    /// The rows that a trial draws. By default, one more than there are inputs.
    std::optional<int> min_samples = std::nullopt;

    /// The largest residual of an inlier. By default, the target's median absolute deviation.
    std::optional<double> residual_threshold = std::nullopt;

    /// It stops once it is this likely to have drawn inliers alone. At 1 it makes every trial.
    double stop_probability = 0.99;
};

/// Random sample consensus: least squares on the inliers of the best of many planes, each fitted to
/// a few random rows.
class Ransac : public detail::linear::Model {
public:
    static constexpr std::string_view name = "ransac";

    Ransac() : Model(name) {}

    explicit Ransac(const RansacOptions& options) : Model(name), options_(options) {
        require_at_least("max_trials", options.max_trials, 1);
        require_at_least("min_samples", options.min_samples.value_or(1), 1);
        require_at_least("residual_threshold", options.residual_threshold.value_or(0), 0);
        require_positive("stop_probability", options.stop_probability);
        if (options.stop_probability > 1)
            detail::fail("{}: stop_probability is {}, but must be at most 1", name,
                         options.stop_probability);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        namespace linear = detail::linear;
        const Eigen::Index drawn = options_.min_samples ? *options_.min_samples : x.cols() + 1;
        detail::check_data(name, x, y, drawn);
        const double threshold =
            options_.residual_threshold ? *options_.residual_threshold : default_threshold(y);

        Random random(context.seed);
        std::vector<Eigen::Index> order(static_cast<std::size_t>(x.rows()));
        std::iota(order.begin(), order.end(), 0);
        Matrix some_x(drawn, x.cols());
        Vector some_y(drawn);
        Vector residuals(x.rows());
        Vector weights(x.rows());
        Consensus best;
        for (int trial = 0; trial < options_.max_trials; ++trial) {
            for (Eigen::Index i = 0; i < drawn; ++i) {
                const auto place = static_cast<std::size_t>(i);
                std::swap(order[place], order[random.integer(place, order.size() - 1)]);
                std::copy_n(&x(order[place], 0), x.cols(), &some_x(i, 0));
                some_y[i] = y[order[place]];
            }
            const linear::Plane plane =
                least_squares(linear::reduce(name, some_x, some_y, context), context);
            find_residuals(plane, x, y, residuals);
            if (const Consensus found = consensus(residuals, threshold); found.beats(best)) {
                best = found;
                for (Eigen::Index row = 0; row < x.rows(); ++row)
                    weights[row] = static_cast<double>(std::abs(residuals[row]) <= threshold);
            }
            const double share = static_cast<double>(best.inliers) / static_cast<double>(x.rows());
            const double miss = 1 - std::pow(share, static_cast<double>(drawn));
            if (std::pow(miss, trial + 1) < 1 - options_.stop_probability) break;
        }
        if (best.inliers == 0) {
            detail::fail("{}: no trial came within {} of any sample; raise residual_threshold",
                         name, threshold);
        }
        adopt(least_squares(linear::reduce(name, x, y, weights, context), context));
    }

private:
    struct Consensus {
        Eigen::Index inliers = 0;
        double squares = 0;

        [[nodiscard]] bool beats(const Consensus& other) const {
            return inliers != other.inliers ? inliers > other.inliers : squares < other.squares;
        }
    };

    static Consensus consensus(const Vector& residuals, double threshold) {
        Consensus found;
        for (Eigen::Index row = 0; row < residuals.size(); ++row) {
            const double size = std::abs(residuals[row]);
            const double capped = std::min(threshold, size);
            found.inliers += static_cast<Eigen::Index>(size <= threshold);
            // Outliers add the same to any two that tie, and capping them saves a branch.
            found.squares += capped * capped;
        }
        return found;
    }

    /// Where most targets are equal the deviation is zero, and rounding must still be allowed for.
    static double default_threshold(Vector y) {
        const double centre = detail::linear::median(y);
        for (Eigen::Index row = 0; row < y.size(); ++row) y[row] = std::abs(y[row] - centre);
        if (const double deviation = detail::linear::median(y); deviation > 0) return deviation;
        const double largest = *std::max_element(y.data(), y.data() + y.size());
        return 1024 * detail::linear::machine_epsilon * (std::abs(centre) + largest);
    }

    RansacOptions options_;
};

}  // namespace greybox::learn
