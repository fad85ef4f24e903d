#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/grid.hpp>
#include <greybox/io/detail/number.hpp>

// Reads a column as numbers, with one decimal mark for all of it.
namespace greybox::detail::io {

/// The first row of a column that is spelled in each way.
struct Spellings {
    std::optional<std::size_t> text;
    std::optional<std::size_t> point;
    std::optional<std::size_t> comma;
    std::optional<std::size_t> either;
};

/// Stops at the first cell of text.
inline Spellings spellings_in(const Grid& grid, std::size_t column) {
    Spellings first;
    for (std::size_t row = 0; row < grid.rows.size() && !first.text; ++row) {
        const Spelling spelling = spelling_of(grid.trimmed(row, column));
        if (spelling == Spelling::text) first.text = row;
        if (spelling == Spelling::point && !first.point) first.point = row;
        if (spelling == Spelling::comma && !first.comma) first.comma = row;
        if (spelling == Spelling::either && !first.either) first.either = row;
    }
    return first;
}

/// For a column that has only cells such as 1,234: the other columns decide, or else the custom
/// that goes with the delimiter.
inline char settle_decimal_mark(const Grid& grid, std::size_t row, std::size_t column) {
    const char written = contains(grid.cell(row, column), '.') ? '.' : ',';
    if (written == '.' && grid.delimiter == ',') return '.';
    bool point = false;
    bool comma = false;
    for (std::size_t other = 0; other < grid.names.size(); ++other) {
        const Spellings first = spellings_in(grid, other);
        point = point || (first.point && !first.text);
        comma = comma || (first.comma && !first.text);
    }
    if (point != comma) return point ? '.' : ',';
    if (!point && written == (grid.delimiter == ';' ? ',' : '.')) return written;
    fail("{} could have a decimal mark or a thousands separator; set TableOptions::decimal_mark",
         grid.describe(row, column));
}

inline char decimal_mark_of(const Grid& grid, std::size_t column) {
    if (grid.options.decimal_mark) return *grid.options.decimal_mark;
    const Spellings first = spellings_in(grid, column);
    if (first.text) fail("{} is not a number", grid.describe(*first.text, column));
    if (first.point && first.comma) {
        fail("{} has a decimal comma, but {} on line {} has a decimal point; use one of them",
             grid.describe(*first.comma, column), excerpt(grid.cell(*first.point, column)),
             grid.rows[*first.point].line);
    }
    if (first.comma) return ',';
    if (first.point || !first.either) return '.';
    return settle_decimal_mark(grid, *first.either, column);
}

inline std::vector<double> read_numbers(const Grid& grid, std::size_t column) {
    const char mark = decimal_mark_of(grid, column);
    std::vector<double> numbers;
    numbers.reserve(grid.rows.size());
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
        const std::string_view cell = grid.trimmed(row, column);
        const std::optional<double> number = parse_number(cell, mark);
        if (!number && !is_missing(cell)) {
            fail("{} is not a number with the decimal mark '{}'", grid.describe(row, column), mark);
        }
        numbers.push_back(number.value_or(std::numeric_limits<double>::quiet_NaN()));
    }
    return numbers;
}

}  // namespace greybox::detail::io
