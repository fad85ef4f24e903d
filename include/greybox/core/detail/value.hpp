#pragma once

// What the library needs to know about the values on ports. Eigen's types are recognised by their
// shape, so that a program without them does not pay for compiling Eigen.

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <iterator>
#include <type_traits>

namespace greybox::detail {

/// Elements side by side in memory: an Eigen matrix, a std::vector, a std::array, a string.
template <class T>
concept Contiguous = requires(const T& value) {
    requires std::is_pointer_v<decltype(value.data())>;
    { value.size() } -> std::integral;
};

template <class T>
concept Matrix = Contiguous<T> && requires(const T& value) { value.rows(); };

template <Contiguous T>
using Element = std::remove_cvref_t<decltype(*std::declval<const T&>().data())>;

template <Contiguous T>
std::size_t element_count(const T& value) {
    return static_cast<std::size_t>(value.size());
}

/// A value-initialised T. Eigen leaves the elements of such a matrix unset, so they are zeroed.
template <class T>
constexpr T blank() {
    T value{};
    if constexpr (Matrix<T> && requires { value.setZero(); }) value.setZero();
    return value;
}

template <class T>
bool has_nan(const T& value) {
    if constexpr (std::floating_point<T>) {
        return std::isnan(value);
    } else if constexpr (Contiguous<T>) {
        for (std::size_t i = 0; i < element_count(value); ++i) {
            if (has_nan(value.data()[i])) return true;
        }
    }
    return false;
}

/// True only if no model could tell the two apart. `==` does not promise that (0.0 == -0.0), so
/// bits are compared, and a type whose bits cannot be compared always counts as changed.
template <class T>
bool identical(const T& a, const T& b) {
    if constexpr (std::is_empty_v<T>) {
        return true;
    } else if constexpr (Contiguous<T>) {
        if (a.size() != b.size()) return false;
        if constexpr (Matrix<T>) {
            if (a.rows() != b.rows()) return false;
        }
        for (std::size_t i = 0; i < element_count(a); ++i) {
            if (!identical(a.data()[i], b.data()[i])) return false;
        }
        return true;
    } else if constexpr (std::is_trivially_copyable_v<T>) {
        // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): padding can only say "changed".
        return std::memcmp(&a, &b, sizeof(T)) == 0;
    } else {
        return false;
    }
}

}  // namespace greybox::detail
