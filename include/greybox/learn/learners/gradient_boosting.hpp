#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

#include <greybox/learn/archive.hpp>
#include <greybox/learn/detail/tree_best_splitter.hpp>
#include <greybox/learn/detail/tree_grower.hpp>
#include <greybox/learn/detail/tree_model.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct GradientBoostingOptions {
    std::size_t trees = 100;
    double learning_rate = 0.1;
    std::size_t max_depth = 3;
    std::size_t min_samples_split = 2;
    std::size_t min_samples_leaf = 1;

    /// The share of the columns that each node tries.
    double max_features = 1;
};

/// Friedman's gradient boosting for squared error. It starts from the mean, and adds a share of one
/// small tree after another, each fitted to the error that is left.
class GradientBoosting {
public:
    static constexpr std::string_view name = "gradient_boosting";

    GradientBoosting() : GradientBoosting(GradientBoostingOptions{}) {}

    explicit GradientBoosting(const GradientBoostingOptions& options)
        : limits_(detail::checked_limits(name, options)),
          trees_(options.trees),
          rate_(options.learning_rate) {
        detail::check_tree_count(name, trees_);
        if (!(rate_ > 0 && rate_ <= 1))
            detail::fail("{}: learning_rate must be above 0 and at most 1, not {}", name, rate_);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        detail::check_tree_data(name, x, y);
        detail::TreeModel model;
        model.scale = rate_;
        // Summed from the first target, so that the mean of a constant is exact.
        double sum = 0;
        for (Eigen::Index row = 0; row < y.size(); ++row) sum += y[row] - y[0];
        model.base = y[0] + sum / static_cast<double>(y.size());

        Vector residuals(y.size());
        for (Eigen::Index row = 0; row < y.size(); ++row) residuals[row] = y[row] - model.base;
        detail::TreeGrower<detail::BestSplitter> grower(name, x, limits_, context);
        for (std::size_t tree = 0; tree < trees_; ++tree) {
            grower.grow(model, residuals.data(), /*bootstrap=*/false);
            for (Eigen::Index row = 0; row < y.size(); ++row)
                residuals[row] -= rate_ * model.leaf(model.roots.back(), &x(row, 0));
        }
        model_ = std::move(model);
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return model_.predict(name, sample);
    }

    void save(Writer& writer) const { model_.save(writer); }
    void load(Reader& reader) { model_ = detail::TreeModel::load(reader); }

private:
    detail::TreeLimits limits_;
    std::size_t trees_;
    double rate_;
    detail::TreeModel model_;
};

}  // namespace greybox::learn
