#pragma once

// The bytes of a saved learner. Numbers are little-endian, whole numbers of any type take 8 bytes
// alone and their own size in a vector, and a length goes before text, a vector or a matrix.

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <greybox/core/error.hpp>

namespace greybox::learn {
namespace detail {

using greybox::detail::fail;

static_assert(std::endian::native == std::endian::little,
              "greybox: saving needs a little-endian machine");

template <class T>
concept Number = std::floating_point<T> || (std::integral<T> && !std::same_as<T, bool>);

}  // namespace detail

/// Appends numbers, text, vectors of either, and Eigen matrices.
class Writer {
public:
    template <class... Ts>
    void operator()(const Ts&... values) {
        (put(values), ...);
    }

    [[nodiscard]] const std::string& bytes() const { return bytes_; }

private:
    template <detail::Number T>
    void raw(const T* data, std::size_t count) {
        if (count != 0) bytes_.append(reinterpret_cast<const char*>(data), count * sizeof(T));
    }

    template <class T>
        requires std::is_arithmetic_v<T>
    void put(T value) {
        using Stored = std::conditional_t<
            std::floating_point<T>, T,
            std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>>;
        const auto stored = static_cast<Stored>(value);
        raw(&stored, 1);
    }

    void put(std::string_view text) {
        put(text.size());
        bytes_.append(text);
    }

    template <class T>
    void put(const std::vector<T>& values) {
        put(values.size());
        if constexpr (detail::Number<T>) {
            raw(values.data(), values.size());
        } else {
            for (const T& value : values) put(value);
        }
    }

    template <class Derived>
    void put(const Eigen::PlainObjectBase<Derived>& matrix) {
        (*this)(matrix.rows(), matrix.cols());
        raw(matrix.data(), static_cast<std::size_t>(matrix.size()));
    }

    std::string bytes_;
};

/// Reads what a Writer wrote, into the same types. No length is believed before it is checked
/// against the bytes that are left.
class Reader {
public:
    explicit Reader(std::string_view bytes) : bytes_(bytes) {}

    template <class... Ts>
    void operator()(Ts&... values) {
        (get(values), ...);
    }

    /// For whatever else must hold if the values are to be safe to use.
    static void require(bool holds, std::string_view what) {
        if (!holds) detail::fail("the saved data is damaged: {}", what);
    }

    [[nodiscard]] bool at_end() const { return bytes_.empty(); }

private:
    template <detail::Number T>
    void raw(T* data, std::size_t count) {
        require(count <= bytes_.size() / sizeof(T), "it ends too soon");
        bytes_.copy(reinterpret_cast<char*>(data), count * sizeof(T));
        bytes_.remove_prefix(count * sizeof(T));
    }

    std::size_t length(std::size_t bytes_each) {
        std::size_t count = 0;
        get(count);
        require(count <= bytes_.size() / bytes_each, "it ends too soon");
        return count;
    }

    template <class T>
        requires std::is_arithmetic_v<T>
    void get(T& value) {
        if constexpr (std::floating_point<T>) {
            raw(&value, 1);
        } else {
            using Stored = std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>;
            Stored stored = 0;
            raw(&stored, 1);
            value = static_cast<T>(stored);
            require(static_cast<Stored>(value) == stored, "a number is out of range");
        }
    }

    void get(std::string& text) {
        const std::size_t count = length(1);
        text = bytes_.substr(0, count);
        bytes_.remove_prefix(text.size());
    }

    template <class T>
    void get(std::vector<T>& values) {
        if constexpr (detail::Number<T>) {
            values.resize(length(sizeof(T)));
            raw(values.data(), values.size());
        } else {
            values.resize(length(sizeof(std::uint64_t)));
            for (T& value : values) get(value);
        }
    }

    template <class Derived>
    void get(Eigen::PlainObjectBase<Derived>& matrix) {
        std::uint32_t rows = 0;
        std::uint32_t columns = 0;
        (*this)(rows, columns);
        const std::uint64_t count = std::uint64_t{rows} * columns;
        require(count <= bytes_.size() / sizeof(typename Derived::Scalar), "it ends too soon");
        const auto fits = [](int fixed, std::uint32_t size) {
            return fixed == Eigen::Dynamic || std::cmp_equal(fixed, size);
        };
        require(fits(Derived::RowsAtCompileTime, rows) && fits(Derived::ColsAtCompileTime, columns),
                "a matrix has the wrong shape");
        matrix.resize(rows, columns);
        raw(matrix.data(), count);
    }

    std::string_view bytes_;
};

}  // namespace greybox::learn
