#pragma once

#include <string_view>

#include <greybox/io/detail/date.hpp>
#include <greybox/io/detail/number.hpp>
#include <greybox/io/detail/text.hpp>

namespace greybox::detail::io {

/// Whether a column's name can do without quotes, because it cannot be taken for anything else.
inline bool is_plain_name(std::string_view name) {
    for (const char c : name) {
        if (!is_letter(c) && !is_digit(c) && !contains("_.[]/", c)) return false;
    }
    return !is_missing(name) && is_letter(name.front()) && !parse_plain_number(name) &&
           !parse_date(name);
}

}  // namespace greybox::detail::io
