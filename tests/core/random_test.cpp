#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <random>
#include <set>
#include <type_traits>
#include <vector>

#include <greybox/core/random.hpp>

#include "support/catch.hpp"

namespace {

using greybox::Random;
using greybox::Time;
using support::contains;
using support::WithinAbs;
using namespace std::chrono_literals;

static_assert(std::uniform_random_bit_generator<Random>);
static_assert(std::is_trivially_copyable_v<Random> && sizeof(Random) == 32);

using Words = std::array<std::uint64_t, 4>;

constexpr std::size_t draws = 100'000;

/// Holds a sample to its distribution, at levels that a true one fails about once in 1,000.
template <class Draw, class Cdf>
void check_distribution(Draw draw, Cdf cdf, double mean, double variance) {
    std::vector<double> sample(draws);
    std::generate(sample.begin(), sample.end(), draw);
    std::sort(sample.begin(), sample.end());
    const double n = draws;
    double sum = 0, squares = 0, distance = 0, rank = 0;
    for (const double x : sample) {
        sum += x;
        squares += (x - mean) * (x - mean);
        distance = std::max({distance, cdf(x) - rank / n, (rank + 1) / n - cdf(x)});
        ++rank;
    }
    CHECK(distance < 1.95 / std::sqrt(n));
    CHECK_THAT(sum / n, WithinAbs(mean, 3.3 * std::sqrt(variance / n)));
    CHECK_THAT(squares / n, support::WithinRel(variance, 0.03));
}

}  // namespace

TEST_CASE("Random gives the published outputs of xoshiro256** and SplitMix64") {
    auto random = std::bit_cast<Random>(Words{1, 2, 3, 4});
    for (const std::uint64_t expected :
         {11520ULL, 0ULL, 1509978240ULL, 1215971899390074240ULL, 1216172134540287360ULL,
          607988272756665600ULL, 16172922978634559625ULL, 8476171486693032832ULL}) {
        CHECK(random() == expected);
    }
    CHECK(std::bit_cast<Words>(Random{1234567}) == Words{6457827717110365317, 3203168211198807973,
                                                         9817491932198370423ULL,
                                                         4593380528125082431});
}

TEST_CASE("Neighbouring seeds and streams are distinct and unrelated") {
    std::set<std::uint64_t> firsts;
    for (std::uint64_t i = 0; i < 10'000; ++i) firsts.insert(Random{i / 100, i % 100}());
    CHECK(firsts.size() == 10'000);

    // The sum of two independent uniform numbers has a triangular distribution.
    const auto triangle = [](double x) { return x < 1 ? x * x / 2 : 1 - (2 - x) * (2 - x) / 2; };
    Random a{7, 0}, b{7, 1};
    check_distribution([&] { return a.uniform() + b.uniform(); }, triangle, 1, 1.0 / 6);
    std::uint64_t stream = 0;
    const auto across_streams = [&] {
        Random fresh{7, stream++};
        return fresh.uniform() + fresh.uniform();
    };
    check_distribution(across_streams, triangle, 1, 1.0 / 6);
}

TEST_CASE("The integer logarithm agrees with the library's") {
    Random random{1};
    long double worst = 0;
    const auto compare = [&](std::uint64_t x) {
        const auto ours = static_cast<long double>(greybox::detail::FixedLog::negated(x));
        const long double exact = -std::log(static_cast<long double>(x) * 0x1p-64L);
        worst = std::max(worst, std::abs(ours * 0x1p-57L - exact));
    };
    for (std::size_t i = 0; i < draws; ++i) compare(random() >> (i % 64) | 1);
    for (std::uint64_t knot = 1; knot <= 256; ++knot) compare((knot << 56) - 1);
    for (std::uint64_t knot = 1; knot < 256; ++knot) compare(knot << 56);
    CHECK(worst < 0x1p-55L + 64 * std::numeric_limits<long double>::epsilon());
}

TEST_CASE("Random numbers follow their distributions") {
    Random random{2};
    const auto decay = [](double x) { return 1 - std::exp(-x / 3); };
    check_distribution([&] { return random.uniform(-1, 5); }, [](double x) { return (x + 1) / 6; },
                       2, 3);
    check_distribution([&] { return random.exponential(3); }, decay, 3, 9);
    check_distribution([&] { return random.exponential(3s).seconds(); }, decay, 3, 9);
    check_distribution([&] { return random.normal(1, 2); },
                       [](double x) { return std::erfc((1 - x) / std::sqrt(8.0)) / 2; }, 1, 4);
    double hits = 0;
    for (std::size_t i = 0; i < draws; ++i) hits += random.bernoulli(0.3) ? 1 : 0;
    CHECK_THAT(hits / draws, WithinAbs(0.3, 0.005));
}

TEST_CASE("The ziggurat closes at the top, and its tail and wedges have their weight") {
    const auto& [width, floor] = greybox::detail::ziggurat;
    const auto area = [](std::uint64_t x, std::uint64_t y) {
        return static_cast<double>(x) * static_cast<double>(y);
    };
    CHECK_THAT(area(width[255], floor[256] - floor[255]),
               support::WithinRel(area(width[0], floor[1]), 1e-9));

    Random random{4};
    std::array<double, 12> beyond{};
    constexpr int many = 2'000'000;
    for (int i = 0; i < many; ++i) {
        const double x = random.exponential();
        for (std::size_t k = 0; k < beyond.size() && x >= static_cast<double>(k); ++k) ++beyond[k];
    }
    for (std::size_t k = 1; k < beyond.size(); ++k) {
        const double expected = many * std::exp(-static_cast<double>(k));
        CHECK_THAT(beyond[k], WithinAbs(expected, 4 * std::sqrt(expected)));
    }
}

TEST_CASE("A seed gives the same bits in every build") {
    // From g++ and clang, each with and without fused multiply-add.
    constexpr std::uint64_t expected = 0x16c0c44d9c37130a;
    Random random{11, 3};
    std::uint64_t hash = 0;
    for (int i = 0; i < 10'000; ++i) {
        for (const double x :
             {random.uniform(0.1, 0.7), random.exponential(0.3), random.normal(0.1, 0.7)}) {
            hash = 31 * hash + std::bit_cast<std::uint64_t>(x);
        }
    }
    CHECK(hash == expected);
}

TEST_CASE("Random integers are unbiased and reach both ends") {
    Random random{3};
    // Without rejection, scaling favours the multiples of three, and a remainder the lowest third.
    constexpr std::uint64_t third = std::uint64_t{1} << 62;
    double low = 0, multiples = 0;
    std::set<int> seen;
    for (std::size_t i = 0; i < draws; ++i) {
        const auto x = random.integer<std::uint64_t>(0, 3 * third - 1);
        low += x < third ? 1 : 0;
        multiples += x % 3 == 0 ? 1 : 0;
        seen.insert(random.integer(-2, 2));
    }
    CHECK_THAT(low / draws, WithinAbs(1.0 / 3, 0.005));
    CHECK_THAT(multiples / draws, WithinAbs(1.0 / 3, 0.005));
    CHECK(seen == std::set{-2, -1, 0, 1, 2});
    Random twin = random;
    CHECK(random.integer(Random::min(), Random::max()) == twin());
}

TEST_CASE("Random takes edge parameters and refuses bad ones") {
    Random random;
    CHECK(random.uniform(2, 2) == 2);
    CHECK(random.integer(5, 5) == 5);
    CHECK(random.normal(4, 0) == 4);
    CHECK((random.bernoulli(1) && !random.bernoulli(0)));
    for (int i = 0; i < 20; ++i) CHECK(random.uniform(1, std::nextafter(1.0, 2.0)) == 1);

    using Limits = std::numeric_limits<double>;
    for (const double bad : {-1.0, Limits::quiet_NaN(), Limits::infinity()}) {
        CHECK_THROWS_WITH(random.uniform(0, bad), contains("finite range"));
        CHECK_THROWS_WITH(random.bernoulli(bad), contains("probability"));
        CHECK_THROWS_WITH(random.exponential(bad), contains("mean"));
        CHECK_THROWS_WITH(random.normal(0, bad), contains("deviation"));
    }
    CHECK_THROWS_WITH(random.integer(1, 0), contains("low <= high"));
    CHECK_THROWS_WITH(random.exponential(Time{}), contains("mean"));
    CHECK_THROWS_WITH(random.exponential(greybox::never), contains("mean"));
}
