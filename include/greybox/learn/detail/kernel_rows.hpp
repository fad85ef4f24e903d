#pragma once

// The subsets of the data that bound the kernel learners' cost.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/learn/detail/kernel_panel.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

using KernelRows = std::vector<Eigen::Index>;

inline KernelRows evenly_spaced_rows(Eigen::Index total, std::size_t limit) {
    const auto count = static_cast<Eigen::Index>(std::min(static_cast<std::size_t>(total), limit));
    KernelRows rows;
    for (Eigen::Index i = 0; i < count; ++i) rows.push_back(i * total / count);
    return rows;
}

/// A uniform sample without replacement, in order. It is all the rows if the limit allows.
inline KernelRows sampled_rows(Eigen::Index total, std::size_t limit, std::uint64_t seed) {
    Random random(seed);
    KernelRows rows;
    for (Eigen::Index row = 0; row < total; ++row) {
        const auto left = static_cast<std::size_t>(total - row);
        if (random.integer<std::size_t>(0, left - 1) < limit - rows.size()) rows.push_back(row);
    }
    return rows;
}

/// The targets of some rows, less `centre` and over `unit`, padded with zeros.
inline Panels<> padded_targets(const Vector& y, const KernelRows& rows, double centre = 0,
                               double unit = 1) {
    Panels<> targets(whole_panels(rows.size()), 0.0);
    for (std::size_t i = 0; i < rows.size(); ++i) targets[i] = (y[rows[i]] - centre) / unit;
    return targets;
}

/// Targets are solved for in this unit about their mean, so that their squares stay in range.
struct TargetRange {
    double mean = 0;
    double unit = 0;

    explicit TargetRange(const Vector& y) {
        // Summing differences makes the mean of a constant exact.
        for (Eigen::Index i = 0; i < y.size(); ++i) mean += y[i] - y[0];
        mean = y[0] + mean / static_cast<double>(y.size());
        for (Eigen::Index i = 0; i < y.size(); ++i) unit = std::max(unit, std::abs(y[i] - mean));
        if (unit == 0) unit = 1;
    }
};

}  // namespace greybox::learn::detail
