#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include <greybox/learn/detail/simd.hpp>

namespace greybox::learn::detail {

template <class P>
using LaneOf = std::remove_cvref_t<decltype(std::declval<P&>()[0])>;

template <class P>
concept RealPack = std::is_same_v<LaneOf<P>, float> || std::is_same_v<LaneOf<P>, double>;

/// Replaces each lane by its exponential, within 3 units in the last place, and with the same bits
/// at every width. Arguments are clamped to [-87, 87] for float and [-708, 708] for double, so the
/// result is never zero, subnormal or infinite. NaN stays NaN.
template <RealPack P>
[[gnu::always_inline]] inline void exponentiate(P& x) {
    using T = LaneOf<P>;
    constexpr bool single = std::is_same_v<T, float>;
    using Bits = Pack<std::conditional_t<single, std::uint32_t, std::uint64_t>, sizeof(P)>;

    const P limit = P{} + T(single ? 87 : 708);
    x = x > limit ? limit : x;
    x = x < -limit ? -limit : x;

    // x = n ln 2 + r. Adding `shift` rounds n, and leaves its biased value in the lowest bits.
    constexpr T shift = T(single ? 0x1.8p23 + 127 : 0x1.8p52 + 1023);
    const P shifted = x * T(1.4426950408889634) + shift;
    const P n = shifted - shift;
    // The first part of ln 2 is short enough for its product with n to be exact.
    const P r = (x - n * T(single ? 0.693359375 : 6.93147180369123816490e-01)) -
                n * T(single ? -2.1219444005469058e-4 : 1.90821492927058770002e-10);

    // Taylor's series from the square on, in pairs of terms that do not wait for each other.
    const P r2 = r * r;
    const P r4 = r2 * r2;
    P high = T(1.0 / 720) + T(1.0 / 5040) * r;
    if constexpr (!single) {
        high += r2 * (1.0 / 40320 + 1.0 / 362880 * r) +
                r4 * ((1.0 / 3628800 + 1.0 / 39916800 * r) +
                      r2 * (1.0 / 479001600 + 1.0 / 6227020800 * r));
    }
    const P tail = (T(0.5) + T(1.0 / 6) * r) + r2 * (T(1.0 / 24) + T(1.0 / 120) * r) + r4 * high;

    Bits bits;
    load(bits, &shifted);
    bits <<= single ? 23 : 52;
    P power;
    load(power, &bits);
    x = (T(1) + (r + r2 * tail)) * power;
}

}  // namespace greybox::learn::detail
