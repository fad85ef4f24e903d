#pragma once

// Arithmetic on each element of a network's arrays. No result depends on the width of a vector.

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <type_traits>
#include <vector>

#include <greybox/learn/detail/exp.hpp>
#include <greybox/learn/detail/simd.hpp>

namespace greybox::learn::detail::network {

/// Every layer is a multiple of this many units wide, so that no loop has a remainder.
inline constexpr std::size_t block = 16;

constexpr std::size_t padded(std::size_t count) {
    return (count + block - 1) / block * block;
}

/// Keeps vectors from straddling cache lines.
template <std::floating_point T>
struct LineAllocator {
    using value_type = T;
    static constexpr std::align_val_t line{64};

    LineAllocator() = default;
    template <std::floating_point U>
    LineAllocator(const LineAllocator<U>& /*other*/) {}

    T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), line)); }
    void deallocate(T* data, std::size_t /*n*/) { ::operator delete(data, line); }
    friend bool operator==(const LineAllocator&, const LineAllocator&) = default;
};

template <std::floating_point T>
using Buffer = std::vector<T, LineAllocator<T>>;

/// Functions of a pack, in place. They choose by integer masks, which a compiler keeps in vectors
/// whatever instruction set the caller has.
template <std::floating_point T, std::size_t Bytes>
struct Lanes {
    using P = Pack<T, Bytes>;
    using Integer = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
    using Bits = Pack<Integer, Bytes>;
    static constexpr Integer magnitude = std::numeric_limits<Integer>::max();
    static constexpr int sign_shift = std::numeric_limits<Integer>::digits;

    /// Whatever decays is set to zero below this, so that neither it nor its square is ever
    /// denormal. Some processors take a hundred times longer over such a number.
    static constexpr T negligible = static_cast<T>(1e-15);

    [[gnu::always_inline]] static void flush(P& x, T limit = negligible) {
        const auto bits = reinterpret_cast<Bits>(x);
        const Bits small = ((bits & magnitude) - std::bit_cast<Integer>(limit)) >> sign_shift;
        x = reinterpret_cast<P>(bits & ~small);
    }

    [[gnu::always_inline]] static void rectify(P& x) {
        const auto bits = reinterpret_cast<Bits>(x);
        x = reinterpret_cast<P>(bits & ~(bits >> sign_shift));
    }

    /// Sets `x` to zero where `rectified` is zero.
    [[gnu::always_inline]] static void mask(P& x, const P& rectified) {
        const Bits active = -reinterpret_cast<Bits>(rectified) >> sign_shift;
        x = reinterpret_cast<P>(reinterpret_cast<Bits>(x) & active);
    }

    /// The error is a few roundings of 1, so a result is never tiny unless it is zero.
    [[gnu::always_inline]] static void tanh(P& x) {
        constexpr auto saturated = std::bit_cast<Integer>(T{20});
        const auto bits = reinterpret_cast<Bits>(x);
        const Bits excess = (bits & magnitude) - saturated;
        P e = T{-2} * reinterpret_cast<P>(saturated + (excess & (excess >> sign_shift)));
        exponentiate(e);
        e = (T{1} - e) / (T{1} + e);
        x = reinterpret_cast<P>(reinterpret_cast<Bits>(e) | (bits & ~magnitude));
    }

    [[gnu::always_inline]] static void sigmoid(P& x) {
        x *= T{0.5};
        tanh(x);
        x = T{0.5} + T{0.5} * x;
    }

    /// Of zero or a normal number, by Newton's method for the reciprocal from a halved exponent.
    [[gnu::always_inline]] static void root(P& x)
        requires std::same_as<T, float>
    {
        auto r = reinterpret_cast<P>(0x5f3759df - (reinterpret_cast<Bits>(x) >> 1));
#pragma GCC unroll 3
        for (int step = 0; step < 3; ++step) r *= 1.5F - 0.5F * (x * r) * r;
        x *= r;
    }
};

/// Has `at<Lanes>(row, column)`, which works on one pack of `Scalar`.
template <class K>
concept Elementwise = requires(const K& kernel, std::size_t index) {
    kernel.template at<Lanes<typename K::Scalar, 16>>(index, index);
};

template <Elementwise K>
struct Sweep {
    K kernel;
    std::size_t rows, columns;

    template <std::size_t Bytes>
    [[gnu::always_inline]] void operator()(Width<Bytes> /*width*/) const {
        using T = typename K::Scalar;
        const Sweep own = *this;  // no store can alias a local, so it stays in registers
        for (std::size_t row = 0; row < own.rows; ++row) {
            for (std::size_t column = 0; column < own.columns; column += Bytes / sizeof(T))
                own.kernel.template at<Lanes<T, Bytes>>(row, column);
        }
    }
};

/// `columns` is a multiple of `block`.
template <Elementwise K>
[[gnu::noinline]] void sweep(const K& kernel, std::size_t columns, std::size_t rows = 1) {
    with_vectors(Sweep<K>{kernel, rows, columns});
}

}  // namespace greybox::learn::detail::network
