#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Character handling that, unlike <cctype>, does not depend on the locale.
namespace greybox::detail::io {

inline constexpr std::string_view no_break_space = "\xC2\xA0";
inline constexpr std::string_view narrow_no_break_space = "\xE2\x80\xAF";
inline constexpr std::string_view thin_space = "\xE2\x80\x89";
inline constexpr std::string_view zero_width_space = "\xE2\x80\x8B";
inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr char lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

constexpr bool is_letter(char c) {
    return lower(c) >= 'a' && lower(c) <= 'z';
}

constexpr bool is_ascii(char c) {
    return static_cast<unsigned char>(c) < 0x80U;
}

constexpr bool is_continuation(char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U;
}

constexpr bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

constexpr bool contains(std::string_view text, char c) {
    return text.find(c) != std::string_view::npos;
}

constexpr bool equal_ignoring_case(std::string_view a, std::string_view b) {
    if (a.size() != b.size()) return false;
    for (std::size_t i = 0; i < a.size(); ++i) {
        if (lower(a[i]) != lower(b[i])) return false;
    }
    return true;
}

/// Removes `prefix` if the text starts with it.
constexpr bool eat(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
}

/// Removes the digits that the text starts with, and returns them.
constexpr std::string_view eat_digits(std::string_view& text) {
    std::size_t size = 0;
    while (size < text.size() && is_digit(text[size])) ++size;
    const std::string_view digits = text.substr(0, size);
    text.remove_prefix(size);
    return digits;
}

constexpr bool eat_space(std::string_view& text) {
    if (text.empty()) return false;
    if (is_ascii(text.front())) {
        if (text.front() != ' ' && text.front() != '\t') return false;
        text.remove_prefix(1);
        return true;
    }
    return eat(text, no_break_space) || eat(text, narrow_no_break_space) || eat(text, thin_space) ||
           eat(text, zero_width_space) || eat(text, byte_order_mark);
}

constexpr std::string_view trim(std::string_view text) {
    while (eat_space(text)) {
    }
    while (!text.empty()) {
        std::size_t start = text.size() - 1;
        while (start > 0 && is_continuation(text[start])) --start;
        std::string_view last = text.substr(start);
        if (!eat_space(last)) break;
        text = text.substr(0, start);
    }
    return text;
}

/// A name without padding, with single spaces, and with its ASCII and Latin-1 letters in lower
/// case.
inline std::string fold_name(std::string_view name) {
    std::string folded;
    name = trim(name);
    while (!name.empty()) {
        if (eat_space(name) || eat(name, "\n") || eat(name, "\r")) {
            if (!folded.ends_with(' ')) folded += ' ';
            continue;
        }
        const auto byte = static_cast<unsigned char>(name.front());
        const bool latin_capital = folded.ends_with('\xC3') && byte <= 0x9EU && byte != 0x97U;
        folded += latin_capital ? static_cast<char>(byte + 0x20U) : lower(name.front());
        name.remove_prefix(1);
    }
    return folded;
}

/// The places of the names that `name` may mean: the one that is spelt exactly so, or else all that
/// differ from it only in case and padding.
inline std::vector<std::size_t> names_like(std::string_view name,
                                           const std::vector<std::string>& names) {
    const std::string wanted = fold_name(name);
    std::vector<std::size_t> alike;
    std::vector<std::size_t> exact;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (fold_name(names[i]) == wanted) alike.push_back(i);
        if (names[i] == name) exact.push_back(i);
    }
    return exact.size() == 1 ? exact : alike;
}

/// A cell as a message shows it: in quotes, short, and on one line.
inline std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 60;
    std::string shown = "\"";
    for (const char c : text) {
        if (shown.size() > longest && !is_continuation(c)) return shown + "...\"";
        shown += static_cast<unsigned char>(c) < 0x20U ? ' ' : c;
    }
    return shown + '"';
}

/// The number of the line on which the text ends.
constexpr std::size_t last_line(std::string_view text) {
    std::size_t line = 1;
    char previous = '\0';
    for (const char c : text) {
        if (c == '\r' || (c == '\n' && previous != '\r')) ++line;
        previous = c;
    }
    return line;
}

/// Whether a spreadsheet would take the text for a formula or a directive, leading apostrophes
/// aside. The writer puts one more apostrophe before such text, and the reader takes one off.
constexpr bool is_formula_like(std::string_view text) {
    const std::size_t first = text.find_first_not_of('\'');
    if (first == std::string_view::npos) return false;
    return contains("=+-@\t\r", text[first]) || equal_ignoring_case(text.substr(first, 4), "sep=");
}

}  // namespace greybox::detail::io
