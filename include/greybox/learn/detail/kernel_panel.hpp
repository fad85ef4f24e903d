#pragma once

// The kernel learners keep their matrices in panels: strips of `panel` columns, each stored row
// after row. A panel is read from first byte to last, and no loop over it has a remainder.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <new>
#include <vector>

#include <greybox/learn/detail/product.hpp>

namespace greybox::learn::detail {

inline constexpr std::size_t panel = 32;

/// The next multiple of `panel`.
constexpr std::size_t whole_panels(std::size_t count) {
    return (count + panel - 1) / panel * panel;
}

/// Aligns to a cache line, and leaves elements uninitialised unless they are given a value.
template <std::floating_point T>
struct PanelAllocator {
    using value_type = T;

    PanelAllocator() = default;
    template <std::floating_point U>
    PanelAllocator(const PanelAllocator<U>& /*other*/) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{64}));
    }
    void deallocate(T* data, std::size_t /*count*/) {
        ::operator delete(data, std::align_val_t{64});
    }
    void construct(T* /*place*/) {}
    bool operator==(const PanelAllocator&) const = default;
};

template <std::floating_point T = double>
using Panels = std::vector<T, PanelAllocator<T>>;

/// The square c += scale a' b, where the panels a and b have `rows` rows.
inline void add_panel_product(const double* a, const double* b, std::size_t rows, double scale,
                              double* c) {
    constexpr std::size_t cached_rows = 64;
    for (std::size_t row = 0; row < rows; row += cached_rows) {
        add_product<double>({panel, std::min(cached_rows, rows - row), panel, a + row * panel, 1,
                             panel, b + row * panel, panel, c, panel, scale});
    }
}

/// The `panel` values out += scale a' v, where the panel a has `rows` rows.
inline void add_panel_rows(const double* a, const double* v, std::size_t rows, double scale,
                           double* out) {
    add_product<double>({1, rows, panel, v, 0, 1, a, panel, out, panel, scale});
}

/// The `rows` values out += scale a v, summed in the same order at every width.
inline void add_panel_columns(const double* a, const double* v, std::size_t rows, double scale,
                              double* out) {
    with_vectors([=]<std::size_t Bytes>(Width<Bytes>) __attribute__((always_inline)) {
        constexpr std::size_t lanes = Bytes / sizeof(double);
        for (std::size_t row = 0; row < rows; ++row) {
            std::array<double, 8> sums;
#pragma GCC unroll 4
            for (std::size_t first = 0; first < sums.size(); first += lanes) {
                Pack<double, Bytes> sum{}, left, right;
#pragma GCC unroll 4
                for (std::size_t part = 0; part < panel; part += 8) {
                    load(left, a + row * panel + first + part);
                    load(right, v + first + part);
                    sum += left * right;
                }
                store(sums.data() + first, sum);
            }
            std::array<Pack<double, 16>, 4> pairs;
            load(pairs, sums.data());
            const auto pair = (pairs[0] + pairs[2]) + (pairs[1] + pairs[3]);
            out[row] += scale * (pair[0] + pair[1]);
        }
    });
}

inline double inner_product(const Panels<>& a, const Panels<>& b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
    return sum;
}

}  // namespace greybox::learn::detail
