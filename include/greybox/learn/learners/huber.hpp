#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>
#include <utility>

#include <greybox/learn/detail/linear_least_squares.hpp>
#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct HuberOptions {
    /// The loss turns from quadratic to linear at this many scales. At least 1.
    double epsilon = 1.35;

    /// The weight of the squared length of the coefficients.
    double alpha = 1e-4;

    int max_iterations = 1000;

    /// It stops when an iteration moves the scale and the fit by less than this many scales.
    double tolerance = 1e-5;
};

/// Regression that resists outliers in the target. It minimises the sum of s + s H(residual / s),
/// plus alpha |w|^2, over the plane and the scale s together. H(z) is z^2 up to epsilon, and goes
/// on along its tangent.
class Huber : public detail::linear::Model {
public:
    static constexpr std::string_view name = "huber";

    Huber() : Model(name) {}

    explicit Huber(const HuberOptions& options) : Model(name), options_(options) {
        require_at_least("epsilon", options.epsilon, 1);
        require_at_least("alpha", options.alpha, 0);
        require_at_least("max_iterations", options.max_iterations, 1);
        require_at_least("tolerance", options.tolerance, 0);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        namespace linear = detail::linear;
        detail::check_data(name, x, y);
        const Eigen::Index rows = x.rows();
        const double least_scale = resolution(y);

        // Reweighted least squares and a step in the scale take turns, and each lowers the loss.
        // The start is the mean, since an exact fit would leave no scale to start from.
        Vector weights = Vector::Ones(rows);
        linear::Plane plane =
            linear::through(linear::find_means(x, y, weights), Vector::Zero(x.cols()));
        Vector residuals(rows);
        Vector previous(rows);
        find_residuals(plane, x, y, residuals);
        double scale = std::max(best_scale(residuals), least_scale);
        for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
            linear::Reduction data = linear::reduce(name, x, y, weights, context);
            add_ridge(data, options_.alpha * scale);
            plane = least_squares(data, context);
            previous.swap(residuals);
            find_residuals(plane, x, y, residuals);

            // A scale that fell at once would pin the plane to the rows that it happens to touch.
            const double next = std::max(best_scale(residuals), scale / 2);
            linear::add_multiple(previous.data(), -1, residuals.data(), rows);
            const double moved =
                linear::length(previous.data(), rows) / std::sqrt(static_cast<double>(rows));
            const double change = std::max(moved, std::abs(next - scale));
            scale = next;
            if (scale <= least_scale || !(change > options_.tolerance * scale)) break;

            const double bend = options_.epsilon * scale;
            for (Eigen::Index row = 0; row < rows; ++row)
                weights[row] = bend / std::max(bend, std::abs(residuals[row]));
        }
        adopt(std::move(plane));
        scale_ = scale;
    }

    /// The scale of the residuals that `fit` estimated.
    [[nodiscard]] double scale() const { return scale_; }

    void save(Writer& writer) const {
        writer(scale_);
        Model::save(writer);
    }

    void load(Reader& reader) {
        double scale = 0;
        reader(scale);
        Reader::require(scale >= 0 && std::isfinite(scale), "the scale is negative or not finite");
        Model::load(reader);
        scale_ = scale;
    }

private:
    /// Residuals below this are rounding. The largest target counts only if most are near zero.
    static double resolution(Vector y) {
        double largest = 0;
        for (Eigen::Index row = 0; row < y.size(); ++row) {
            y[row] = std::abs(y[row]);
            largest = std::max(largest, y[row]);
        }
        constexpr double unit = detail::linear::machine_epsilon;
        return 64 * unit * std::max(detail::linear::median(std::move(y)), unit * largest);
    }

    /// The s at which min(residual^2 / s^2, epsilon^2) averages 1. That is concave and piecewise
    /// linear in 1 / s^2, so Newton's method from zero ends on it, once it finds no new outlier.
    [[nodiscard]] double best_scale(const Vector& residuals) const {
        const double limit = options_.epsilon * options_.epsilon;
        double variance = std::numeric_limits<double>::infinity();
        for (Eigen::Index known = -1;;) {
            Eigen::Index outliers = 0;
            double squares = 0;
            for (Eigen::Index row = 0; row < residuals.size(); ++row) {
                const double square = residuals[row] * residuals[row];
                const bool outlier = square > limit * variance;
                outliers += static_cast<Eigen::Index>(outlier);
                squares += square * static_cast<double>(!outlier);
            }
            const double share = static_cast<double>(residuals.size()) -
                                 (outliers > 0 ? limit * static_cast<double>(outliers) : 0);
            if (outliers <= known || share <= 0) return std::sqrt(variance);
            known = outliers;
            variance = squares / share;
        }
    }

    HuberOptions options_;
    double scale_ = 0;
};

}  // namespace greybox::learn
