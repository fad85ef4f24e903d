#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <greybox/io/detail/text.hpp>

// Reads one trimmed cell as a number.
namespace greybox::detail::io {

constexpr bool is_missing(std::string_view cell) {
    if (cell.empty()) return true;
    if (is_digit(cell.front())) return false;
    constexpr std::array<std::string_view, 14> spellings{
        "na",   "n/a",  "n.a.", "#n/a", "<na>",         "nan",          "nat",
        "null", "none", "-",    "--",   "\xE2\x80\x93", "\xE2\x80\x94", "?"};
    for (const std::string_view spelling : spellings) {
        if (equal_ignoring_case(cell, spelling)) return true;
    }
    return false;
}

inline std::optional<double> parse_plain_number(std::string_view text) {
    double value = 0;
    const char* const first = text.data();
    const char* const last = first + text.size();
    const auto [stop, error] = std::from_chars(first, last, value);
    if (error != std::errc{} || stop != last) return std::nullopt;
    return value;
}

constexpr bool eat_minus(std::string_view& text) {
    return eat(text, "-") || eat(text, "\xE2\x88\x92") || eat(text, "\xE2\x80\x93");
}

constexpr bool eat_thousands_separator(std::string_view& text, char decimal_mark) {
    return eat(text, decimal_mark == '.' ? "," : ".") || eat(text, "'") ||
           eat(text, "\xE2\x80\x99") || eat_space(text);
}

/// Thousands separators count only between groups of exactly three digits. A value that no double
/// holds is no number.
inline std::optional<double> parse_number(std::string_view cell, char decimal_mark) {
    if (decimal_mark == '.' || !contains(cell, '.')) {
        if (const auto value = parse_plain_number(cell)) return value;
    }
    std::string plain;
    if (eat_minus(cell)) {
        plain += '-';
    } else {
        eat(cell, "+");
    }
    if (equal_ignoring_case(cell, "inf") || cell == "\xE2\x88\x9E") {
        return parse_plain_number(plain + "inf");
    }
    const std::string_view leading = eat_digits(cell);
    plain += leading;
    if (!leading.empty() && leading.size() <= 3 && leading.front() != '0') {
        while (eat_thousands_separator(cell, decimal_mark)) {
            const std::string_view group = eat_digits(cell);
            if (group.size() != 3) return std::nullopt;
            plain += group;
        }
    }
    if (eat(cell, {&decimal_mark, 1})) {
        plain += '.';
        plain += eat_digits(cell);
    }
    if (eat(cell, "e") || eat(cell, "E")) {
        plain += eat_minus(cell) ? "e-" : "e";
        eat(cell, "+");
        plain += eat_digits(cell);
    }
    return cell.empty() ? parse_plain_number(plain) : std::nullopt;
}

/// Which decimal marks make a number of a cell.
enum class Spelling : unsigned char {
    text,
    plain,   ///< 12, or missing: the mark does not matter.
    point,   ///< 1.5
    comma,   ///< 1,5
    either,  ///< 1,234 or 1.234: the mark changes the value.
};

inline Spelling spelling_of(std::string_view cell) {
    if (is_missing(cell)) return Spelling::plain;
    const bool point = parse_number(cell, '.').has_value();
    if (!contains(cell, '.') && !contains(cell, ',')) {
        return point ? Spelling::plain : Spelling::text;
    }
    if (parse_number(cell, ',')) return point ? Spelling::either : Spelling::comma;
    return point ? Spelling::point : Spelling::text;
}

}  // namespace greybox::detail::io
