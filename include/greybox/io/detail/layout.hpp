#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include <greybox/io/detail/plain_name.hpp>
#include <greybox/io/detail/sample.hpp>
#include <greybox/io/detail/unit.hpp>

// Tells the title, the header and the units from the data.
namespace greybox::detail::io {

/// Places among the records of a sample.
struct Layout {
    std::optional<std::size_t> header;
    std::optional<std::size_t> units;
    std::size_t first_row = 0;
};

/// The columns that hold values further down are the yardstick: a row with labels in them is not
/// data.
class LayoutFinder {
public:
    explicit LayoutFinder(const Sample& sample) : sample_(sample), records_(sample.records) {
        for (std::size_t column = 0; column < sample.filled; ++column) survey(column);
        while (first_data_ < records_.size() && !is_data(first_data_)) ++first_data_;
    }

    [[nodiscard]] Layout find(std::optional<bool> has_header) const {
        Layout layout;
        if (has_header == false) return layout;
        layout.header = has_header ? std::optional<std::size_t>{0} : find_header();
        if (!layout.header) {
            layout.first_row = first_row_without_header();
            return layout;
        }
        layout.first_row = *layout.header + 1;
        if (is_units_row(layout.first_row, records_[*layout.header])) {
            layout.units = layout.first_row++;
        }
        return layout;
    }

private:
    struct ValueColumn {
        std::size_t index;
        bool quoted;
    };

    void survey(std::size_t column) {
        std::size_t values = 0;
        std::size_t labels = 0;
        bool quoted = false;
        for (std::size_t i = records_.size() / 2; i < records_.size(); ++i) {
            if (!sample_.fits(records_[i])) continue;
            const RawCell& cell = records_[i].cells[column];
            if (is_value(cell)) {
                ++values;
                quoted = quoted || (cell.quoted && i > 0);
            } else if (is_label(cell)) {
                ++labels;
            }
        }
        if (values > 0 && values >= labels) value_columns_.push_back({column, quoted});
    }

    struct Counts {
        std::size_t values = 0;
        std::size_t labels = 0;
    };

    [[nodiscard]] Counts count(std::size_t index) const {
        Counts counts;
        for (const ValueColumn& column : value_columns_) {
            const RawCell& cell = records_[index].cells[column.index];
            // Quotes mark "2020" as a name, if the numbers under it do without them.
            const bool name =
                index == 0 && cell.quoted && !column.quoted && !contains(cell.text, ',');
            if (name || is_label(cell)) {
                ++counts.labels;
            } else if (is_value(cell)) {
                ++counts.values;
            }
        }
        return counts;
    }

    [[nodiscard]] bool is_data(std::size_t index) const {
        if (!sample_.fits(records_[index])) return false;
        const Counts counts = count(index);
        return counts.values > 0 && counts.labels == 0;
    }

    /// A spreadsheet pads a title with delimiters, but fills only its first cell.
    [[nodiscard]] bool spans_table(const Record& record) const {
        return sample_.fits(record) && (record.filled > 1 || sample_.filled == 1) &&
               has_label_or_quote(record);
    }

    static bool has_label_or_quote(const Record& record) {
        return has_label(record) || contains(record.text, '"');
    }

    static bool quotes_needlessly(const Record& header) {
        for (const RawCell& cell : header.cells) {
            if (cell.quoted && is_plain_name(cell.text)) return true;
        }
        return false;
    }

    /// Of two rows of labels, the first is the header unless it shows signs of being a title. The
    /// second then stays in the table, where asking for numbers reports it.
    [[nodiscard]] bool is_title_of(std::size_t first, std::size_t second) const {
        const Record& upper = records_[first];
        const Record& below = records_[second];
        if (value_columns_.empty() || is_units_row(second, upper)) return false;
        if (count(second).labels < value_columns_.size()) return false;
        if (value_columns_.size() == 1 && value_columns_.front().index != 0) return false;
        return below.after_empty_row || sample_.delimiter == ' ' || upper.text.starts_with('#') ||
               (upper.spaced && !below.spaced) || upper.filled < below.filled;
    }

    [[nodiscard]] std::optional<std::size_t> find_header() const {
        std::optional<std::size_t> header;
        std::optional<std::size_t> with_numeric_names;
        for (std::size_t i = 0; i < first_data_; ++i) {
            if (!spans_table(records_[i])) continue;
            if (count(i).values > 0) {
                if (!with_numeric_names) with_numeric_names = i;
            } else if (!header || is_title_of(*header, i)) {
                header = i;
            }
        }
        return header ? header : with_numeric_names;
    }

    [[nodiscard]] std::size_t first_row_without_header() const {
        std::size_t index = 0;
        while (index < first_data_ && has_label(records_[index])) ++index;
        return index;
    }

    [[nodiscard]] bool is_units_row(std::size_t index, const Record& header) const {
        if (index + 1 >= records_.size() || !sample_.fits(records_[index])) return false;
        const Record& record = records_[index];
        const bool all_quoted = quotes_needlessly(header);
        std::size_t dashes = 0;
        for (std::size_t i = 0; i < record.filled; ++i) {
            const RawCell& cell = record.cells[i];
            // Quotes mark text, unless the program that wrote the file quotes everything.
            if (cell.quoted && !all_quoted) return false;
            const std::string_view text = trim(cell.text);
            if (is_dashes(text)) {
                ++dashes;
            } else if (!text.empty() && !is_unit(text)) {
                return false;
            }
        }
        return !value_columns_.empty() && (dashes > 1 || count(index).labels > 0);
    }

    const Sample& sample_;
    const std::vector<Record>& records_;
    std::vector<ValueColumn> value_columns_;
    std::size_t first_data_ = 0;
};

}  // namespace greybox::detail::io
