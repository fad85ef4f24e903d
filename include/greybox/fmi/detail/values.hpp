#pragma once

// Gives values the type that a variable has.

#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/words.hpp>
#include <greybox/fmi/value.hpp>

namespace greybox::fmi::detail {

using greybox::detail::fail;

/// One 64-bit real that has a value at all times.
inline bool is_real(const Variable& variable) {
    return variable.type == Type::float64 && variable.dimensions.empty() && !variable.clocked;
}

template <class T>
inline constexpr bool is_array = false;
template <class T>
inline constexpr bool is_array<std::vector<T>> = true;

/// Like std::visit with one variant and no result, at a tenth of its compile time.
template <class Variant, class Use, std::size_t... I>
void with_active(Variant& variant, Use& use, std::index_sequence<I...> /*alternatives*/) {
    ((variant.index() == I ? void(use(*std::get_if<I>(&variant))) : void()), ...);
}

template <class Variant, class Use>
void with_active(Variant& variant, Use&& use) {
    with_active(variant, use, std::make_index_sequence<std::variant_size_v<Variant>>{});
}

/// The elements of an array, or the value as an array of one.
template <class T>
auto elements(T& value) {
    if constexpr (is_array<std::remove_const_t<T>>) {
        return std::span(value);
    } else {
        return std::span<T>(&value, 1);
    }
}

/// A value of the variable's type and size, with zeros in it.
inline Value blank_value(const Variable& variable, std::size_t count) {
    const auto make = [&]<class T>(T one) -> Value {
        if (variable.dimensions.empty()) return one;
        return std::vector<std::conditional_t<std::is_same_v<T, bool>, std::int64_t, T>>(count);
    };
    switch (variable.type) {
        case Type::float32:
        case Type::float64:
            return make(0.0);
        case Type::uint64:
            return make(std::uint64_t{0});
        case Type::boolean:
        case Type::clock:
            return make(false);
        case Type::string:
            return make(std::string());
        case Type::binary:
            return make(Binary());
        default:
            return make(std::int64_t{0});
    }
}

template <class T>
bool parse_number(std::string_view word, T& number) {
    if (word.starts_with('+')) word.remove_prefix(1);
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    return error == std::errc{} && end == word.data() + word.size();
}

/// Exactly, but for an integer that becomes a real.
template <class To, class From>
    requires std::is_arithmetic_v<To> && std::is_arithmetic_v<From>
To convert(const From& from) {
    if constexpr (std::floating_point<From> && !std::floating_point<To>) {
        if (from == std::trunc(from) && from >= -0x1p63 && from < 0x1p64) {
            return from < 0 ? convert<To>(static_cast<std::int64_t>(from))
                            : convert<To>(static_cast<std::uint64_t>(from));
        }
        fail("{} is not a whole number of the variable's type", from);
    } else if constexpr (std::same_as<From, bool> || std::floating_point<To>) {
        return static_cast<To>(from);
    } else if constexpr (std::same_as<To, bool>) {
        if (from != 0 && from != 1) fail("{} is not true, false, 1 or 0", from);
        return from == 1;
    } else {
        if (!std::in_range<To>(from)) fail("{} is out of the range of the variable's type", from);
        return static_cast<To>(from);
    }
}

template <class To, class From>
To convert(const From& from) {
    if constexpr (std::same_as<To, From>) {
        return from;
    } else if constexpr (std::same_as<From, std::string> && std::same_as<To, Binary>) {
        Binary binary;
        for (std::size_t i = 0; i < from.size(); i += 2) {
            std::uint8_t& byte = binary.bytes.emplace_back();
            if (from.size() % 2 != 0 ||
                std::from_chars(&from[i], &from[i] + 2, byte, 16).ptr != &from[i] + 2) {
                fail("'{}' is not pairs of hexadecimal digits", from);
            }
        }
        return binary;
    } else if constexpr (std::same_as<From, std::string> && std::is_arithmetic_v<To>) {
        const std::vector<std::string> words = words_of<std::string>(from);
        const std::string word = words.size() == 1 ? words[0] : "";
        if (!std::floating_point<To> && (word == "true" || word == "false"))
            return convert<To>(word == "true");
        if (std::int64_t whole = 0; !std::floating_point<To> && parse_number(word, whole))
            return convert<To>(whole);
        if (std::uint64_t whole = 0; !std::floating_point<To> && parse_number(word, whole))
            return convert<To>(whole);
        if (double real = 0; parse_number(word, real) && !std::isnan(real))
            return convert<To>(real);
        fail("'{}' is not a number", from);
    } else {
        fail("the value is not of the variable's type");
    }
}

inline std::size_t size_of(const Value& value) {
    std::size_t size = 0;
    with_active(value, [&](const auto& typed) { size = elements(typed).size(); });
    return size;
}

/// Element `i` of `from`, as a To.
template <class To>
To element_of(const Value& from, std::size_t i) {
    To result{};
    with_active(from, [&](const auto& typed) { result = convert<To>(elements(typed)[i]); });
    return result;
}

/// Puts `from` into `to`, whose type and size stay. One element stands for all of an array, and
/// text may hold an array's numbers with spaces between them.
inline void assign(Value& to, const Value& from) {
    const bool numbers = std::holds_alternative<std::vector<double>>(to) ||
                         std::holds_alternative<std::vector<std::int64_t>>(to) ||
                         std::holds_alternative<std::vector<std::uint64_t>>(to);
    if (const auto* text = std::get_if<std::string>(&from); text != nullptr && numbers) {
        assign(to, words_of<std::string>(*text));
        return;
    }
    const std::size_t given = size_of(from);
    if (const std::size_t size = size_of(to); given != size && given != 1) {
        if (size == 1) fail("it is one value, but {} are given", given);
        fail("the array has {} elements, but {} are given", size, given);
    }
    with_active(to, [&](auto& typed) {
        std::size_t i = 0;
        for (auto& element : elements(typed))
            element = element_of<std::remove_reference_t<decltype(element)>>(from, i++ % given);
    });
}

}  // namespace greybox::fmi::detail
