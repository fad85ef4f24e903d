#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include <greybox/core/time.hpp>
#include <greybox/io/detail/encoding.hpp>
#include <greybox/io/detail/plain_name.hpp>
#include <greybox/io/detail/row_file.hpp>
#include <greybox/io/detail/text.hpp>

// Spells values as CSV cells.
namespace greybox::detail::io {

/// A character is neither clearly text nor clearly a number, and a long double would not come back.
template <class T>
concept CsvNumber = std::same_as<T, double> || std::same_as<T, float> ||
                    (std::integral<T> && !std::same_as<T, char> && sizeof(T) <= 8);

template <class T>
concept CsvCell = CsvNumber<T> || std::convertible_to<const T&, Time> ||
                  std::convertible_to<const T&, std::string_view>;

template <CsvNumber Number>
void write_number(RowFile& file, Number number) {
    std::array<char, 32> digits{};
    char* const first = digits.data();
    // A float is widened, because the reader gives doubles and must give this very value. The
    // unary plus makes an integer of a bool.
    using Wide = std::conditional_t<std::floating_point<Number>, double, decltype(+number)>;
    const auto result = std::to_chars(first, first + digits.size(), static_cast<Wide>(number));
    file.append({first, static_cast<std::size_t>(result.ptr - first)});
}

/// Exact wherever a tick is a decimal fraction of at most 20 places, and finer than a tick
/// otherwise.
inline void write_seconds(RowFile& file, Time time) {
    if (time == never) {
        file.append("inf");
        return;
    }
    constexpr auto per_second = static_cast<std::uint64_t>(Time::ticks_per_second);
    auto ticks = static_cast<std::uint64_t>(time.ticks());
    if (time.ticks() < 0) {
        file.append('-');
        ticks = 0 - ticks;
    }
    write_number(file, ticks / per_second);
    using Wide = std::conditional_t<(per_second < UINT64_MAX / 10), std::uint64_t, UInt128>;
    Wide rest = ticks % per_second;
    if (rest != 0) file.append('.');
    for (int place = 0; place < 20 && rest != 0; ++place) {
        rest *= 10;
        file.append(static_cast<char>('0' + rest / per_second));
        rest %= per_second;
    }
}

/// Anything else would make the reader refuse the whole file, or decode it wrongly.
constexpr bool is_writable(std::string_view text) {
    for (const char c : text) {
        if (is_binary(c)) return false;
    }
    return utf8_prefix(text) == text.size();
}

inline void write_text(RowFile& file, std::string_view text) {
    file.append(is_formula_like(text) ? "\"'" : "\"");
    for (const char c : text) {
        if (c == '"') file.append(c);
        file.append(c);
    }
    file.append('"');
}

inline void write_name(RowFile& file, std::string_view name) {
    if (is_plain_name(name)) {
        file.append(name);
    } else {
        write_text(file, name);
    }
}

}  // namespace greybox::detail::io
