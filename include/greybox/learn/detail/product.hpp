#pragma once

#include <concepts>
#include <cstddef>

#include <greybox/learn/detail/simd.hpp>

namespace greybox::learn::detail {

/// C += scale A B. The rows of B and C are contiguous. A has two strides, so it may be a transpose.
template <std::floating_point T>
struct Product {
    std::size_t rows, depth, columns;  // A is rows by depth, and B is depth by columns
    const T* a;
    std::size_t a_row, a_column;
    const T* b;
    std::size_t b_row;
    T* c;
    std::size_t c_row;
    T scale = 1;

    /// `Rows` by `Packs` vectors of C, which stay in registers.
    template <std::size_t Bytes, std::size_t Rows, std::size_t Packs>
    [[gnu::always_inline]] void tile(std::size_t row, std::size_t column) const {
        using P = Pack<T, Bytes>;
        constexpr std::size_t lanes = Bytes / sizeof(T);
        P sums[Rows][Packs] = {};
        const T* left = a + row * a_row;
        const T* right = b + column;
        for (std::size_t k = 0; k < depth; ++k) {
            P line[Packs];
#pragma GCC unroll 4
            for (std::size_t j = 0; j < Packs; ++j) load(line[j], right + k * b_row + j * lanes);
#pragma GCC unroll 4
            for (std::size_t i = 0; i < Rows; ++i) {
                const T factor = left[i * a_row + k * a_column];
#pragma GCC unroll 4
                for (std::size_t j = 0; j < Packs; ++j) sums[i][j] += factor * line[j];
            }
        }
#pragma GCC unroll 4
        for (std::size_t i = 0; i < Rows; ++i) {
#pragma GCC unroll 4
            for (std::size_t j = 0; j < Packs; ++j) {
                T* const place = c + (row + i) * c_row + column + j * lanes;
                P old;
                load(old, place);
                old += scale * sums[i][j];
                store(place, old);
            }
        }
    }

    /// As many strips of this width as fit, from `column` on.
    template <std::size_t Bytes, std::size_t Packs>
    [[gnu::always_inline]] void strips(std::size_t& column) const {
        constexpr std::size_t width = Packs * Bytes / sizeof(T);
        for (; column + width <= columns; column += width) {
            std::size_t row = 0;
            for (; row + 4 <= rows; row += 4) tile<Bytes, 4, Packs>(row, column);
            for (; row < rows; ++row) tile<Bytes, 1, Packs>(row, column);
        }
    }

    template <std::size_t Bytes>
    [[gnu::always_inline]] void operator()(Width<Bytes> /*width*/) const {
        std::size_t column = 0;
        if constexpr (Bytes == 64) strips<Bytes, 4>(column);  // there are 32 registers
        strips<Bytes, 2>(column);
        strips<Bytes, 1>(column);
        strips<sizeof(T), 1>(column);
    }
};

/// Each element is summed in the same order at every width. It is quickest where the columns are a
/// multiple of 64 bytes, and 256 bytes of each row of B fit in the cache together.
template <std::floating_point T>
void add_product(const Product<T>& product) {
    with_vectors(product);
}

}  // namespace greybox::learn::detail
