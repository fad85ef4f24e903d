#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/date.hpp>
#include <greybox/io/detail/grid.hpp>
#include <greybox/io/detail/number.hpp>

// Reads a column as dates, with one order of day and month for all of it.
namespace greybox::detail::io {

using Instants = std::vector<std::optional<Instant>>;

/// Stops short at the first cell that is no date in this order.
inline Instants read_dates_as(const Grid& grid, std::size_t column, DateOrder order) {
    Instants instants;
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
        const std::string_view cell = grid.trimmed(row, column);
        const std::optional<WrittenDate> date = parse_date(cell);
        const std::optional<Instant> instant = date ? to_instant(*date, order) : std::nullopt;
        if (!instant && !is_missing(cell)) break;
        instants.push_back(instant);
    }
    return instants;
}

/// A year of two digits comes first only by option, or in a date with dashes, as in ISO 8601.
inline std::vector<DateOrder> orders_to_try(const Grid& grid, std::size_t column) {
    if (grid.options.date_order) return {*grid.options.date_order};
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
        const std::optional<WrittenDate> date = parse_date(grid.trimmed(row, column));
        if (!date || evident_order(*date)) continue;
        if (!date->dashed) return {DateOrder::day_first, DateOrder::month_first};
        return {DateOrder::day_first, DateOrder::month_first, DateOrder::year_first};
    }
    return {DateOrder::year_first};
}

inline Instants read_dates(const Grid& grid, std::size_t column) {
    const std::size_t rows = grid.rows.size();
    Instants furthest;
    for (const DateOrder order : orders_to_try(grid, column)) {
        Instants instants = read_dates_as(grid, column, order);
        if (instants.size() == rows && furthest.size() == rows) {
            for (std::size_t row = 0; row < rows; ++row) {
                if (instants[row] == furthest[row]) continue;
                fail(
                    "{} is ambiguous, and no other date shows the order of day and month; set "
                    "TableOptions::date_order",
                    grid.describe(row, column));
            }
        }
        if (instants.size() > furthest.size()) furthest = std::move(instants);
    }
    if (furthest.size() == rows) return furthest;
    const std::size_t row = furthest.size();
    const std::optional<WrittenDate> date = parse_date(grid.trimmed(row, column));
    if (!date) fail("{} is not a date such as 2024-12-31 23:59", grid.describe(row, column));
    fail("{} is no day of the calendar{}", grid.describe(row, column),
         evident_order(*date) ? "" : " in this column's order of day, month and year");
}

}  // namespace greybox::detail::io
