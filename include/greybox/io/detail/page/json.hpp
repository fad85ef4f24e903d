#pragma once

// JSON that can stand inside a <script> element, with long columns of numbers packed.

#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include <greybox/core/time.hpp>
#include <greybox/io/detail/encoding.hpp>

namespace greybox::detail::page {

class Json {
public:
    /// A byte that is not UTF-8, or is a control character, is shown as \xNN.
    void value(std::string_view text) {
        separate();
        text_ += '"';
        while (!text.empty()) {
            const std::size_t valid = io::utf8_prefix(text);
            for (const char c : text.substr(0, valid)) character(c);
            if (valid == text.size()) break;
            escape("\\\\x", text[valid]);
            text.remove_prefix(valid + 1);
        }
        text_ += '"';
    }

    template <std::integral T>
    void value(T number) {
        separate();
        text_ += fmt::to_string(number);
    }

    /// NaN is null, and infinity a number too large to hold.
    void value(double number) {
        separate();
        text_ += std::isfinite(number) ? fmt::to_string(number)
                 : std::isnan(number)  ? "null"
                 : number > 0          ? "1e999"
                                       : "-1e999";
    }

    Json& key(std::string_view name) {
        value(name);
        text_ += ':';
        return *this;
    }

    /// Names and values, in turn.
    template <class Value, class... Rest>
    void fields(std::string_view name, const Value& first, const Rest&... rest) {
        key(name).value(first);
        if constexpr (sizeof...(rest) > 0) fields(rest...);
    }

    template <std::invocable Fill>
    void object(const Fill& fill) {
        separate();
        text_ += '{';
        fill();
        text_ += '}';
    }

    template <class Range, class Write>
    void array(const Range& range, const Write& write) {
        separate();
        text_ += '[';
        for (const auto& element : range) write(element);
        text_ += ']';
    }

    template <class Range, class Fill>
    void objects(const Range& range, const Fill& fill) {
        array(range, [&](const auto& element) { object([&] { fill(element); }); });
    }

    /// In base64, the eight bytes of each, the least significant first.
    template <class Range, class Row>
    void reals(const Range& rows, double Row::* column) {
        std::string bytes;
        for (const Row& row : rows) {
            const auto bits = std::bit_cast<std::uint64_t>(row.*column);
            for (unsigned shift = 0; shift < 64; shift += 8)
                bytes += static_cast<char>(bits >> shift);
        }
        base64(bytes);
    }

    /// In base64, the difference of each from the one before, in groups of seven bits. Zero repeats
    /// the last difference. Any other is four times its size, plus two if negative, plus one.
    template <class Range, class Row, std::integral T>
    void integers(const Range& rows, T Row::* column) {
        std::string bytes;
        Int128 previous = 0;
        Int128 repeated = 0;
        for (const Row& row : rows) {
            const Int128 difference = row.*column - std::exchange(previous, row.*column);
            Int128 code = difference < 0 ? -difference * 4 + 3 : difference * 4 + 1;
            if (difference == std::exchange(repeated, difference)) code = 0;
            for (; code >= 128; code /= 128) bytes += static_cast<char>(code % 128 + 128);
            bytes += static_cast<char>(code);
        }
        base64(bytes);
    }

    [[nodiscard]] std::string take() { return std::move(text_); }

private:
    void separate() {
        if (!text_.empty() && text_.back() != '{' && text_.back() != '[' && text_.back() != ':')
            text_ += ',';
    }

    void escape(std::string_view prefix, char c) {
        text_ += fmt::format("{}{:02x}", prefix, static_cast<unsigned char>(c));
    }

    /// With no '<', nothing can end the element or start a comment in it.
    void character(char c) {
        if (static_cast<unsigned char>(c) < ' ' || c == '\x7f') {
            escape("\\\\x", c);
        } else if (c == '"' || c == '\\' || c == '<') {
            escape("\\u00", c);
        } else {
            text_ += c;
        }
    }

    void base64(std::string_view bytes) {
        constexpr std::string_view digits =
            "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        separate();
        text_ += '"';
        for (std::size_t i = 0; i < bytes.size(); i += 3) {
            std::uint32_t group = 0;
            for (std::size_t j = i; j < i + 3; ++j)
                group =
                    group << 8U | (j < bytes.size() ? static_cast<unsigned char>(bytes[j]) : 0U);
            for (std::size_t j = 0; j < 4; ++j)
                text_ += i + j <= bytes.size() ? digits[group >> (18 - 6 * j) & 63U] : '=';
        }
        text_ += '"';
    }

    std::string text_;
};

}  // namespace greybox::detail::page
