#pragma once

// Grows regression trees from the root down. Where to cut a node is left to a splitter.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/learn/detail/tree_model.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

struct TreeLimits {
    std::size_t max_depth;
    std::size_t min_samples_split;
    std::size_t min_samples_leaf;
    double max_features;
};

template <class Options>
concept TreeOptions = requires(const Options& o) {
    TreeLimits{o.max_depth, o.min_samples_split, o.min_samples_leaf, o.max_features};
};

template <TreeOptions Options>
TreeLimits checked_limits(std::string_view name, const Options& options) {
    if (options.max_depth == 0) fail("{}: max_depth must be at least 1", name);
    if (options.min_samples_split < 2) fail("{}: min_samples_split must be at least 2", name);
    if (options.min_samples_leaf == 0) fail("{}: min_samples_leaf must be at least 1", name);
    if (!(options.max_features > 0 && options.max_features <= 1))
        fail("{}: max_features must be above 0 and at most 1, not {}", name, options.max_features);
    return {options.max_depth, options.min_samples_split, options.min_samples_leaf,
            options.max_features};
}

inline void check_tree_count(std::string_view name, std::size_t trees) {
    if (trees == 0) fail("{}: trees must be at least 1", name);
}

inline void check_tree_data(std::string_view name, const Matrix& x, const Vector& y) {
    check_data(name, x, y);
    if (std::max(x.rows(), x.cols()) > INT32_MAX)
        fail("{}: it takes at most {} samples and as many inputs", name, INT32_MAX);
    // This leaves room for sums over all rows, and over all trees.
    for (Eigen::Index row = 0; row < y.size(); ++row)
        if (std::abs(y[row]) > 1e280)
            fail("{}: the target of sample {} is beyond 1e280; scale it down", name, row);
}

struct TreeRow {
    double weight = 1;  // how often the row was drawn
    double excess = 0;  // weight * (target - mean) / range, over the node that is being cut
};

/// A node that is still to be cut or made a leaf. It holds positions `begin` to `end` of any list
/// of rows that is partitioned along with the tree.
struct OpenNode {
    std::uint32_t index;
    std::uint32_t begin;
    std::uint32_t end;
    std::uint32_t depth;
    std::uint32_t live;  // the columns after this many are known to be constant here
    double weight = 0;
};

/// The best cut so far. With weights l and r on its sides and excesses that sum to s on the left,
/// a cut lowers the squared error in proportion to its gain, s^2 / (l r).
struct TreeCut {
    std::uint32_t column = 0;
    double threshold = 0;
    double to_beat = -1;

    [[nodiscard]] bool found() const { return to_beat >= 0; }

    /// The margin leaves a tie to the random order of the columns, and not to rounding.
    static double with_margin(double gain) { return gain * (1 + 1e-13); }
};

/// What the grower shares with its splitter.
struct TreeWork {
    TreeLimits limits;
    const Context& context;
    Random random;
    std::vector<TreeRow> rows;
    std::vector<std::uint32_t> order;    // the tree's rows, partitioned by node
    std::vector<std::uint32_t> columns;  // a permutation, shuffled only within a node's live part
    std::size_t unchecked = 0;

    /// Counts values visited, and looks at the clock once they are many.
    void spend(std::size_t values) {
        unchecked += values;
        if (unchecked < (1U << 16)) return;
        unchecked = 0;
        context.check_time();
    }

    /// The columns to try, in random order. None is constant in the node.
    template <std::predicate<std::uint32_t> Constant>
    std::span<const std::uint32_t> draw_columns(OpenNode& node, const Constant& constant) {
        const double share = limits.max_features * static_cast<double>(columns.size());
        // Two rows can be parted in only one way.
        const std::uint32_t wanted =
            node.end - node.begin == 2 ? 1 : std::max(1U, static_cast<std::uint32_t>(share));
        std::uint32_t drawn = 0;
        while (drawn < wanted && drawn < node.live) {
            std::uint32_t& column = columns[random.integer(drawn, node.live - 1)];
            const std::uint32_t place = constant(column) ? --node.live : drawn++;
            std::swap(column, columns[place]);
        }
        return {columns.data(), drawn};
    }
};

/// `plant` begins a tree. `divide` is told which rows went right, unless both children are leaves.
template <class S>
concept TreeSplitter = std::constructible_from<S, const Matrix&, const Context&> &&
                       requires(S& splitter, TreeWork& work, OpenNode& node, std::uint32_t middle,
                                const std::uint8_t* goes_right) {
                           splitter.plant(work);
                           { splitter.find(work, node) } -> std::same_as<TreeCut>;
                           splitter.divide(work, node, middle, goes_right);
                       };

template <TreeSplitter Splitter>
class TreeGrower {
public:
    TreeGrower(std::string_view name, const Matrix& x, const TreeLimits& limits,
               const Context& context)
        : name_(name),
          x_(x),
          splitter_(x, context),
          work_{limits, context, Random{}, {}, {}, {}},
          goes_right_(static_cast<std::size_t>(x.rows())),
          spare_(goes_right_.size()) {
        work_.columns.resize(static_cast<std::size_t>(x.cols()));
    }

    /// Appends a tree, which depends on the seed and its own number but not on those before it.
    void grow(TreeModel& model, const double* targets, bool bootstrap) {
        work_.context.check_time();
        work_.random = Random(work_.context.seed, model.roots.size());
        std::iota(work_.columns.begin(), work_.columns.end(), 0U);
        draw_rows(bootstrap);
        splitter_.plant(work_);

        std::vector<TreeNode>& nodes = model.nodes;
        if (nodes.size() + 2 * work_.order.size() > UINT32_MAX)
            fail("{}: the trees have too many nodes; lower trees or max_depth", name_);
        model.inputs = work_.columns.size();
        model.roots.push_back(static_cast<std::uint32_t>(nodes.size()));
        nodes.emplace_back();
        open_.push_back({model.roots.back(), 0, static_cast<std::uint32_t>(work_.order.size()), 0,
                         static_cast<std::uint32_t>(model.inputs)});
        while (!open_.empty()) {
            OpenNode node = open_.back();
            open_.pop_back();
            if (!summarise(node, targets, nodes[node.index].value)) continue;
            const TreeCut cut = splitter_.find(work_, node);
            if (!cut.found()) continue;

            const auto left = static_cast<std::uint32_t>(nodes.size());
            nodes[node.index] = {cut.threshold, cut.column, left};
            nodes.emplace_back();
            nodes.emplace_back();
            const std::uint32_t middle = partition(node, cut);
            const OpenNode lower{left, node.begin, middle, node.depth + 1, node.live};
            const OpenNode upper{left + 1, middle, node.end, node.depth + 1, node.live};
            if (may_cut(lower) || may_cut(upper))
                splitter_.divide(work_, node, middle, goes_right_.data());
            open_.push_back(upper);
            open_.push_back(lower);
        }
    }

private:
    void draw_rows(bool bootstrap) {
        const auto count = static_cast<std::uint32_t>(x_.rows());
        work_.rows.assign(count, {bootstrap ? 0.0 : 1.0, 0});
        if (bootstrap)
            for (std::uint32_t i = 0; i < count; ++i)
                work_.rows[work_.random.integer(0U, count - 1)].weight += 1;
        work_.order.resize(count);
        std::size_t kept = 0;
        for (std::uint32_t row = 0; row < count; ++row) {
            work_.order[kept] = row;
            kept += work_.rows[row].weight > 0 ? 1U : 0U;
        }
        work_.order.resize(kept);
    }

    [[nodiscard]] bool may_cut(const OpenNode& node) const {
        const std::size_t count = node.end - node.begin;
        return node.depth < work_.limits.max_depth && count >= work_.limits.min_samples_split &&
               count / 2 >= work_.limits.min_samples_leaf;
    }

    /// Finds the node's weight and mean. If it is to be cut, sets its rows' excess and says so.
    bool summarise(OpenNode& node, const double* targets, double& mean) {
        const std::span members(work_.order.data() + node.begin, node.end - node.begin);
        const double first = targets[members[0]];
        double weight = 0;
        double sum = 0;
        double range = 0;
        for (const std::uint32_t row : members) {
            const double difference = targets[row] - first;
            weight += work_.rows[row].weight;
            sum += work_.rows[row].weight * difference;
            range = std::max(range, std::abs(difference));
        }
        const double shift = sum / weight;
        node.weight = weight;
        mean = first + shift;
        if (range == 0 || !may_cut(node)) return false;

        // Gains then neither cancel, overflow nor vanish, whatever the target's offset and units.
        const double scale = 1 / std::max(range, 1e-300);
        for (const std::uint32_t row : members)
            work_.rows[row].excess =
                work_.rows[row].weight * ((targets[row] - first - shift) * scale);
        return true;
    }

    /// Returns where the right child begins. Has no branch on the side, which cannot be predicted.
    std::uint32_t partition(const OpenNode& node, const TreeCut& cut) {
        std::uint32_t* order = work_.order.data();
        std::uint32_t middle = node.begin;
        std::uint32_t moved = 0;
        for (std::uint32_t i = node.begin; i < node.end; ++i) {
            const std::uint32_t row = order[i];
            const std::uint32_t right = x_(row, cut.column) > cut.threshold ? 1 : 0;
            goes_right_[row] = static_cast<std::uint8_t>(right);
            order[middle] = spare_[moved] = row;
            middle += 1 - right;
            moved += right;
        }
        std::copy_n(spare_.data(), moved, order + middle);
        return middle;
    }

    std::string_view name_;
    const Matrix& x_;
    Splitter splitter_;
    TreeWork work_;
    std::vector<std::uint8_t> goes_right_;
    std::vector<std::uint32_t> spare_;
    std::vector<OpenNode> open_;
};

/// The mean of independent trees.
template <TreeSplitter Splitter>
TreeModel grow_forest(std::string_view name, const Matrix& x, const Vector& y,
                      const TreeLimits& limits, std::size_t trees, bool bootstrap,
                      const Context& context) {
    check_tree_data(name, x, y);
    TreeGrower<Splitter> grower(name, x, limits, context);
    TreeModel model;
    model.scale = 1 / static_cast<double>(trees);
    for (std::size_t tree = 0; tree < trees; ++tree) {
        grower.grow(model, y.data(), bootstrap);
        // The trees are of much the same size, so this saves copying them as the table grows.
        if (tree == 0) {
            const std::size_t room = std::min<std::size_t>(trees, 256);
            model.nodes.reserve(model.nodes.size() * (room + room / 16));
        }
    }
    return model;
}

}  // namespace greybox::learn::detail
