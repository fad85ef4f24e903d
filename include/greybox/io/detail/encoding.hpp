#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/text.hpp>

// Turns the bytes of a file into UTF-8.
namespace greybox::detail::io {

inline void append_utf8(std::string& text, std::uint32_t code) {
    if (code < 0x80U) {
        text += static_cast<char>(code);
        return;
    }
    unsigned trailing = 1;
    if (code >= 0x800U) ++trailing;
    if (code >= 0x10000U) ++trailing;
    text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
    while (trailing-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * trailing)) & 0x3FU));
}

constexpr bool is_code_point(std::uint32_t code) {
    return code < 0xD800U || (code > 0xDFFFU && code <= 0x10FFFFU);
}

/// How many bytes at the start are well-formed UTF-8.
constexpr std::size_t utf8_prefix(std::string_view bytes) {
    constexpr std::array<std::uint32_t, 4> smallest{0, 0x80, 0x800, 0x10000};
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        const std::uint32_t lead = static_cast<unsigned char>(bytes[at]);
        if (lead < 0x80U) continue;
        std::size_t trailing = 1;
        if (lead >= 0xE0U) ++trailing;
        if (lead >= 0xF0U) ++trailing;
        if (lead < 0xC0U || lead > 0xF4U || at + trailing >= bytes.size()) return at;
        std::uint32_t code = lead & (0x3FU >> trailing);
        for (const char c : bytes.substr(at + 1, trailing)) {
            if (!is_continuation(c)) return at;
            code = (code << 6U) | (static_cast<unsigned char>(c) & 0x3FU);
        }
        if (code < smallest[trailing] || !is_code_point(code)) return at;
        at += trailing;
    }
    return bytes.size();
}

inline std::string from_windows_1252(std::string_view bytes) {
    // The only block in which the code page differs from Latin-1.
    constexpr std::u16string_view from_0x80 =
        u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD"
        u"\u017D\uFFFD\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A"
        u"\u0153\uFFFD\u017E\u0178";
    std::string text;
    text.reserve(bytes.size());
    for (const char c : bytes) {
        const std::uint32_t byte = static_cast<unsigned char>(c);
        append_utf8(text, byte >= 0x80U && byte < 0xA0U ? from_0x80[byte - 0x80U] : byte);
    }
    return text;
}

/// Text that is not all UTF-8 is Windows-1252, unless most of it is: then a few characters were
/// pasted in from that code page.
inline std::string from_mixed(std::string_view bytes) {
    std::string text;
    std::size_t sequences = 0;
    std::size_t strays = 0;
    for (std::string_view rest = bytes; !rest.empty();) {
        const std::string_view valid = rest.substr(0, utf8_prefix(rest));
        const std::string_view stray = rest.substr(valid.size(), 1);
        for (const char c : valid) sequences += !is_ascii(c) && !is_continuation(c) ? 1U : 0U;
        strays += stray.size();
        text += valid;
        text += from_windows_1252(stray);
        rest.remove_prefix(valid.size() + stray.size());
    }
    if (sequences < strays) return from_windows_1252(bytes);
    return text;
}

/// Decodes UTF-16 or UTF-32, whose units are `width` bytes wide.
inline std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian,
                             std::string_view source) {
    std::string text;
    text.reserve(bytes.size() / width);
    const auto broken = [&] {
        fail("{}, line {}: the UTF-{} text is damaged or cut short; save it again as UTF-8", source,
             last_line(text), width * 8);
    };
    const auto next_unit = [&] {
        if (bytes.size() < width) broken();
        std::uint32_t unit = 0;
        for (std::size_t i = 0; i < width; ++i) {
            unit = (unit << 8U) | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
        }
        bytes.remove_prefix(width);
        return unit;
    };
    while (!bytes.empty()) {
        std::uint32_t code = next_unit();
        if (width == 2 && code >= 0xD800U && code < 0xDC00U) {
            const std::uint32_t low = next_unit();
            if (low < 0xDC00U || low > 0xDFFFU) broken();
            code = 0x10000U + ((code - 0xD800U) << 10U) + (low - 0xDC00U);
        }
        if (!is_code_point(code)) broken();
        append_utf8(text, code);
    }
    return text;
}

inline void reject_other_formats(std::string_view bytes, std::string_view source) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 7> signatures{{
        {"PK\x03\x04", "a workbook (.xlsx, .ods) or a zip archive"},
        {"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)"},
        {"\x1F\x8B", "a gzip archive"},
        {"%PDF-", "a PDF document"},
        {"<?xml", "an XML document"},
        {"<!doctype", "a web page"},
        {"<html", "a web page"},
    }};
    for (const auto& [signature, kind] : signatures) {
        if (equal_ignoring_case(bytes.substr(0, signature.size()), signature)) {
            fail("{}: this is {}, not a text table; save or unpack it as CSV", source, kind);
        }
    }
}

inline std::string to_utf8(std::string_view bytes, std::string_view source) {
    if (eat(bytes, {"\xFF\xFE\0\0", 4})) return from_wide(bytes, 4, false, source);
    if (eat(bytes, {"\0\0\xFE\xFF", 4})) return from_wide(bytes, 4, true, source);
    if (eat(bytes, "\xFF\xFE")) return from_wide(bytes, 2, false, source);
    if (eat(bytes, "\xFE\xFF")) return from_wide(bytes, 2, true, source);

    // Digits and delimiters in unmarked UTF-16 have a zero in every other byte.
    const std::string_view head = bytes.substr(0, 4096);
    std::array<std::size_t, 2> zeros{};
    for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1U : 0U;
    for (const std::size_t side : {0U, 1U}) {
        if (zeros[side] * 5 > head.size() && zeros[side] > 8 * zeros[1 - side]) {
            return from_wide(bytes, 2, side == 0, source);
        }
    }

    const bool marked = eat(bytes, byte_order_mark);
    const std::size_t valid = utf8_prefix(bytes);
    if (valid == bytes.size()) return std::string{bytes};
    if (marked) {
        fail("{}, line {}: the file is marked as UTF-8, but this line is not; save it again",
             source, last_line(bytes.substr(0, valid)));
    }
    return from_mixed(bytes);
}

/// Whether no text file would hold this character.
constexpr bool is_binary(char c) {
    return static_cast<unsigned char>(c) < 0x09U;
}

inline std::string decode(std::string_view bytes, std::string_view source) {
    reject_other_formats(bytes, source);
    std::string text = to_utf8(bytes, source);
    if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (is_binary(text[i])) {
            fail("{}, line {}: the byte {:#04x} is binary data, not text; save the table as CSV",
                 source, last_line(std::string_view{text}.substr(0, i)), int{text[i]});
        }
    }
    return text;
}

}  // namespace greybox::detail::io
