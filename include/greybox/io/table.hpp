#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/date_column.hpp>
#include <greybox/io/detail/encoding.hpp>
#include <greybox/io/detail/file.hpp>
#include <greybox/io/detail/grid.hpp>
#include <greybox/io/detail/grid_builder.hpp>
#include <greybox/io/detail/number_column.hpp>
#include <greybox/io/table_options.hpp>

namespace greybox {

/// A table of text cells, which are read as numbers or dates a column at a time. Rows and columns
/// count from 0, and the header is not a row. All text is UTF-8.
class Table {
public:
    /// A date and time in UTC. One that was written without a zone is taken as it stands.
    using DateTime = std::chrono::sys_time<std::chrono::microseconds>;

    /// Tables come from `read_table` and `parse_table`.
    explicit Table(detail::io::Grid grid) : grid_(std::move(grid)) {}

    [[nodiscard]] std::size_t rows() const { return grid_.rows.size(); }
    [[nodiscard]] std::size_t columns() const { return grid_.names.size(); }

    /// One for each column, empty where the file gives none.
    [[nodiscard]] const std::vector<std::string>& names() const { return grid_.names; }

    /// One for each column, from the row of units under the header; empty where there is none.
    [[nodiscard]] const std::vector<std::string>& units() const { return grid_.units; }

    /// The title and comment lines.
    [[nodiscard]] const std::vector<std::string>& notes() const { return grid_.notes; }

    /// The name of the file.
    [[nodiscard]] const std::string& source() const { return grid_.source; }

    /// Ignores case and padding, unless only they tell two columns apart.
    [[nodiscard]] std::size_t column(std::string_view name) const {
        const std::vector<std::size_t> alike = detail::io::names_like(name, names());
        if (alike.size() == 1) return alike.front();
        detail::fail("{}: {} column is named {}; {}", source(),
                     alike.empty() ? "no" : "more than one", detail::io::excerpt(name),
                     list_names());
    }

    /// A missing cell gives NaN, and one with text is an error.
    [[nodiscard]] std::vector<double> numbers(std::size_t index) const {
        return detail::io::read_numbers(grid_, checked_column(index));
    }
    [[nodiscard]] std::vector<double> numbers(std::string_view name) const {
        return numbers(column(name));
    }

    /// Whether every cell is a number or missing.
    [[nodiscard]] bool is_numeric(std::size_t index) const {
        return !detail::io::spellings_in(grid_, checked_column(index)).text;
    }
    [[nodiscard]] bool is_numeric(std::string_view name) const { return is_numeric(column(name)); }

    /// A missing cell gives nothing, and one that is no date is an error.
    [[nodiscard]] std::vector<std::optional<DateTime>> times(std::size_t index) const {
        return detail::io::read_dates(grid_, checked_column(index));
    }
    [[nodiscard]] std::vector<std::optional<DateTime>> times(std::string_view name) const {
        return times(column(name));
    }

    /// The cell without its quotes or the padding outside them. Valid until the table is moved or
    /// destroyed.
    [[nodiscard]] std::string_view text(std::size_t row, std::size_t index) const {
        return grid_.cell(checked_row(row), checked_column(index));
    }
    [[nodiscard]] std::string_view text(std::size_t row, std::string_view name) const {
        return text(row, column(name));
    }

    /// The line of the file, from 1, on which a row starts.
    [[nodiscard]] std::size_t line(std::size_t row) const {
        return grid_.rows[checked_row(row)].line;
    }

private:
    [[nodiscard]] std::size_t checked_row(std::size_t row) const {
        if (row >= rows()) {
            detail::fail("{}: there is no row at index {}; the table has {}", source(), row,
                         rows());
        }
        return row;
    }

    [[nodiscard]] std::size_t checked_column(std::size_t index) const {
        if (index >= columns()) {
            detail::fail("{}: column {} is needed, but the table has only {}", source(), index + 1,
                         columns());
        }
        return index;
    }

    [[nodiscard]] std::string list_names() const {
        if (!grid_.has_header) return "no header was found (TableOptions::header asks for one)";
        constexpr std::size_t most = 50;
        std::string list = "the columns are";
        for (std::size_t i = 0; i < columns() && i < most; ++i) {
            list += i == 0 ? " " : ", ";
            list += detail::io::excerpt(names()[i]);
        }
        return columns() > most ? fmt::format("{} and {} more", list, columns() - most) : list;
    }

    detail::io::Grid grid_;
};

namespace detail::io {

inline void check_options(const TableOptions& options) {
    if (options.max_bytes > largest_table) {
        fail("TableOptions::max_bytes is {}, but can be at most {}", options.max_bytes,
             largest_table);
    }
    if (options.decimal_mark && !contains(".,", *options.decimal_mark)) {
        fail("TableOptions::decimal_mark must be a point or a comma");
    }
    if (options.delimiter &&
        (contains("\"\r\n", *options.delimiter) || !is_ascii(*options.delimiter))) {
        fail("TableOptions::delimiter must be an ASCII character, and no quote or line end");
    }
}

}  // namespace detail::io

/// Reads a table from the bytes of a file. `name` stands for it in messages.
[[nodiscard]] inline Table parse_table(std::string_view bytes, std::string name,
                                       const TableOptions& options = {}) {
    detail::io::check_options(options);
    if (bytes.size() > options.max_bytes) {
        detail::fail(
            "{}: the file is larger than the limit of {} bytes; TableOptions::max_bytes raises it "
            "up to 1 GiB",
            name, options.max_bytes);
    }
    const std::string text = detail::io::decode(bytes, name);
    return Table{detail::io::GridBuilder{std::move(name), options}.build(text)};
}

/// Reads a text table, working out its encoding, delimiter and header.
[[nodiscard]] inline Table read_table(const std::filesystem::path& path,
                                      const TableOptions& options = {}) {
    detail::io::check_options(options);
    return parse_table(detail::io::read_bytes(path, options.max_bytes), path.string(), options);
}

}  // namespace greybox
