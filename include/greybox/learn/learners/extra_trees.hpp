#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <string_view>

#include <greybox/learn/archive.hpp>
#include <greybox/learn/detail/tree_grower.hpp>
#include <greybox/learn/detail/tree_model.hpp>
#include <greybox/learn/detail/tree_random_splitter.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct ExtraTreesOptions {
    std::size_t trees = 100;
    std::size_t max_depth = std::numeric_limits<std::size_t>::max();
    std::size_t min_samples_split = 2;
    std::size_t min_samples_leaf = 1;

    /// The share of the columns that each node tries.
    double max_features = 1;

    /// Whether each tree draws its rows with replacement, or takes them all.
    bool bootstrap = false;
};

/// Extremely randomised trees: the mean of trees whose nodes each take the best of one random cut
/// in each column.
class ExtraTrees {
public:
    static constexpr std::string_view name = "extra_trees";

    ExtraTrees() : ExtraTrees(ExtraTreesOptions{}) {}

    explicit ExtraTrees(const ExtraTreesOptions& options)
        : limits_(detail::checked_limits(name, options)),
          trees_(options.trees),
          bootstrap_(options.bootstrap) {
        detail::check_tree_count(name, trees_);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        model_ = detail::grow_forest<detail::RandomSplitter>(name, x, y, limits_, trees_,
                                                             bootstrap_, context);
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return model_.predict(name, sample);
    }

    void save(Writer& writer) const { model_.save(writer); }
    void load(Reader& reader) { model_ = detail::TreeModel::load(reader); }

private:
    detail::TreeLimits limits_;
    std::size_t trees_;
    bool bootstrap_;
    detail::TreeModel model_;
};

}  // namespace greybox::learn
