// How FMUs with their own solver are stepped, rolled back, and treated when they fail.

// libraries: test_fmus

#include <array>
#include <cmath>
#include <cstdint>

#include "co_simulation_bench.hpp"

using namespace co_simulation;

namespace {

using namespace std::chrono_literals;
using support::contains;
using support::WithinAbs;

/// From CVODE, for mu = 1.
constexpr std::array vanderpol_zeros{2.1616950, 5.4931558, 8.8247939};

/// Steps of 250 ms, in which it puts out 0, 1, 2 and so on.
auto staircase() {
    return gb::black_box("staircase", +[](gb::Step step) { return 4 * step.end.seconds(); }, 250ms);
}

struct Fall {
    double height;
    std::int64_t bounces;
};

Fall ball_at(double time) {
    constexpr double g = 9.81;
    double speed = std::sqrt(2 * g), leaves = -speed / g;
    std::int64_t bounces = 0;
    for (; leaves + 2 * speed / g <= time; speed *= 0.7, ++bounces) leaves += 2 * speed / g;
    return {(speed - g * (time - leaves) / 2) * (time - leaves), bounces};
}

fmi::Options failing_with(std::int64_t status, bool black = false) {
    return {.black_box = black, .start_values = {{"status", status}}};
}

std::vector<gb::Crossing> crossings_of(const fmi::Fmu& fmu, gb::Time until) {
    std::vector<gb::Crossing> found;
    gb::Console console{fmu};
    console.observe(fmu.crossings("x0"),
                    [&](gb::Time, const gb::Crossing& crossing) { found.push_back(crossing); });
    console.run_until(until);
    return found;
}

TEST_CASE("An FMU steps from its start time to its stop time, and no further") {
    Bench bench(GENERATE(2, 3));
    const double start = GENERATE(0.0, 0.7, -1e3 / 3);
    {
        const auto lag = bench.load(GENERATE("lag", "lag_stateless"), {.start_time = start,
                                                                       .duration = 1050ms,
                                                                       .start_values = {{"u", 1.0}},
                                                                       .extra_outputs = {"time"}});
        gb::Console console{gb::Options{.secure_distance = 5s}, lag};
        console.run_until(10s);
        CHECK(console.time() == gb::Time(1050ms));
        CHECK_THAT(real(lag, "time"), WithinAbs(start + 1.05, 1e-12));
        CHECK_THAT(real(lag, "y"),
                   WithinAbs(1 - std::pow(lag_decay(0.1), 10) * lag_decay(0.05), 1e-12));
    }
    CHECK(bench.life().steps == 11);
    CHECK(bench.count("terminated") == 1);
}

TEST_CASE("A fixed step is the same each time") {
    Bench bench(GENERATE(2, 3));
    const auto lag =
        bench.load(GENERATE("lag_fixed", "lag_fixed_state"),
                   {.step = 1.0s / 60, .duration = 10s, .start_values = {{"u", 1.0}, {"T", 10.0}}});
    lag.run_until(1234ms);
    lag.run_until(20s);
    CHECK(lag.statistics().steps == 600);
    CHECK_THAT(real(lag, "y"), WithinAbs(1 - std::exp(-1), 1e-9));
}

TEST_CASE("An FMU with a fixed step keeps it") {
    Bench bench(GENERATE(2, 3));
    const auto lag = bench.load("lag_fixed");
    lag.run_until(250ms);
    CHECK_THROWS(lag.set_step_size(30ms));
    CHECK_THROWS_WITH(bench.load("lag_fixed", {.watches = {{"y"}}}), contains("fixed step"));
}

TEST_CASE("A white FMU that has run ahead of a black box is rolled back") {
    Bench bench(GENERATE(2, 3));
    const auto strategy = GENERATE(gb::Strategy::exact, gb::Strategy::paper);
    {
        const auto source = staircase();
        const auto lag = bench.load("lag", {.duration = 20s});
        gb::Console console{gb::Options{.strategy = strategy, .secure_distance = 1s},
                            fmi::connect(source.output(), lag, "u")};
        std::vector<double> seen;
        console.observe(lag.output("y"), [&](gb::Time, double y) { seen.push_back(y); });
        console.run_until(30s);
        REQUIRE(seen.size() == 201);
        double y = 0, worst = 0;
        for (std::size_t k = 0; k < seen.size(); ++k) {
            worst = std::max(worst, std::abs(seen[k] - y));
            const double u = std::floor(static_cast<double>(k) * 2 / 5);
            y = u + (y - u) * lag_decay(0.1);
        }
        CHECK(worst < 1e-11);
    }
    CHECK(bench.life().restores >= 50);
    CHECK(bench.life().handles <= 40);
}

TEST_CASE("Discrete inputs and tuned parameters survive rollbacks") {
    Bench bench(GENERATE(2, 3));
    const auto source = staircase();
    const auto fmu = bench.load(GENERATE("types", "types_events"));
    gb::Console console{gb::Options{.secure_distance = 1s},
                        fmi::connect(source.output(), fmu, "real_in"),
                        gb::connect(source.output(), fmu.input<std::string>("string_in"),
                                    [](const double& x) { return fmt::format("{}", x); })};
    console.every(100ms, [&](gb::Time now) {
        if (now == gb::Time{}) return;
        const double read = std::floor(4 * (now - 100ms).seconds());
        CHECK(std::get<std::string>(fmu.get("string_out")) == fmt::format("{}", read));
        CHECK(real(fmu, "y") == (now > 1s ? 3 : 1) * read);
        CHECK(real(fmu, "guess") == 0);
        if (now == gb::Time(1s)) fmu.set("k", 3.0);
    });
    console.run_until(2s);
    CHECK(fmu.statistics().rollbacks > 0);
}

TEST_CASE("A ball bounces however its events are handled") {
    Bench bench(GENERATE(2, 3));
    const std::string model = GENERATE("ball", "ball_early", "ball_events");
    const bool black = GENERATE(false, true);
    CAPTURE(bench.version, model, black);
    const auto ball = bench.load(model, {.step = 100ms, .black_box = black});
    gb::Console console{gb::Options{.secure_distance = gb::Time(GENERATE(0s, 1s))}, ball};
    std::vector<double> off_grid;
    console.observe(ball.output("h"), [&](gb::Time now, double height) {
        CHECK_THAT(height, WithinAbs(ball_at(now.seconds()).height, 1e-8));
        if (now.ticks() % gb::Time(100ms).ticks() != 0) off_grid.push_back(now.seconds());
    });
    console.run_until(2s);
    CHECK(whole(ball, "bounces") == ball_at(2).bounces);
    const bool returns_early = bench.version == 3 && model != "ball" && !black;
    REQUIRE(std::ssize(off_grid) == (returns_early ? ball_at(2).bounces : 0));
    if (returns_early) CHECK_THAT(off_grid[0], WithinAbs(std::sqrt(2 / 9.81), 1e-9));
}

TEST_CASE("An FMU ends the run itself") {
    Bench bench(GENERATE(2, 3));
    const std::string model = GENERATE("stair", "stair_events");
    const bool black = GENERATE(false, true);
    const gb::Time step = GENERATE(200ms, 400ms);
    CAPTURE(bench.version, model, black, step.seconds());
    const auto stair = bench.load(model, {.step = step, .black_box = black});
    const auto lag = bench.load("lag");
    gb::Console console{gb::Options{.secure_distance = 3s}, stair, lag};
    console.run_until(20s);
    CHECK(console.status() == gb::Status::stopped);
    CHECK(whole(stair, "count") == 9);
    // A black box is heard only at the end of the step that it announced.
    CHECK(console.time() == gb::Time(black && step == gb::Time(400ms) ? 9200ms : 9s));
    CHECK(bench.count("terminated") == 2);
}

TEST_CASE("A warning is logged, and the run goes on") {
    Bench bench(GENERATE(2, 3));
    const auto fmu = bench.load("faulty", failing_with(1), "mine");
    fmu.run_until(1s);
    CHECK_THAT(real(fmu, "y"), WithinAbs(1, 1e-12));
    REQUIRE(bench.messages.size() == 1);
    CHECK(bench.messages[0].instance == "mine");
    CHECK(bench.messages[0].severity == fmi::Severity::warning);
    CHECK(bench.messages[0].category == "demand");
    CHECK(bench.messages[0].text == "status 1 on demand, 100% at 0.25");
}

TEST_CASE("A discarded step is taken again, shorter") {
    Bench bench(GENERATE(2, 3));
    fmi::Options options{.start_values = {{"armed", 0.0}, {"longest", 0.03}}};
    const auto white = bench.load("faulty", options);
    white.run_until(1s);
    CHECK_THAT(real(white, "y"), WithinAbs(1, 1e-12));
    options.black_box = true;
    CHECK_THROWS_WITH(bench.load("faulty", options).run_until(1s), contains("shorten its step"));
    CHECK_THROWS_WITH(bench.load("faulty", failing_with(2)).run_until(1s),
                      contains("0.25") && contains("status 2 on demand"));
}

TEST_CASE("After Error an FMU is only freed, and after Fatal it is left alone") {
    Bench bench(GENERATE(2, 3));
    const bool fatal = GENERATE(false, true), black = GENERATE(false, true);
    CAPTURE(bench.version, fatal, black);
    {
        const auto fmu = bench.load("faulty", failing_with(fatal ? 4 : 3, black));
        gb::Console console{fmu};
        CHECK_THROWS_WITH(console.run_until(1s), contains("faulty") && contains("on demand") &&
                                                     contains(fatal ? "Fatal" : "Error"));
        console.stop();
    }
    CHECK(bench.count("terminated") == 0);
    CHECK(bench.count("freed") == (fatal ? 0 : 1));
}

TEST_CASE("An error in a step that is revoked does not end the run") {
    Bench bench(GENERATE(2, 3));
    const auto source = staircase();
    const auto fmu = bench.load("faulty", {.start_values = {{"at", 0.55}}});
    gb::Console console{gb::Options{.secure_distance = 1s},
                        gb::connect(source.output(), fmu.input("armed"),
                                    [](const double& x) { return x == 0 ? 1.0 : 0.0; })};
    console.run_until(2s);
    CHECK(bench.count("status 3") == 1);
    CHECK_THAT(real(fmu, "y"), WithinAbs(2, 1e-12));
}

TEST_CASE("Fatal ends the run even in a step that is revoked") {
    Bench bench(GENERATE(2, 3));
    const auto source = staircase();
    const auto fmu = bench.load("faulty", {.start_values = {{"at", 0.55}, {"status", 4.0}}});
    gb::Console console{gb::Options{.secure_distance = 1s},
                        gb::connect(source.output(), fmu.input("armed"),
                                    [](const double& x) { return x == 0 ? 1.0 : 0.0; })};
    CHECK_THROWS_WITH(console.run_until(2s), contains("faulty") && contains("status 4 on demand"));
}

TEST_CASE("An FMU that is stopped while ahead shows the committed time") {
    Bench bench(GENERATE(2, 3));
    const std::string model = GENERATE("lag", "stair", "stair_events", "faulty");
    CAPTURE(bench.version, model);
    const auto fmu = bench.load(model);
    gb::Console console{gb::Options{.secure_distance = 20s}, staircase(), fmu};
    console.every(200ms, [&](gb::Time now) {
        if (now > gb::Time{}) console.stop();
    });
    console.run_until(30s);
    CHECK(bench.count("terminated") == 1);
    CHECK_THAT(real(fmu, "time"), WithinAbs(0.2, 1e-12));
}

TEST_CASE("An FMU that is never started is only freed") {
    Bench bench(GENERATE(2, 3));
    static_cast<void>(bench.load("lag"));
    CHECK(bench.count("freed") == 1);
    bench.load("lag").stop();
    bench.load("lag", {.duration = 0s}).run_until(1s);
    CHECK(bench.life().steps == 0);
}

TEST_CASE("Each step control saves as much on an FMU as on the native model") {
    Bench bench(GENERATE(2, 3));
    const auto run = [&](fmi::StepControl control, bool black = false) {
        const auto fmu = bench.load(
            "vanderpol",
            {.duration = 1000s, .black_box = black, .watches = {{"x0"}}, .control = control});
        const auto found = crossings_of(fmu, 1000s);
        REQUIRE(found.size() == 300);
        CHECK(std::ranges::none_of(found, [](const gb::Crossing& crossing) {
            return crossing.missed || std::abs(crossing.value) > 1e-6;
        }));
        for (std::size_t i = 0; i < vanderpol_zeros.size(); ++i)
            CHECK_THAT(found[i].time.seconds(), WithinAbs(vanderpol_zeros[i], 1e-4));
        return fmu.statistics();
    };
    const auto bisection = run(fmi::StepControl::bisection);
    const auto markov = run(fmi::StepControl::markov);
    CHECK(bench.life().handles <= 2);
    CHECK(markov.rollbacks * 100 <= bisection.rollbacks * 2);
    CHECK(markov.steps * 100 <= bisection.steps * 75);
    for (const bool black : {false, true}) {
        const auto predictive = run(fmi::StepControl::predictive, black);
        CHECK(predictive.rollbacks == 0);
        CHECK(predictive.steps <= 10000 + 3 * 300);
    }
    CHECK_THROWS_WITH(run(fmi::StepControl::bisection, true), contains("black box"));
}

TEST_CASE("Crossings of an FMU that moves in whole internal steps are found to within one") {
    Bench bench(GENERATE(2, 3));
    const auto control = GENERATE(fmi::StepControl::bisection, fmi::StepControl::markov,
                                  fmi::StepControl::predictive);
    CAPTURE(bench.version, control);
    const auto fmu = bench.load("vanderpol_internal", {.watches = {{"x0"}}, .control = control});
    const auto found = crossings_of(fmu, 10s);
    REQUIRE(found.size() == vanderpol_zeros.size());
    for (std::size_t i = 0; i < found.size(); ++i)
        CHECK_THAT(found[i].time.seconds(), WithinAbs(vanderpol_zeros[i] + 0.01, 0.01));
    CHECK(fmu.statistics().steps < (bench.version == 3 ? 200 : 400));
}

}  // namespace
