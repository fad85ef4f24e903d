#pragma once

// The numbers and the text in a port's value, for recording it and for iterating a loop.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/core/detail/value.hpp>
#include <greybox/core/time.hpp>

namespace greybox::detail {

using Cell = std::variant<double, std::int64_t, std::uint64_t, std::string_view>;

template <class T>
consteval bool holds_cells() {
    if constexpr (Contiguous<T>) {
        return holds_cells<Element<T>>();
    } else {
        return std::is_arithmetic_v<T> || std::is_enum_v<T> || std::same_as<T, Time>;
    }
}

/// Appends the numbers or the text in a value. Other types have none.
template <class T>
void flatten(const T& value, std::vector<Cell>& cells) {
    if constexpr (std::floating_point<T>) {
        cells.emplace_back(static_cast<double>(value));
    } else if constexpr (std::unsigned_integral<T>) {
        cells.emplace_back(static_cast<std::uint64_t>(value));
    } else if constexpr (std::integral<T> || std::is_enum_v<T>) {
        cells.emplace_back(static_cast<std::int64_t>(value));
    } else if constexpr (std::same_as<T, Time>) {
        cells.emplace_back(value.seconds());
    } else if constexpr (std::convertible_to<const T&, std::string_view> && Contiguous<T>) {
        cells.emplace_back(std::string_view(value));
    } else if constexpr (Contiguous<T>) {
        for (std::size_t i = 0; i < element_count(value); ++i) flatten(value.data()[i], cells);
    }
}

/// Takes a number from `next` for each double that `flatten` would give.
template <class T>
void unflatten(T& value, const double*& next) {
    using Plain = std::remove_const_t<T>;
    if constexpr (std::floating_point<Plain> || std::same_as<Plain, Time>) {
        if constexpr (std::same_as<T, Time>) value = Time::from_seconds(*next);
        if constexpr (std::floating_point<T> && !std::is_const_v<T>) value = static_cast<T>(*next);
        ++next;
    } else if constexpr (Contiguous<Plain>) {
        for (std::size_t i = 0; i < element_count(value); ++i) unflatten(value.data()[i], next);
    }
}

}  // namespace greybox::detail
