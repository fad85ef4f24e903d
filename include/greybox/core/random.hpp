#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox {
namespace detail {

/// The natural logarithm in integers, where no library or compiler setting can change a bit.
class FixedLog {
public:
    static constexpr int fraction_bits = 57;

    /// -ln(x / 2^64) for x > 0, within 2^-55.
    static constexpr std::int64_t negated(std::uint64_t x);

private:
    using Wide = detail::UInt128;

    // Fractions are in units of 2^-64.
    static constexpr std::uint64_t one = ~std::uint64_t{0};
    static constexpr std::uint64_t ln2 = 0xb17217f7d1cf79ac;

    struct Knot {
        std::uint64_t half_reciprocal;
        std::uint64_t negated_log;
    };

    static constexpr std::uint64_t times(std::uint64_t a, std::uint64_t b) {
        return static_cast<std::uint64_t>(Wide{a} * b >> 64);
    }

    static constexpr std::array<Knot, 128> make_knots() {
        std::array<Knot, 128> table{};
        Wide sum = 0;  // -ln(n / 256), in units of 2^-96
        for (unsigned n = 256; n > 128; --n) {
            table[n - 129] = {static_cast<std::uint64_t>((Wide{1} << 71) / n),
                              static_cast<std::uint64_t>(sum >> 32)};
            Wide power = Wide{1} << 96;
            for (unsigned k = 1; (power /= n) != 0; ++k) sum += power / k;
        }
        return table;
    }

    static const std::array<Knot, 128> knots;
};

inline constexpr std::array<FixedLog::Knot, 128> FixedLog::knots = make_knots();

constexpr std::int64_t FixedLog::negated(std::uint64_t x) {
    const int halvings = std::countl_zero(x);
    x <<= halvings;
    // x = c (1 - r), where c is the next multiple of 1/256, so that r is below 2^-7.
    const Knot& knot = knots[(x >> 56) - 128];
    const std::uint64_t r = times(((~x & ((1ULL << 56) - 1)) + 1) << 1, knot.half_reciprocal);
    const std::uint64_t r2 = times(r, r);
    const std::uint64_t high = one / 6 + times(r, one / 7);
    const std::uint64_t middle = one / 4 + times(r, one / 5) + times(r2, high);
    const std::uint64_t series = r + times(r2, one / 2 + times(r, one / 3) + times(r2, middle));
    const Wide sum = Wide{ln2} * static_cast<unsigned>(halvings) + knot.negated_log + series;
    return static_cast<std::int64_t>(sum >> (64 - fraction_bits));
}

/// Marsaglia and Tsang's cover of exp(-x) by 256 layers of equal area. The lowest has the tail.
struct Ziggurat {
    std::array<std::uint64_t, 257> width{};  // in the units of FixedLog
    std::array<std::uint64_t, 257> floor{};  // in units of 2^-64
};

inline constexpr Ziggurat ziggurat = [] {
    constexpr int bits = FixedLog::fraction_bits;
    constexpr auto tail = static_cast<std::uint64_t>(7.69711747013104972 * (1ULL << bits));
    constexpr auto area = static_cast<std::uint64_t>(0.0039496598225815572 * 0x1p64);
    Ziggurat layers;
    layers.width[0] = tail + (1ULL << bits);
    for (std::size_t i = 0; i < 255; ++i) {
        const auto height = (detail::UInt128{area} << bits) / layers.width[i];
        layers.floor[i + 1] = layers.floor[i] + static_cast<std::uint64_t>(height);
        layers.width[i + 1] = static_cast<std::uint64_t>(FixedLog::negated(layers.floor[i + 1]));
    }
    layers.floor[256] = ~std::uint64_t{0};
    return layers;
}();

}  // namespace detail

/// A stream of random numbers, xoshiro256**. As a member of a model it rolls back with the state.
/// Its numbers do not depend on the standard library, the compiler or fused multiply-add.
class Random {
public:
    using result_type = std::uint64_t;

    constexpr Random() : Random(0) {}

    /// No two pairs of seed and stream start in the same state.
    constexpr explicit Random(std::uint64_t seed, std::uint64_t stream = 0) {
        // SplitMix64. The first word fixes the seed, and the others then fix the stream.
        constexpr std::uint64_t increment = 0x9e3779b97f4a7c15;
        state_[0] = mix(seed += increment);
        seed += mix(stream);
        for (std::size_t i = 1; i < state_.size(); ++i) state_[i] = mix(seed += increment);
    }

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

    constexpr result_type operator()() {
        const auto [a, b, c, d] = state_;
        state_ = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), std::rotl(b ^ d, 45)};
        return std::rotl(b * 5, 7) * 9;
    }

    /// A multiple of 2^-53 in [0, 1).
    double uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }

    /// In [low, high), or `low` if they are equal.
    double uniform(double low, double high) {
        if (!(low <= high && std::isfinite(high - low))) {
            detail::fail("uniform({}, {}) needs a finite range from low to high", low, high);
        }
        while (true) {
            const double value = low + rounded((high - low) * uniform());
            if (value < high || low == high) return value;
        }
    }

    /// From `low` to `high`, both included, and each equally likely.
    template <std::integral I>
        requires(sizeof(I) <= sizeof(result_type))
    I integer(I low, I high) {
        if (low > high) detail::fail("integer({}, {}) needs low <= high", low, high);
        const auto first = static_cast<std::uint64_t>(low);
        const std::uint64_t count = static_cast<std::uint64_t>(high) - first + 1;
        return static_cast<I>(first + (count == 0 ? (*this)() : below(count)));
    }

    bool bernoulli(double probability) {
        if (!(probability >= 0 && probability <= 1)) {
            detail::fail("bernoulli({}) needs a probability from 0 to 1", probability);
        }
        return uniform() < probability;
    }

    double exponential(double mean = 1) {
        if (!(mean > 0 && mean <= std::numeric_limits<double>::max())) {
            detail::fail("exponential({}) needs a finite mean above zero", mean);
        }
        return rounded(mean * from_fixed(unit_exponential()));
    }

    /// Rounded to the nearest tick, which may be zero.
    Time exponential(Time mean) {
        if (mean <= Time{} || mean == never) {
            detail::fail("exponential({}) needs a finite mean above zero", mean);
        }
        const Wide product = Wide{static_cast<std::uint64_t>(mean.ticks())} *
                             static_cast<std::uint64_t>(unit_exponential());
        const Wide ticks = (product + (1ULL << (Log::fraction_bits - 1))) >> Log::fraction_bits;
        if (ticks >= static_cast<Wide>(never.ticks())) detail::fail_time_overflow();
        return Time::from_ticks(static_cast<std::int64_t>(ticks));
    }

    double normal(double mean = 0, double deviation = 1) {
        if (!(std::isfinite(mean) && std::isfinite(deviation) && deviation >= 0)) {
            detail::fail(
                "normal({}, {}) needs a finite mean and a finite deviation that is not negative",
                mean, deviation);
        }
        // Marsaglia's polar method. IEEE 754 fixes every bit of a square root.
        while (true) {
            const detail::Int128 x = static_cast<std::int64_t>((*this)()) | 1;
            const detail::Int128 y = static_cast<std::int64_t>((*this)()) | 1;
            const auto square = static_cast<Wide>(x * x + y * y) >> 62;
            if (square == 0 || square > max()) continue;
            const auto s = static_cast<std::uint64_t>(square);
            const double scale =
                std::sqrt(from_fixed(Log::negated(s)) / static_cast<double>(s) * 0x1p-61);
            return mean + rounded(deviation * (static_cast<double>(x) * scale));
        }
    }

    friend constexpr bool operator==(const Random&, const Random&) = default;

private:
    using Log = detail::FixedLog;
    using Wide = detail::UInt128;

    /// One to one, and zero for zero.
    static constexpr std::uint64_t mix(std::uint64_t word) {
        word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
        word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
        return word ^ (word >> 31);
    }

    static double from_fixed(std::int64_t value) {
        return static_cast<double>(value) / static_cast<double>(1LL << Log::fraction_bits);
    }

    /// Keeps a product from being fused with a sum that follows, here or in the caller.
    static double rounded(double product) {
        const volatile double kept = product;
        return kept;
    }

    /// In the units of the logarithm, which only one draw in 45 needs.
    std::int64_t unit_exponential() {
        const auto& [width, floor] = detail::ziggurat;
        while (true) {
            const std::uint64_t bits = (*this)();
            const std::size_t layer = bits & 255;
            const auto x = static_cast<std::int64_t>(Wide{bits | 255} * width[layer] >> 64);
            if (x < static_cast<std::int64_t>(width[layer + 1])) [[likely]] {
                return x;
            }
            if (layer == 0)
                return static_cast<std::int64_t>(width[1]) + Log::negated((*this)() | 1);
            if (x < Log::negated(floor[layer] + below(floor[layer + 1] - floor[layer]))) return x;
        }
    }

    /// Lemire's method: the draws that would make some results likelier are made again.
    std::uint64_t below(std::uint64_t count) {
        while (true) {
            const Wide product = Wide{(*this)()} * count;
            const auto rest = static_cast<std::uint64_t>(product);
            if (rest >= count || rest >= (0 - count) % count) {
                return static_cast<std::uint64_t>(product >> 64);
            }
        }
    }

    std::array<std::uint64_t, 4> state_{};
};

}  // namespace greybox
