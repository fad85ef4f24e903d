#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <vector>

#include <greybox/stepping/predictive.hpp>

#include "checks.hpp"
#include "support/allocations.hpp"

using namespace rig;

namespace {

using std::numbers::pi;
using support::contains;
using Matrix = std::array<std::array<double, 4>, 4>;

/// With μ = 1, by RK4.
Plant van_der_pol() {
    Plant plant;
    plant.x = 2;
    plant.move = [](Plant& p, gb::Step step) {
        const double h = step.seconds();
        double dx = 0, dv = 0, sum_x = 0, sum_v = 0;
        for (const double at : {0.0, 0.5, 0.5, 1.0}) {
            const double x = p.x + at * h * dx;
            dx = p.v + at * h * dv;
            dv = (1 - x * x) * dx - x;
            sum_x += (at == 0.5 ? 2 : 1) * dx;
            sum_v += (at == 0.5 ? 2 : 1) * dv;
        }
        p.x += h * sum_x / 6;
        p.v += h * sum_v / 6;
    };
    return plant;
}

TEST_CASE("Van der Pol crosses at the known times") {
    const Way way = each_way();
    INFO(way.name());
    check_located(crossings_of(way, {.plant = van_der_pol(), .step = 1ms}, 10s),
                  {2.161695, 5.493156, 8.824794}, 2e-6);
}

TEST_CASE("Van der Pol teaches markov the paper's matrix") {
    const Way way{Method::markov, GENERATE(true, false)};
    const auto learned = [&](gb::Time until) {
        Run run(way, {.plant = van_der_pol(), .markov = {.learn_until = until}});
        REQUIRE(run.until(100s) == "");
        return run.matrix();
    };
    const Matrix paper{{{0, 1, 0, 0}, {0, 0, 0, 1}, {1, 0, 0, 0}, {0, 0, 1, 0}}};
    CHECK(learned(gb::never) == paper);
    CHECK(learned(7s) == paper);
    CHECK(learned(3s) == Matrix{{{}, {}, {1, 0, 0, 0}, {}}});
}

TEST_CASE("markov saves most of bisection's rollbacks, and predictive all") {
    const bool slope = GENERATE(true, false);
    const auto work = [&](Method method) {
        Run run({method, slope}, {van_der_pol()});
        REQUIRE(run.until(1000s) == "");
        CHECK(run.crossings[0].size() == 300);
        CHECK(std::ranges::none_of(run.crossings[0], &gb::Crossing::missed));
        return run.statistics();
    };
    const gb::Statistics bisection = work(Method::bisection);
    const gb::Statistics markov = work(Method::markov);
    CHECK(markov.rollbacks * 100 <= bisection.rollbacks * 15);
    CHECK(markov.steps * 100 <= bisection.steps * 80);
    CHECK(work(Method::predictive).rollbacks == 0);
    CHECK(work(Method::black).steps <= 10'000 + 300 * (slope ? 3U : 4U));
}

TEST_CASE("each signal has its own level, direction and tolerance") {
    const Way way = each_way();
    INFO(way.name());
    Run run(way, {cosine(),
                  {{.name = "x", .level = 0.5},
                   {.name = "up", .direction = gb::Direction::rising},
                   {.name = "down", .level = -0.5, .direction = gb::Direction::falling},
                   {.name = "tight", .tolerance = 1e-8},
                   {.name = "loose", .level = 0.8, .tolerance = 1e-2},
                   {.name = "beyond", .level = 2}}});
    REQUIRE(run.until(10s) == "");
    check_located(run.crossings[0], {pi / 3, 5 * pi / 3, 7 * pi / 3});
    check_located(run.crossings[1], {1.5 * pi});
    check_located(run.crossings[2], {2 * pi / 3, 8 * pi / 3});
    check_located(run.crossings[3], {pi / 2, 1.5 * pi, 2.5 * pi}, 1e-8);
    const double a = std::acos(0.8);
    check_times(run.crossings[4], {a, 2 * pi - a, 2 * pi + a}, 0.02);
    CHECK(run.crossings[5].empty());

    const gb::Crossing first = run.crossings[0][0];
    CHECK(first.direction == gb::Direction::falling);
    CHECK(first.value < 0.5);
    CHECK(first.value + first.error == Approx(0.5).epsilon(1e-12));
    CHECK(run.crossings[0][1].direction == gb::Direction::rising);
}

TEST_CASE("a crossing reaches another model at its exact time") {
    const Way way = each_way();
    const auto strategy =
        GENERATE(gb::Strategy::exact, gb::Strategy::paper, gb::Strategy::conservative);
    INFO(way.name() << ", strategy " << static_cast<int>(strategy));
    Run run(way, {.plant = cosine(), .options = {.strategy = strategy}, .echo = true});
    REQUIRE(run.until(10s) == "");
    check_located(run.crossings[0], {pi / 2, 1.5 * pi, 2.5 * pi});
    REQUIRE(run.heard.size() == 3);
    for (std::size_t i = 0; i < 3; ++i) CHECK(run.heard[i] == run.crossings[0][i].time);
}

TEST_CASE("events from an attempt that is rolled back are not delivered") {
    Run run({Method::bisection, true}, {cosine()});
    REQUIRE(run.until(10s) == "");
    CHECK(run.statistics().rollbacks > 20);
    CHECK(run.step_ends.size() == run.statistics().steps - run.statistics().rollbacks);
    CHECK(std::ranges::is_sorted(run.step_ends));
}

TEST_CASE("steps return to a grid of 1/60 s") {
    const Way way = each_way();
    INFO(way.name());
    Run run(way, {.plant = cosine(), .step = 1.0s / 60});
    REQUIRE(run.until(10s) == "");
    check_located(run.crossings[0], {pi / 2, 1.5 * pi, 2.5 * pi});
    for (int k = 1; k <= 10; ++k) CHECK(std::ranges::count(run.step_ends, gb::Time(k * 1s)) == 1);
}

TEST_CASE("a watched model needs a step size") {
    const Way way = each_way();
    INFO(way.name());
    Run run(way, {.plant = cosine(), .step = gb::never});
    CHECK_THAT(run.until(10s), contains("'plant'") && contains("step size"));
}

TEST_CASE("a warm run allocates nothing") {
    const Way way = each_way();
    INFO(way.name());
    // A chirp has markov learn new arrays all the time.
    Run run(way, {following([](double t) { return std::cos(t + 0.004 * t * t); })});
    run.keeps_records = false;
    for (int i = 1; i <= 4; ++i) REQUIRE(run.until(i * 2s) == "");
    const auto before = support::allocations();
    const bool ran = run.until(300s).empty();
    const auto after = support::allocations();
    CHECK(ran);
    CHECK(after == before);
}

/// Ends its steps at each multiple of 70 ms.
struct Hasty {
    gb::Output<double> height{1.0};
    double speed = 0;
    int stops = 0;

    gb::Time step(gb::Step step) {
        const gb::Time stop = 70ms * (stops + 1);
        const gb::Time end = std::min(step.end, stop);
        if (end == stop) ++stops;
        height = std::cos(end.seconds());
        speed = -std::sin(end.seconds());
        return end;
    }
};

TEST_CASE("members are signals, also of a model that ends steps early") {
    std::vector<gb::Crossing> heights, speeds;
    auto box = gb::white_box(
        "hasty", Hasty{}, 100ms,
        gb::bisection(gb::watch("low", &Hasty::height)
                          .slope([](const Hasty&, gb::Time t) { return -std::sin(t.seconds()); })
                          .then([](Hasty& hasty, const gb::Crossing& crossing) {
                              CHECK(hasty.height == crossing.value);
                          }),
                      gb::watch("turn", &Hasty::speed)));
    gb::Console console{box};
    console.observe(box.crossings("low"), [&](gb::Time, gb::Crossing c) { heights.push_back(c); });
    console.observe(box.crossings("turn"), [&](gb::Time, gb::Crossing c) { speeds.push_back(c); });
    console.run_until(7s);
    check_located(heights, {pi / 2, 1.5 * pi});
    check_located(speeds, {pi, 2 * pi});
    CHECK(box.state().stops == 100);
    CHECK_THROWS_WITH(box.step_control("high"), contains("no signal named 'high'"));
}

TEST_CASE("bad terms are refused") {
    const auto x = gb::watch("x", &Plant::x);
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK_THROWS_WITH(gb::watch("x", &Plant::x, {.level = nan}), contains("level of 'x'"));
    CHECK_THROWS_WITH(gb::watch("x", &Plant::x, {.tolerance = 0}), contains("tolerance of 'x'"));
    CHECK_THROWS_WITH(gb::watch("x", &Plant::x, {.tolerance = nan}), contains("tolerance of 'x'"));
    CHECK_THROWS_WITH(gb::watch("x", &Plant::x, {.resolution = 0s}), contains("resolution of 'x'"));
    CHECK_THROWS_WITH(gb::markov({.nearness = -1}, x), contains("nearness"));
    CHECK_THROWS_WITH(Run({Method::black, true}, {cosine(), {{}, {}}}), contains("same name"));
}

}  // namespace
