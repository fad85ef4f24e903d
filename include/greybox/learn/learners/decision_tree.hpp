#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <string_view>

#include <greybox/learn/archive.hpp>
#include <greybox/learn/detail/tree_best_splitter.hpp>
#include <greybox/learn/detail/tree_grower.hpp>
#include <greybox/learn/detail/tree_model.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct DecisionTreeOptions {
    std::size_t max_depth = std::numeric_limits<std::size_t>::max();
    std::size_t min_samples_split = 2;
    std::size_t min_samples_leaf = 1;

    /// The share of the columns that each node tries.
    double max_features = 1;
};

/// A regression tree (CART). Each cut is the one that lowers the squared error most.
class DecisionTree {
public:
    static constexpr std::string_view name = "decision_tree";

    DecisionTree() : DecisionTree(DecisionTreeOptions{}) {}

    explicit DecisionTree(const DecisionTreeOptions& options)
        : limits_(detail::checked_limits(name, options)) {}

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        model_ = detail::grow_forest<detail::BestSplitter>(name, x, y, limits_, /*trees=*/1,
                                                           /*bootstrap=*/false, context);
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return model_.predict(name, sample);
    }

    void save(Writer& writer) const { model_.save(writer); }
    void load(Reader& reader) { model_ = detail::TreeModel::load(reader); }

private:
    detail::TreeLimits limits_;
    detail::TreeModel model_;
};

}  // namespace greybox::learn
