#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/io/table.hpp>
#include <greybox/learn/detail/spacing.hpp>
#include <greybox/learn/records.hpp>

namespace greybox::learn {
namespace detail {

struct TimeColumn {
    /// One for each row of the table, NaN where it has none.
    std::vector<double> seconds;
    bool dates = false;
};

inline TimeColumn read_date_column(const Table& table, std::size_t column) {
    TimeColumn result{{}, true};
    // Counting from the first date keeps microseconds within a double's digits.
    std::optional<Table::DateTime> origin;
    for (const std::optional<Table::DateTime>& time : table.times(column)) {
        if (!origin) origin = time;
        result.seconds.push_back(time ? std::chrono::duration<double>(*time - *origin).count()
                                      : std::numeric_limits<double>::quiet_NaN());
    }
    return result;
}

/// Whether most of a column's cells are written as plain numbers.
inline bool is_mostly_numbers(const Table& table, std::size_t column) {
    std::size_t numbers = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (greybox::detail::io::parse_plain_number(table.text(row, column))) ++numbers;
    }
    return 2 * numbers > table.rows();
}

inline TimeColumn read_time_column(const Table& table, std::size_t column) {
    // A stray word among numbers is reported as that word, and not as numbers that are no dates.
    if (!table.is_numeric(column) && !is_mostly_numbers(table, column))
        return read_date_column(table, column);
    TimeColumn numbers{table.numbers(column), false};
    const auto like_date = [](double t) { return std::isnan(t) || (t >= 1e7 && t < 1e8); };
    if (!std::ranges::all_of(numbers.seconds, like_date)) return numbers;
    try {
        return read_date_column(table, column);
    } catch (const Error&) {
        return numbers;  // Eight digits, but not of the form 20240304.
    }
}

/// Sorts `rows` by time, without those that have none, and describes their spacing in `records`.
inline void order_by_time(const Table& table, std::size_t column, std::vector<std::size_t>& rows,
                          Records& records) {
    const TimeColumn times = read_time_column(table, column);
    const std::vector<double>& seconds = times.seconds;
    const std::string& name = table.names()[column];
    records.dropped =
        std::erase_if(rows, [&](std::size_t i) { return !std::isfinite(seconds[i]); });
    if (rows.empty()) fail("{}: no row has a time in column \"{}\"", table.source(), name);
    std::ranges::sort(rows, {}, [&](std::size_t row) { return std::pair{seconds[row], row}; });

    std::vector<double> steps;
    for (std::size_t i = 1; i < rows.size(); ++i) {
        steps.push_back(seconds[rows[i]] - seconds[rows[i - 1]]);
        if (steps.back() > 0) continue;
        fail(
            "{}, lines {} and {}, column \"{}\": the time \"{}\" is repeated; a series needs one "
            "row for each time",
            table.source(), table.line(rows[i - 1]), table.line(rows[i]), name,
            table.text(rows[i], column));
    }
    records.follows.assign(rows.size(), false);
    if (steps.empty()) return;

    const double largest = std::max(-seconds[rows.front()], seconds[rows.back()]);
    double interval = usual_step(steps, 2 * largest * std::numeric_limits<double>::epsilon());
    if (times.dates) interval = without_clock_change(interval);
    records.interval_seconds = interval;
    for (std::size_t i = 0; i < steps.size(); ++i)
        records.follows[i + 1] = is_one_interval(steps[i], interval);
}

}  // namespace detail

/// Takes `columns` as numbers; one that is named twice is taken once. With a time column, of dates
/// or of numbers that count as seconds, the records are a series.
[[nodiscard]] inline Records records_from(const Table& table,
                                          const std::vector<std::string>& columns,
                                          const std::optional<std::string>& time_column = {}) {
    std::vector<std::size_t> taken;
    for (const std::string& name : columns) {
        const std::size_t column = table.column(name);
        if (std::ranges::find(taken, column) == taken.end()) taken.push_back(column);
    }
    Records records;
    std::vector<std::size_t> rows(table.rows());
    std::iota(rows.begin(), rows.end(), std::size_t{0});
    if (time_column) detail::order_by_time(table, table.column(*time_column), rows, records);

    records.values.resize(std::ssize(rows), std::ssize(taken));
    for (const std::size_t column : taken) {
        const std::vector<double> numbers = table.numbers(column);
        for (std::size_t i = 0; i < rows.size(); ++i)
            records.values(static_cast<Eigen::Index>(i), std::ssize(records.names)) =
                numbers[rows[i]];
        records.names.push_back(table.names()[column]);
    }
    return records;
}

}  // namespace greybox::learn
