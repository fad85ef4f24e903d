#include <chrono>
#include <limits>
#include <ratio>

#include <greybox/core/period.hpp>
#include <support/catch.hpp>

namespace {

using namespace std::chrono_literals;
using greybox::never;
using greybox::Period;
using greybox::Time;
using greybox::detail::Grid;
using support::contains;
using Frames = std::chrono::duration<int, std::ratio<1, 60>>;

Time point(Period period, int count) {
    Grid grid(Time{}, period);
    for (int i = 0; i < count; ++i) grid.advance(period);
    return grid.point;
}

TEST_CASE("a sixtieth of a second does not drift, however it is written") {
    for (const Period period :
         {Period{Frames{1}}, Period::from_seconds(1.0 / 60), Period{1.0s / 60}}) {
        CHECK(period == Frames{1});
        CHECK(period.seconds() == Approx(1.0 / 60).epsilon(1e-15));
        CHECK(point(period, 1).ticks() == 16'666'667);
        CHECK(point(period, 2).ticks() == 33'333'333);
        CHECK(point(period, 60 * 3600) == Time{1h});
    }
}

TEST_CASE("a period that is no simple fraction is rounded to a tick") {
    CHECK(point(0.1s, 3) == point(0.3s, 1));
    CHECK(Period::from_seconds(0.0123456789012345) == 12'345'679ns);
    CHECK(Period{Frames{1}} != 16'666'666ns);
}

TEST_CASE("a period is positive, a number, and within the range of time") {
    CHECK_THROWS_WITH(Period{0s}, contains("at least one tick"));
    CHECK_THROWS_WITH(Period{-1ms}, contains("-0.001 s"));
    CHECK_THROWS_WITH(Period{-0.5s}, contains("at least one tick"));
    CHECK_THROWS_WITH(Period::from_seconds(1e-12), contains("at least one tick"));
    CHECK_THROWS_WITH(Period::from_seconds(std::numeric_limits<double>::quiet_NaN()),
                      contains("NaN"));
    CHECK_THROWS_WITH(Period::from_seconds(1e30), contains("overflows"));
    CHECK_THROWS_WITH(Period{std::chrono::hours::max()}, contains("overflows"));
    CHECK_THROWS_WITH(point(std::chrono::years{200}, 2), contains("overflows"));
    CHECK(Period::from_seconds(std::numeric_limits<double>::infinity()) == never);
    CHECK(point(never, 2) == never);
}

TEST_CASE("a grid can be entered anywhere") {
    const Period period = GENERATE(Period{Frames{1}}, Period{7ms}, Period::from_seconds(22.0 / 7));
    Grid walked(Time{}, period);
    for (int i = 0; i < 50; ++i) {
        const Time before = walked.point;
        walked.advance(period);
        for (const Time from : {before + 1ns, walked.point}) {
            CHECK(Grid::first_from(from, period).point == walked.point);
            CHECK(Grid::first_from(from, period).carry == walked.carry);
        }
    }
    CHECK(Grid::first_from(1s, never).point == never);
}

}  // namespace
