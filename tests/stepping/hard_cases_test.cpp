#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <random>
#include <vector>

#include "checks.hpp"

using namespace rig;

namespace {

using std::numbers::pi;
using support::contains;

/// A black box may miss what it cannot foresee, by at most a step, but then it says so.
void check_unforeseen(Way way, const std::vector<gb::Crossing>& found,
                      const std::vector<double>& times) {
    if (way.white()) return check_located(found, times);
    check_times(found, times, 0.1);
    for (const gb::Crossing& crossing : found) CHECK(crossing.missed == (crossing.error > 1e-6));
}

TEST_CASE("leaving the level at the start is no crossing") {
    const Way way = each_way();
    const double sign = GENERATE(1.0, -1.0);
    INFO(way.name() << ", sign " << sign);
    const auto found = [&](const Curve& x) {
        return crossings_of(way, {following([=](double t) { return sign * x(t); })}, 4s);
    };
    check_located(found([](double t) { return std::sin(t); }), {pi});
    check_located(found([](double t) { return t * t * (1.23 - t); }), {1.23});
    check_located(found([](double t) { return t * (0.05 - t); }), {0.05}, 1e-4);
    CHECK(found([](double) { return 0.0; }).empty());
    CHECK(found([](double t) { return std::max(t - 1.03, 0.0); }).empty());
}

TEST_CASE("touching the level is no crossing") {
    const Way way = each_way();
    const double at = GENERATE(1.0, 1.037);
    INFO(way.name() << ", at " << at);
    for (const double power : {1.0, 2.0, 4.0}) {
        Run run(way, {following([=](double t) { return std::pow(std::abs(t - at), power); })});
        REQUIRE(run.until(2s) == "");
        CHECK(run.crossings[0].empty());
        CHECK(run.statistics().steps < 100);
    }
}

TEST_CASE("a signal that sits on the level crosses when it leaves to the other side") {
    const Way way = each_way();
    INFO(way.name());
    const auto found = [&](double sign) {
        // Two earlier periods teach markov to expect a crossing.
        const auto x = [=](double t) {
            return t < 4.5 * pi ? std::cos(t) : sign * std::max(t - 20.03, 0.0);
        };
        Run run(way, {following(x, [=](double t) {
                    return t < 4.5 * pi ? -std::sin(t) : t > 20.03 ? sign : 0;
                })});
        REQUIRE(run.until(13s) == "");
        run.crossings[0].clear();
        REQUIRE(run.until(21s) == "");
        CHECK(run.statistics().steps < 700);
        return run.crossings[0];
    };
    CHECK(found(1).empty());
    check_unforeseen(way, found(-1), {20.03});
}

TEST_CASE("two crossings in one step are both found") {
    const Way way = each_way();
    const double half = GENERATE(0.03, 0.005);
    INFO(way.name() << ", half width " << half);
    const auto found = [&](gb::Direction direction) {
        const auto x = [=](double t) { return 100 * (std::cos(half) - std::cos(t - 1.04)); };
        return crossings_of(way, {following(x), {{.direction = direction}}}, 2s);
    };
    check_located(found(gb::Direction::either), {1.04 - half, 1.04 + half});
    check_located(found(gb::Direction::falling), {1.04 - half});
    check_located(found(gb::Direction::rising), {1.04 + half});
}

TEST_CASE("two signals that cross together are both reported") {
    const Way way = each_way();
    INFO(way.name());
    const Signal steep{.name = "steep",
                       .value = [](const Plant& p) { return -30 * p.x; },
                       .slope = [](const Plant& p) { return -30 * p.v; }};
    Run run(way, {cosine(), {{}, steep}});
    REQUIRE(run.until(10s) == "");
    check_located(run.crossings[0], {pi / 2, 1.5 * pi, 2.5 * pi});
    check_located(run.crossings[1], {pi / 2, 1.5 * pi, 2.5 * pi});
    for (std::size_t i = 0; i < 3; ++i) CHECK(run.crossings[0][i].time == run.crossings[1][i].time);
}

TEST_CASE("a jump inside a step is a miss, which a white box times to the tick") {
    const Way way = each_way();
    INFO(way.name());
    const auto square = [](double t) { return std::cos(t) > 0 ? 1.0 : -2.0; };
    Run run(way, {following(square, [](double) { return 0.0; })});
    REQUIRE(run.until(10s) == "");
    check_times(run.crossings[0], {pi / 2, 1.5 * pi, 2.5 * pi}, way.white() ? 1e-9 : 0.1);
    CHECK(run.crossings[0][0].missed);
    CHECK(run.crossings[0][0].error == 2);
    CHECK(run.statistics().steps < 500);
}

Plant moving(double x, double v, double acceleration = 0) {
    Plant plant;
    plant.x = x;
    plant.v = v;
    plant.move = [acceleration](Plant& p, gb::Step step) {
        const double h = step.seconds();
        p.x += (p.v + acceleration * h / 2) * h;
        p.v += acceleration * h;
    };
    return plant;
}

TEST_CASE("a jump between steps is reported a tick later") {
    const Way way = each_way();
    INFO(way.name());
    Scene scene{moving(1, 0)};
    double when = 1;
    scene.plant.on_reply = [](Plant& p) { p.x = -1; };
    SECTION("by an input or by set_state") {
        const bool by_input = GENERATE(true, false) || !way.white();
        Run run(way, scene);
        REQUIRE(run.until(1s) == "");
        by_input ? run.set_offset(-2) : run.set_x(-1);
        REQUIRE(run.until(2s) == "");
        check_times(run.crossings[0], {when + 1e-9}, 1e-12);
        CHECK(run.crossings[0][0].missed);
    }
    SECTION("by an event") {
        scene.plant.v = -1;
        scene.signals = {{.name = "half", .level = 0.45}, {}};
        scene.echo = true;
        Run run(way, scene);
        REQUIRE(run.until(2s) == "");
        REQUIRE(run.heard.size() == 1);
        when = run.heard[0].seconds();
        check_times(run.crossings[1], {when + 1e-9}, 1e-12);
        CHECK(run.crossings[1][0].missed);
    }
}

TEST_CASE("NaN and infinity are named errors") {
    const Way way = each_way();
    INFO(way.name());
    const auto error = [&](double from, double bad) {
        const auto x = [=](double t) { return t < from ? 1 : bad; };
        return Run(way, {following(x, [](double) { return 0.0; })}).until(2s);
    };
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK_THAT(error(1, nan), contains("'plant'") && contains("'x' is NaN"));
    CHECK_THAT(error(0, nan), contains("'plant'") && contains("'x' is NaN"));
    CHECK_THAT(error(1, -std::numeric_limits<double>::infinity()), contains("'x' is infinite"));
    if (way.slope) {
        Run run(way, {following([](double) { return 1.0; }, [=](double) { return nan; })});
        CHECK_THAT(run.until(1s), contains("slope of the watched signal 'x' is NaN"));
    }
}

/// The reaction is the watch's own, or comes back from another model.
Scene reacting(Plant plant, Signal signal, bool echo, const std::function<void(Plant&)>& reaction) {
    (echo ? plant.on_reply : signal.then) = reaction;
    return {.plant = plant, .signals = {signal}, .echo = echo};
}

TEST_CASE("ever closer bounces are located until they pile up, which is an error") {
    const Way way = each_way();
    const bool echo = GENERATE(false, true);
    const auto direction = GENERATE(gb::Direction::falling, gb::Direction::either);
    const double restitution = GENERATE(0.3, 0.7, 0.9);
    INFO(way.name() << ", echo " << echo << ", direction " << static_cast<int>(direction)
                    << ", restitution " << restitution);
    Run run(way, reacting(moving(1, 0, -9.81), {.direction = direction}, echo, [=](Plant& p) {
                if (p.x < 0 && p.v < 0) p.v *= -restitution;
            }));
    CHECK_THAT(run.until(20s), contains("'plant'") && contains("'x' pile up"));
    std::vector<gb::Crossing>& found = run.crossings[0];
    std::erase_if(found, [](const auto& c) { return c.direction == gb::Direction::rising; });
    const double fall = std::sqrt(2 / 9.81);
    REQUIRE(found.size() >= 5);
    CHECK(found.back().time.seconds() ==
          Approx(fall * (1 + restitution) / (1 - restitution)).margin(0.03));
    CHECK(std::ranges::none_of(found, &gb::Crossing::missed));
    found.resize(3);
    const double flight = 2 * fall * restitution;
    check_located(found, {fall, fall + flight, fall + flight * (1 + restitution)});
}

TEST_CASE("a ball that is put back on the floor does not bounce for ever") {
    const Way way = each_way();
    const bool echo = GENERATE(false, true);
    const double restitution = GENERATE(0.5, 0.9);
    INFO(way.name() << ", echo " << echo << ", restitution " << restitution);
    const auto bounce = [=](Plant& p) {
        p.x = 0;
        p.v *= -restitution;
    };
    Run run(way,
            reacting(moving(1, 0, -9.81), {.direction = gb::Direction::falling}, echo, bounce));
    CHECK_THAT(run.until(20s), contains("'x' pile up"));
}

TEST_CASE("a ball that is put to rest is no error") {
    const Way way = each_way();
    const bool echo = GENERATE(false, true);
    INFO(way.name() << ", echo " << echo);
    Plant ball = moving(1, 0);
    ball.move = [fly = moving(0, 0, -9.81).move](Plant& p, gb::Step step) {
        if (p.x > 0 || p.v != 0) fly(p, step);
    };
    const Scene scene = reacting(ball, {.direction = gb::Direction::falling}, echo,
                                 [](Plant& p) { p.v *= p.v < -0.1 ? -0.5 : 0; });
    CHECK(crossings_of(way, scene, 10s).size() == 7);
}

TEST_CASE("a relay that chatters is an error") {
    const Way way = each_way();
    const bool echo = GENERATE(false, true);
    const double speed = GENERATE(1.0, 50.0);
    INFO(way.name() << ", echo " << echo << ", back at " << speed);
    Run run(way,
            reacting(moving(0.55, -1), {}, echo, [=](Plant& p) { p.v = p.x > 0 ? -1 : speed; }));
    CHECK_THAT(run.until(2s), contains("'x' pile up") && contains("hysteresis"));
}

TEST_CASE("a sawtooth is reset at each crossing") {
    const Way way = each_way();
    const bool echo = GENERATE(false, true);
    const double top = GENERATE(0.77, 0.013);
    INFO(way.name() << ", echo " << echo << ", top " << top);
    // A reset by an event is a jump, which `either` would report.
    const Signal signal{.level = top,
                        .direction = echo ? gb::Direction::rising : gb::Direction::either};
    const Scene scene = reacting(moving(0, 1), signal, echo, [](Plant& p) { p.x = 0; });
    check_located(crossings_of(way, scene, gb::Time::from_seconds(4.5 * top)),
                  {top, 2 * top, 3 * top, 4 * top});
}

TEST_CASE("an oscillation may sink below the tolerance") {
    const Way way = each_way();
    const bool echo = GENERATE(false, true);
    INFO(way.name() << ", echo " << echo);
    const Plant plant = following([](double t) { return std::exp(-t / 8) * std::cos(3 * t); });
    std::vector<double> times;
    for (int k = 0; k < 1146; ++k) times.push_back((k + 0.5) * pi / 3);
    check_located(crossings_of(way, {.plant = plant, .echo = echo}, 1200s), times, 0.1);
}

TEST_CASE("the search stops on the bracket's width if a model moves in whole internal steps") {
    const Way way = each_way();
    const gb::Time resolution = GENERATE(as<gb::Time>(), gb::Time::from_ticks(1), 1ms, 10ms);
    // With the second, one of its values is barely short of the level.
    const double shift = GENERATE(0.0033, 1e-7);
    INFO(way.name() << ", resolution " << resolution.seconds() << ", shift " << shift);
    const auto x = [=](double t) { return std::cos(pi * (std::floor(t * 100) / 100 - shift)); };
    const auto v = [=](double t) { return -pi * std::sin(pi * (t - shift)); };
    Run run(way, {following(x, v), {{.resolution = resolution}}});
    REQUIRE(run.until(10s) == "");
    std::vector<double> times;
    for (int k = 0; k < 10; ++k) times.push_back(k + 0.51);
    check_times(run.crossings[0], times, way.white() ? resolution.seconds() + 1e-9 : 0.1);
    CHECK(std::ranges::all_of(run.crossings[0], &gb::Crossing::missed));
    CHECK(run.statistics().steps < 100 + 10 * (resolution < 1ms ? 150U : 40U));
}

TEST_CASE("a slope that is plainly wrong costs a bounded number of steps") {
    const Way way = each_way();
    INFO(way.name());
    Run run(way, {following([](double t) { return 1e-5 * (1 + t); }, [](double) { return -5.0; })});
    REQUIRE(run.until(10s) == "");
    CHECK(run.crossings[0].empty());
    CHECK(run.statistics().steps < 1000);
}

TEST_CASE("a bracket may vanish in a replay") {
    const Way way = each_way();
    const double drift = GENERATE(1e-5, 1e-2, 10.0);
    if (!way.white()) return;
    INFO(way.name() << ", drift " << drift);
    // Outside the model, so it survives a rollback. The kink makes predictive overshoot too.
    double lift = 0;
    Plant plant = moving(1, 0);
    plant.move = [&lift, drift](Plant& p, gb::Step step) {
        const double t = step.end.seconds();
        p.x = std::min(1.0, 30 * (1.1 - t) - 5e-6) + lift;
        p.v = t < 1.1 - 1.0 / 30 ? 0 : -30;
        if (p.x < 0) lift = drift;
    };
    Run run(way, {plant});
    REQUIRE(run.until(2s) == "");
    check_located(run.crossings[0], {1.1 + (drift - 5e-6) / 30}, 1e-7);
    CHECK(run.statistics().steps < 100);
}

TEST_CASE("noise above the tolerance gives crossings near the true ones, in bounded work") {
    const Way way = each_way();
    const double noise = GENERATE(1e-7, 1e-5, 1e-3);
    INFO(way.name() << ", noise " << noise);
    std::mt19937 random(1);
    const auto x = [&](double t) {
        return std::cos(t) + noise * (static_cast<double>(random() % 2001) / 1000 - 1);
    };
    Run run(way, {following(x, [](double t) { return -std::sin(t); })});
    REQUIRE(run.until(100s) == "");
    std::vector<int> counts(32);
    for (const gb::Crossing& crossing : run.crossings[0]) {
        const double t = crossing.time.seconds();
        ++counts.at(static_cast<std::size_t>(t / pi));
        CHECK(std::abs(std::cos(t)) <= noise + crossing.error + 1e-12);
        if (way.white()) CHECK(crossing.error <= 2 * noise + 1e-6);
    }
    CHECK(std::ranges::all_of(counts, [](int count) { return count % 2 == 1; }));
    CHECK(run.statistics().steps < 1000 + 32 * 300);
}

TEST_CASE("a black box reports a miss and its size, and a white box repairs it") {
    const bool slope = GENERATE(true, false);
    const Scene kink{following([](double t) { return std::min(1.0, 1 - 40 * (t - 1.01)); })};
    const auto missed = crossings_of({Method::black, slope}, kink, 2s);
    check_times(missed, {1.1}, 1e-12);
    CHECK(missed[0].missed);
    CHECK(missed[0].error == Approx(2.6));

    Run white({Method::predictive, slope}, kink);
    REQUIRE(white.until(2s) == "");
    check_located(white.crossings[0], {1.035});
    CHECK(white.statistics().rollbacks <= 5);
}

}  // namespace
