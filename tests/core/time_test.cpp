#include <greybox/core/time.hpp>

#include <chrono>
#include <cstdint>
#include <limits>

#include <rapidcheck.h>

#include "support/catch.hpp"

namespace {

using namespace std::chrono_literals;
using greybox::never;
using greybox::Time;
using support::contains;

constexpr std::int64_t most = std::numeric_limits<std::int64_t>::max();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

static_assert(Time{}.ticks() == 0);
static_assert(Time{1s} + 500ms == Time{1.5s});

TEST_CASE("three steps of 0.1 s are simultaneous with one of 0.3 s") {
    const Time tenth = Time::from_seconds(0.1);
    CHECK(tenth + tenth + tenth == Time::from_seconds(0.3));
    CHECK(3 * tenth == 300ms);
    CHECK(tenth * 3U == 0.3s);
}

TEST_CASE("time converts to and from chrono") {
    CHECK(Time{1ns}.ticks() == 1);
    CHECK(Time{2h}.ticks() == 7'200'000'000'000);
    CHECK(Time{-1500ms}.seconds() == -1.5);
    CHECK(Time{90s}.duration() == 1.5min);
}

TEST_CASE("a duration rounds to the nearest tick, alike on both sides of zero") {
    using Picoseconds = std::chrono::duration<std::int64_t, std::pico>;
    using Frames = std::chrono::duration<int, std::ratio<1, 60>>;
    const int sign = GENERATE(1, -1);
    CHECK(Time{Picoseconds{sign * 499}}.ticks() == 0);
    CHECK(Time{Picoseconds{sign * 500}}.ticks() == sign);
    CHECK(Time{Frames{sign}}.ticks() == sign * 16'666'667);
    CHECK(Time{Frames{sign * 60}} == sign * 1s);
    CHECK(Time{sign * 1.4ns}.ticks() == sign);
    CHECK(Time{sign * 1.6ns}.ticks() == sign * 2);
}

TEST_CASE("a large odd count of ticks in a double is kept") {
    constexpr std::int64_t odd = (std::int64_t{1} << 52) + 1;
    CHECK(Time{std::chrono::duration<double, std::nano>{odd}}.ticks() == odd);
}

TEST_CASE("never is later than every time, and absorbs what is added") {
    CHECK(never > Time::from_ticks(most - 1));
    CHECK(never + 1s == never);
    CHECK(Time{-1s} + never == never);
    CHECK(never - 1s == never);
    CHECK(never * 2 == never);
    CHECK(never.seconds() == infinity);
    CHECK(Time::from_seconds(infinity) == never);
    CHECK_THROWS_WITH(never - never, contains("cannot be subtracted"));
}

TEST_CASE("overflow is an error that names the way out") {
    const auto overflow = contains("lower GREYBOX_TICKS_PER_SECOND");
    const Time last = Time::from_ticks(most - 1);
    CHECK_THROWS_WITH(last + 1ns, overflow);
    CHECK_THROWS_WITH(last + last, overflow);
    CHECK_THROWS_WITH(last - Time{-1ns}, overflow);
    CHECK_THROWS_WITH(last * 2, overflow);
    CHECK_THROWS_WITH(last * -2, overflow);
    CHECK_THROWS_WITH(Time{std::chrono::years{300}}, overflow);
    CHECK_THROWS_WITH(Time::from_seconds(1e10), overflow);
    CHECK_THROWS_WITH(Time::from_seconds(-infinity), overflow);
}

TEST_CASE("NaN is not a time") {
    CHECK_THROWS_WITH(Time::from_seconds(not_a_number), contains("NaN"));
    CHECK_THROWS_AS(Time{std::chrono::duration<double>{not_a_number}}, greybox::Error);
}

TEST_CASE("time adds, subtracts and compares as its ticks do") {
    CHECK(rc::check([] {
        const auto ticks = rc::gen::inRange<std::int64_t>(-most / 2, most / 2);
        const std::int64_t a = *ticks;
        const std::int64_t b = *ticks;
        Time time = Time::from_ticks(a);
        RC_ASSERT((time < Time::from_ticks(b)) == (a < b));
        time += Time::from_ticks(b);
        RC_ASSERT(time.ticks() == a + b);
        time -= Time::from_ticks(a);
        RC_ASSERT(time.ticks() == b);
    }));
}

TEST_CASE("time prints in seconds") {
    CHECK(to_string(Time{1500ms}) == "1.5 s");
    CHECK(to_string(never) == "never");
    CHECK(fmt::format("{:>6}", Time{2s}) == "   2 s");
}

TEST_CASE("the length of a step does not depend on how late it starts") {
    const Time late = std::chrono::years{200};
    CHECK(greybox::Step{late, late + 1ms}.seconds() == 0.001);
}

}  // namespace
