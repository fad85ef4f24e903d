#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/learn/learner.hpp>
#include <greybox/learn/records.hpp>

namespace greybox::learn {

/// Samples to learn from, in the data's own units.
struct Dataset {
    std::vector<std::string> inputs{};
    std::string target{};

    /// A row is `window` records of the inputs, the oldest first.
    Matrix x{};
    Vector y{};
    std::size_t window = 1;
    bool series = false;

    /// Rows that gave no sample because of a gap, or a missing value or time.
    std::size_t dropped = 0;

    /// Each sample's target row in the records.
    std::vector<std::size_t> rows{};

    /// For a series, the target one row before. NaN where that is missing or beyond a gap.
    std::optional<Vector> persistence{};
};

struct DatasetOptions {
    /// How many consecutive rows of the inputs make a sample.
    std::size_t window = 1;

    /// How many rows after the last of them its target lies.
    std::size_t horizon = 0;
};

namespace detail {

inline void check_windows(const Records& records, std::size_t window, std::size_t horizon) {
    if (std::ssize(records.names) != records.values.cols() && records.values.rows() != 0) {
        fail("the records have {} names but {} columns", records.names.size(),
             records.values.cols());
    }
    if (!records.follows.empty() && std::ssize(records.follows) != records.values.rows()) {
        fail("the records have {} rows, but `follows` has {}", records.values.rows(),
             records.follows.size());
    }
    if (window == 0) fail("a window needs at least 1 row");
    if (records.follows.empty() && records.values.rows() != 0 && (window > 1 || horizon > 0)) {
        fail("a window of {} with a horizon of {} needs a series; give the records a time column",
             window, horizon);
    }
    constexpr auto most = static_cast<std::size_t>(std::numeric_limits<int>::max());
    if (window > most || horizon > most)
        fail("a window of {} with a horizon of {} is too long", window, horizon);
}

/// The rows that have a target, and a whole window before it with no gap on the way.
inline std::vector<std::size_t> target_rows(const Records& records,
                                            const std::vector<Eigen::Index>& inputs,
                                            Eigen::Index target, std::size_t window,
                                            std::size_t horizon) {
    std::vector<std::size_t> rows;
    std::vector<std::size_t> complete;  // For each row, the run of complete rows that ends there.
    std::size_t unbroken = 0;
    for (Eigen::Index row = 0; row < records.values.rows(); ++row) {
        const auto i = static_cast<std::size_t>(row);
        const auto present = [&](Eigen::Index c) { return std::isfinite(records.values(row, c)); };
        unbroken = !records.follows.empty() && records.follows[i] ? unbroken + 1 : 1;
        const std::size_t before = i == 0 ? 0 : complete.back();
        complete.push_back(std::ranges::all_of(inputs, present) ? before + 1 : 0);
        if (unbroken >= window + horizon && complete[i - horizon] >= window && present(target))
            rows.push_back(i);
    }
    return rows;
}

}  // namespace detail

/// No sample spans a gap, or holds a missing or infinite value. There may be none at all.
[[nodiscard]] inline Dataset make_dataset(const Records& records,
                                          const std::vector<std::string>& inputs,
                                          const std::string& target,
                                          const DatasetOptions& options = {}) {
    using Eigen::Index;
    const std::size_t window = options.window;
    const std::size_t horizon = options.horizon;
    detail::check_windows(records, window, horizon);
    Dataset data;
    data.target = records.names[records.column(target)];
    data.window = window;
    data.series = !records.follows.empty();
    const auto target_column = static_cast<Index>(records.column(target));

    if (inputs.empty()) detail::fail("there are no inputs to predict \"{}\" from", data.target);
    std::vector<Index> columns;
    for (const std::string& name : inputs) {
        const std::size_t column = records.column(name);
        if (horizon == 0 && std::cmp_equal(column, target_column)) {
            detail::fail(
                "the target \"{}\" is among the inputs, so it would predict itself; leave it out, "
                "or predict a later row of a series",
                data.target);
        }
        columns.push_back(static_cast<Index>(column));
        data.inputs.push_back(records.names[column]);
    }

    data.rows = detail::target_rows(records, columns, target_column, window, horizon);
    const auto rows = static_cast<std::size_t>(records.values.rows());
    const std::size_t lead = window + horizon - 1;
    data.dropped = records.dropped + rows - std::min(rows, lead) - data.rows.size();

    const auto length = static_cast<Index>(window);
    data.x.resize(std::ssize(data.rows), length * std::ssize(columns));
    data.y.resize(data.x.rows());
    if (data.series)
        data.persistence =
            Vector::Constant(data.x.rows(), std::numeric_limits<double>::quiet_NaN());
    double* next = data.x.data();
    for (Index sample = 0; sample < data.x.rows(); ++sample) {
        const std::size_t i = data.rows[static_cast<std::size_t>(sample)];
        const auto row = static_cast<Index>(i);
        for (Index step = 0; step < length; ++step) {
            for (const Index column : columns)
                *next++ = records.values(row - static_cast<Index>(lead) + step, column);
        }
        data.y[sample] = records.values(row, target_column);
        if (data.series && row > 0 && records.follows[i]) {
            const double before = records.values(row - 1, target_column);
            if (std::isfinite(before)) (*data.persistence)[sample] = before;
        }
    }
    return data;
}

}  // namespace greybox::learn
