#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <greybox/learn/detail/simd.hpp>
#include <greybox/learn/detail/tree_grower.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

/// Draws one cut in each column, uniformly over its range in the node, and keeps the best. Each
/// vector lane is a column, so the width of the vectors cannot change the result.
class RandomSplitter {
public:
    RandomSplitter(const Matrix& x, const Context&)
        : stride_((static_cast<std::size_t>(x.cols()) + widest - 1) / widest * widest),
          padded_(static_cast<std::size_t>(x.rows()) * stride_),
          lows_(stride_),
          highs_(stride_),
          thresholds_(stride_),
          counts_(stride_),
          weights_(stride_),
          sums_(stride_) {
        for (Eigen::Index row = 0; row < x.rows(); ++row)
            std::copy_n(&x(row, 0), x.cols(), &padded_[static_cast<std::size_t>(row) * stride_]);
    }

    void plant(TreeWork&) {}
    void divide(TreeWork&, const OpenNode&, std::uint32_t, const std::uint8_t*) {}

    TreeCut find(TreeWork& work, OpenNode& node) {
        const Members members(work.order.data() + node.begin, node.end - node.begin);
        with_vectors([&](auto width) __attribute__((always_inline)) { measure(width, members); });
        const auto columns = work.draw_columns(
            node, [&](std::uint32_t column) { return lows_[column] == highs_[column]; });
        for (const std::uint32_t column : columns) {
            const double low = lows_[column];
            const double high = highs_[column];
            const double share = work.random.uniform();
            const double drawn = low * (1 - share) + high * share;  // high - low may overflow
            thresholds_[column] = drawn >= low && drawn < high ? drawn : low;
        }
        with_vectors([&](auto width) __attribute__((always_inline)) {
            add_left(width, members, work.rows.data());
        });
        work.spend(members.size() * stride_);

        const auto size = static_cast<double>(members.size());
        const auto fewest = static_cast<double>(work.limits.min_samples_leaf);
        TreeCut best;
        for (const std::uint32_t column : columns) {
            if (counts_[column] < fewest || size - counts_[column] < fewest) continue;
            const double square = sums_[column] * sums_[column];
            const double product = weights_[column] * (node.weight - weights_[column]);
            if (square > best.to_beat * product)
                best = {column, thresholds_[column], TreeCut::with_margin(square / product)};
        }
        return best;
    }

private:
    using Members = std::span<const std::uint32_t>;

    static constexpr std::size_t widest = 64 / sizeof(double);

    template <std::size_t Bytes>
    [[gnu::always_inline]] void measure(Width<Bytes>, Members members) {
        using Values = Pack<double, Bytes>;
        for (std::size_t column = 0; column < stride_; column += Bytes / sizeof(double)) {
            Values low;
            load(low, &padded_[members[0] * stride_ + column]);
            Values high = low;
            for (const std::uint32_t row : members.subspan(1)) {
                Values values;
                load(values, &padded_[row * stride_ + column]);
                low = values < low ? values : low;
                high = values > high ? values : high;
            }
            store(&lows_[column], low);
            store(&highs_[column], high);
        }
    }

    /// Totals the rows on the left of each column's threshold.
    template <std::size_t Bytes>
    [[gnu::always_inline]] void add_left(Width<Bytes>, Members members, const TreeRow* rows) {
        using Values = Pack<double, Bytes>;
        for (std::size_t column = 0; column < stride_; column += Bytes / sizeof(double)) {
            Values threshold;
            load(threshold, &thresholds_[column]);
            Values count{};
            Values weight{};
            Values sum{};
            for (const std::uint32_t row : members) {
                Values values;
                load(values, &padded_[row * stride_ + column]);
                const Values left = values <= threshold ? Values{} + 1 : Values{};
                count += left;
                weight += left * rows[row].weight;
                sum += left * rows[row].excess;
            }
            store(&counts_[column], count);
            store(&weights_[column], weight);
            store(&sums_[column], sum);
        }
    }

    std::size_t stride_;
    std::vector<double> padded_;  // the samples, each filled up to whole vectors
    std::vector<double> lows_;
    std::vector<double> highs_;
    std::vector<double> thresholds_;
    std::vector<double> counts_;
    std::vector<double> weights_;
    std::vector<double> sums_;
};

}  // namespace greybox::learn::detail
