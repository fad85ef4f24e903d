#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

#include <greybox/io/detail/text.hpp>
#include <greybox/io/table_options.hpp>

namespace greybox::detail::io {

/// A byte decodes to at most three, so that 32 bits can address the text of any accepted file.
inline constexpr std::size_t largest_table = std::size_t{1} << 30U;

/// The cells of a table as text, end to end in one string.
struct Grid {
    struct Row {
        std::uint32_t first_cell;
        std::uint32_t line;
    };

    std::string source;
    TableOptions options;
    char delimiter = ',';
    bool has_header = false;
    std::vector<std::string> names;
    std::vector<std::string> units;
    std::vector<std::string> notes;
    std::vector<Row> rows;
    std::string characters;
    /// Cell i runs from bounds[i] to bounds[i + 1].
    std::vector<std::uint32_t> bounds{0};

    [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
        const std::size_t index = rows[row].first_cell + column;
        return std::string_view{characters}.substr(bounds[index],
                                                   bounds[index + 1] - bounds[index]);
    }

    [[nodiscard]] std::string_view trimmed(std::size_t row, std::size_t column) const {
        return trim(cell(row, column));
    }

    /// How a message about a cell starts: its file, line, column and text.
    [[nodiscard]] std::string describe(std::size_t row, std::size_t column) const {
        const bool named = has_header && !names[column].empty();
        return fmt::format("{}, line {}, column {}: {}", source, rows[row].line,
                           named ? excerpt(names[column]) : std::to_string(column + 1),
                           excerpt(cell(row, column)));
    }
};

}  // namespace greybox::detail::io
