#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include <greybox/io/detail/date.hpp>
#include <greybox/io/detail/number.hpp>
#include <greybox/io/detail/splitter.hpp>
#include <greybox/io/detail/text.hpp>

// The top of a file as one delimiter cuts it: the evidence from which its layout is worked out.
namespace greybox::detail::io {

/// Whether a cell is a number, a date or a time of day.
inline bool is_value(const RawCell& cell) {
    const std::string_view text = trim(cell.text);
    return parse_number(text, '.') || parse_number(text, ',') || parse_date(text) ||
           parse_clock(text);
}

inline bool is_label(const RawCell& cell) {
    return !is_missing(trim(cell.text)) && !is_value(cell);
}

inline bool has_value(const Record& record) {
    for (const RawCell& cell : record.cells) {
        if (is_value(cell)) return true;
    }
    return false;
}

inline bool has_label(const Record& record) {
    for (const RawCell& cell : record.cells) {
        if (is_label(cell)) return true;
    }
    return false;
}

struct Sample {
    static constexpr std::size_t most_records = 200;

    char delimiter;
    /// Without comments.
    std::vector<Record> records;
    /// The commonest number of cells above one, if there is any.
    std::size_t width = 1;
    /// `width` without the cells that only a trailing delimiter makes.
    std::size_t filled = 1;

    Sample(Cursor start, char cut_at) : delimiter(cut_at) {
        Splitter splitter{start, delimiter};
        for (Record record; records.size() < most_records && splitter.next(record);) {
            if (!record.comment) records.push_back(record);
        }
        std::size_t most = 0;
        for (const Record& record : records) {
            const std::size_t count = count_of_width(record.cells.size());
            if (record.cells.size() > 1 && count >= most) {
                most = count;
                width = record.cells.size();
            }
        }
        for (const Record& record : records) {
            if (record.cells.size() == width && record.filled > filled) filled = record.filled;
        }
    }

    [[nodiscard]] std::size_t count_of_width(std::size_t cells) const {
        std::size_t count = 0;
        for (const Record& record : records) count += record.cells.size() == cells ? 1U : 0U;
        return count;
    }

    /// Whether a record has the shape of a row of this table.
    [[nodiscard]] bool fits(const Record& record) const {
        return record.cells.size() >= filled && record.filled <= width;
    }
};

}  // namespace greybox::detail::io
