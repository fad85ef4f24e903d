#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/delimiter.hpp>
#include <greybox/io/detail/grid.hpp>
#include <greybox/io/detail/layout.hpp>
#include <greybox/io/detail/splitter.hpp>
#include <greybox/io/detail/unit.hpp>

// Puts every line of a text into a grid, as a row or as a note, or else says what is wrong with it.
namespace greybox::detail::io {

inline void append_unquoted(std::string& to, const RawCell& cell) {
    std::string_view text = cell.text;
    if (cell.quoted) {
        if (is_formula_like(text)) eat(text, "'");
        for (auto at = text.find("\"\""); at != std::string_view::npos; at = text.find("\"\"")) {
            to += text.substr(0, at + 1);
            text.remove_prefix(at + 2);
        }
    }
    to += text;
}

inline std::vector<std::string> texts_of(const Record& record) {
    std::vector<std::string> texts(record.filled);
    for (std::size_t i = 0; i < record.filled; ++i) append_unquoted(texts[i], record.cells[i]);
    return texts;
}

class GridBuilder {
public:
    GridBuilder(std::string source, const TableOptions& options) {
        grid_.source = std::move(source);
        grid_.options = options;
    }

    Grid build(std::string_view text) && {
        Cursor start{text};
        const Sample sample = take_sample(start);
        if (sample.records.empty()) fail("{}: the file is empty: it has no rows", grid_.source);
        const Layout layout = LayoutFinder{sample}.find(grid_.options.header);
        grid_.delimiter = sample.delimiter;
        grid_.has_header = layout.header.has_value();
        grid_.characters.reserve(text.size());
        const std::size_t top = layout.header.value_or(layout.first_row);
        if (top == sample.records.size()) reject_title(sample.records.front(), sample);
        most_cells_ = sample.records[top].cells.size();
        model_line_ = sample.records[top].line;

        Splitter splitter{start, sample.delimiter};
        std::size_t index = 0;
        for (Record record; splitter.next(record);) {
            if (record.comment) {
                add_note(record, index == top);
                continue;
            }
            if (index < top) {
                check_title(record, sample);
                add_note(record, index + 1 == top);
            } else if (index == layout.header) {
                check_quotes(record);
                grid_.names = texts_of(record);
                columns_ = record.filled;
            } else if (index == layout.units) {
                check_shape(record);
                grid_.units = texts_of(record);
            } else {
                add_row(record);
            }
            ++index;
        }
        finish();
        return std::move(grid_);
    }

private:
    /// Moves `start` past the lines to skip and Excel's sep= line.
    Sample take_sample(Cursor& start) {
        while (start.line <= grid_.options.skip_lines && !start.rest.empty()) {
            const std::string_view line = trim(start.take_line());
            if (!line.empty()) grid_.notes.emplace_back(line);
        }
        std::optional<char> delimiter = grid_.options.delimiter;
        Cursor next = start;
        std::string_view line = next.take_line();
        if (line.ends_with('"') && eat(line, "\"")) line = line.substr(0, line.size() - 1);
        if (eat_word(line, "sep=") && !line.empty() && is_ascii(line.front()) &&
            line.find_first_not_of(line.front()) == std::string_view::npos) {
            if (!delimiter) delimiter = line.front();
            start = next;
        }
        if (delimiter) return {start, *delimiter};
        return sample_with_best_delimiter(start, grid_.options, grid_.source);
    }

    void add_note(const Record& record, bool above_table) {
        grid_.notes.emplace_back(trim(record.text));
        if (above_table) line_above_ = record.text;
    }

    /// A line above the table that could be a broken row or header must not pass for a title.
    void check_title(const Record& record, const Sample& sample) const {
        if (record.text.starts_with('#')) return;
        if (record.flaw == Record::Flaw::open_quote) check_quotes(record);
        if (record.filled > 1 && (!grid_.has_header || !has_label(record))) {
            reject_title(record, sample);
        }
    }

    [[noreturn]] void reject_title(const Record& record, const Sample& sample) const {
        check_quotes(record);
        fail(
            "{}, line {}: {} has {} cells, but the rows below have {}; if it is no part of the "
            "table, set TableOptions::skip_lines",
            grid_.source, record.line, excerpt(record.text), record.filled, sample.filled);
    }

    void check_quotes(const Record& record) const {
        if (record.flaw == Record::Flaw::open_quote) {
            fail("{}, line {}: a quote is opened and never closed", grid_.source, record.line);
        }
        if (record.flaw == Record::Flaw::text_after_quote) {
            fail(
                "{}, line {}: text follows a closing quote; close each quote, and double those "
                "inside a cell",
                grid_.source, record.line);
        }
    }

    [[noreturn]] void reject_ragged(std::size_t line, std::size_t cells, std::size_t wanted) const {
        const bool split_number = cells > wanted && grid_.delimiter == ',';
        fail("{}, line {}: the row has {} cell{}, but line {} has {}{}", grid_.source, line, cells,
             cells == 1 ? "" : "s", model_line_, wanted,
             split_number ? "; a cell with a comma in it needs quotes" : "");
    }

    void check_shape(const Record& record) {
        check_quotes(record);
        if (record.filled > most_cells_) reject_ragged(record.line, record.filled, most_cells_);
        if (record.cells.size() < fewest_cells_) {
            fewest_cells_ = record.cells.size();
            shortest_line_ = record.line;
        }
        // A column without a name counts from the first row that fills it.
        columns_ = std::max(columns_, record.filled);
        if (fewest_cells_ < columns_) reject_ragged(shortest_line_, fewest_cells_, columns_);
    }

    void add_row(const Record& record) {
        check_shape(record);
        grid_.rows.push_back({static_cast<std::uint32_t>(grid_.bounds.size() - 1),
                              static_cast<std::uint32_t>(record.line)});
        for (const RawCell& cell : record.cells) {
            append_unquoted(grid_.characters, cell);
            grid_.bounds.push_back(static_cast<std::uint32_t>(grid_.characters.size()));
        }
    }

    /// NumPy and gnuplot files keep their header in a comment.
    void take_names_from_comment() {
        const std::size_t start = line_above_.find_first_not_of("#%/ ");
        if (start == 0 || start == std::string_view::npos) return;
        Record record;
        if (!Splitter{{line_above_.substr(start)}, grid_.delimiter}.next(record)) return;
        if (record.filled != columns_ || record.flaw != Record::Flaw::none || has_value(record)) {
            return;
        }
        grid_.names = texts_of(record);
        grid_.has_header = true;
    }

    void finish() {
        if (!grid_.has_header && !grid_.options.header) take_names_from_comment();
        grid_.names.resize(columns_);
        grid_.units.resize(columns_);
        for (std::string& unit : grid_.units) unit = bare_unit(unit);
    }

    Grid grid_;
    std::string_view line_above_;
    std::size_t columns_ = 0;
    std::size_t most_cells_ = 0;
    std::size_t model_line_ = 0;
    std::size_t fewest_cells_ = largest_table;
    std::size_t shortest_line_ = 0;
};

}  // namespace greybox::detail::io
