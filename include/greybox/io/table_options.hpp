#pragma once

#include <cstddef>
#include <optional>

namespace greybox {

/// How to read a date such as 01/02/03.
enum class DateOrder : unsigned char { day_first, month_first, year_first };

/// Settles what a file leaves open. Whatever is not set is worked out from the file.
struct TableOptions {
    /// A space stands for any run of spaces and tabs.
    std::optional<char> delimiter = std::nullopt;
    /// A point or a comma.
    std::optional<char> decimal_mark = std::nullopt;
    std::optional<DateOrder> date_order = std::nullopt;
    /// Whether the first row, after `skip_lines`, names the columns.
    std::optional<bool> header = std::nullopt;
    /// Lines at the top that are no part of the table.
    std::size_t skip_lines = 0;
    /// A larger file is an error. At most 1 GiB.
    std::size_t max_bytes = std::size_t{256} << 20U;
};

}  // namespace greybox
