#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <greybox/learn/detail/tree_grower.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

/// Tries every cut between two neighbouring values. Each column is sorted once for all trees, and
/// stable partitions keep it sorted within each node.
class BestSplitter {
public:
    BestSplitter(const Matrix& x, const Context& context)
        : x_(x),
          count_(static_cast<std::size_t>(x.rows())),
          sorted_(static_cast<std::size_t>(x.size())) {
        for (std::vector<Entry>& level : levels_) level.resize(sorted_.size());
        std::vector<std::pair<double, std::uint32_t>> values(count_);
        Entry* entry = sorted_.data();
        for (Eigen::Index column = 0; column < x.cols(); ++column) {
            context.check_time();
            for (std::uint32_t row = 0; row < count_; ++row) values[row] = {x(row, column), row};
            std::sort(values.begin(), values.end());
            std::uint32_t rank = 0;
            for (std::size_t i = 0; i < count_; ++i) {
                rank += i > 0 && values[i].first != values[i - 1].first ? 1U : 0U;
                *entry++ = {values[i].second, rank};
            }
        }
    }

    void plant(TreeWork& work) {
        all_rows_ = work.order.size() == count_;
        if (all_rows_) return;
        for (std::size_t start = 0; start < sorted_.size(); start += count_) {
            Entry* to = &levels_[0][start];
            for (std::size_t i = start; i < start + count_; ++i) {
                *to = sorted_[i];
                to += work.rows[sorted_[i].row].weight > 0 ? 1 : 0;
            }
            work.spend(count_);
        }
    }

    TreeCut find(TreeWork& work, OpenNode& node) const {
        const Entry* const level = entries(node) + node.begin;
        const std::size_t size = node.end - node.begin;
        const auto columns = work.draw_columns(node, [&](std::uint32_t column) {
            return level[column * count_].rank == level[column * count_ + size - 1].rank;
        });
        const TreeRow* const rows = work.rows.data();
        const std::size_t fewest = work.limits.min_samples_leaf;
        const double total = node.weight;
        double to_beat = -1;
        const Entry* best = nullptr;
        for (const std::uint32_t column : columns) {
            const Entry* entry = level + column * count_;
            const Entry* const last = entry + (size - fewest);
            double weight = 0;
            double sum = 0;
            for (std::size_t i = 1; i < fewest; ++i, ++entry) {
                weight += rows[entry->row].weight;
                sum += rows[entry->row].excess;
            }
            for (; entry != last; ++entry) {
                weight += rows[entry->row].weight;
                sum += rows[entry->row].excess;
                // The gain is tested first: it seldom passes, whereas ranks tie unpredictably.
                const double product = weight * (total - weight);
                if (sum * sum > to_beat * product && entry[0].rank != entry[1].rank) [[unlikely]] {
                    to_beat = TreeCut::with_margin(sum * sum / product);
                    best = entry;
                }
            }
            work.spend(size);
        }
        if (best == nullptr) return {};

        const auto column = static_cast<std::uint32_t>(std::size_t(best - level) / count_);
        const double low = x_(best[0].row, column);
        const double high = x_(best[1].row, column);
        const double middle = low / 2 + high / 2;
        return {column, middle >= low && middle < high ? middle : low, to_beat};
    }

    void divide(TreeWork& work, const OpenNode& node, std::uint32_t middle,
                const std::uint8_t* goes_right) {
        const Entry* const level = entries(node);
        Entry* const below = levels_[(node.depth + 1) % 2].data();
        const std::size_t begin = node.begin;
        const std::size_t end = node.end;
        for (std::size_t live = 0; live < node.live; ++live) {
            const std::size_t start = work.columns[live] * count_;
            std::size_t left = start + begin;
            std::size_t right = start + middle;
            for (std::size_t i = start + begin; i < start + end; ++i) {
                // In arithmetic, because a branch on the side cannot be predicted.
                const std::size_t side = goes_right[level[i].row];
                below[left ^ ((left ^ right) & (0 - side))] = level[i];
                left += 1 - side;
                right += side;
            }
            work.spend(end - begin);
        }
    }

private:
    struct Entry {
        std::uint32_t row;
        std::uint32_t rank;  // equal for equal values
    };

    [[nodiscard]] const Entry* entries(const OpenNode& node) const {
        return node.depth == 0 && all_rows_ ? sorted_.data() : levels_[node.depth % 2].data();
    }

    const Matrix& x_;
    std::size_t count_;
    std::vector<Entry> sorted_;                 // column after column
    std::array<std::vector<Entry>, 2> levels_;  // the same, for nodes at even and at odd depths
    bool all_rows_ = true;
};

}  // namespace greybox::learn::detail
