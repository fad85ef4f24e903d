#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include <support/catch.hpp>

#include "models.hpp"

using namespace console_test;

namespace {

using support::contains;

TEST_CASE("a proxy runs by itself") {
    auto box = tank();
    box.input().set(2);
    box.start();
    box.start();
    CHECK(box.state().starts == 1);
    box.run_until(2s);
    CHECK(box.output().get() == 4);
    box.pause();
    box.run_until(3s);
    CHECK(box.time() == 2s);
    box.set_step_size(250ms);
    CHECK(box.step_size() == 250ms);
    box.port(&Tank::pour).send(10);
    box.resume();
    CHECK(box.output().get() == 16);
    CHECK(box.statistics().steps == 6);
    box.stop();
    CHECK(box.state().stopped == 3s);
    CHECK_THROWS_WITH(box.run_until(4s), contains("stopped"));
    CHECK_THROWS_WITH(gb::Console{box}, contains("another console"));
}

TEST_CASE("the host acts at and between grid points, from outside and from a callback") {
    const gb::Options options = GENERATE(from_range(all_strategies()));
    const bool between = GENERATE(false, true);
    const bool from_callback = GENERATE(false, true);
    // With no checkpoints, a step that spans a callback's time has already been run.
    if (options.strategy == gb::Strategy::conservative && between && from_callback) return;
    CAPTURE(options.strategy, options.secure_distance.has_value(), between, from_callback);
    const gb::Time when = between ? 1500ms : 1000ms;
    auto box = tank();
    gb::Console console{options, box};
    Trace trace;
    console.observe(box.output(), into(trace));
    const auto run = [&](const std::function<void()>& act) {
        if (from_callback) {
            console.every(when, [&](gb::Time now) {
                if (now == when) act();
            });
        } else {
            console.run_until(when);
            act();
        }
        console.run_until(3s);
        CHECK(console.statistics().late_events == 0);
    };
    const double t = when.seconds();

    SECTION("an input is read when the next step starts") {
        run([&] {
            CHECK(*box.state().output == 1);
            box.input().set(5);
            CHECK(box.input().get() == 5);
        });
        CHECK(box.output().get() == (between ? 7 : 11));
    }
    SECTION("an event cuts the step") {
        run([&] { box.port(&Tank::pour).send(10); });
        CHECK(trace == Trace{{0, 0}, {1, 1}, {t, t + 10}, {2, 12}, {3, 13}});
    }
    SECTION("a new state cuts the step") {
        run([&] { box.set_state([](Tank& model) { model.output += 10; }); });
        CHECK(trace == Trace{{0, 0}, {1, 1}, {t, t + 10}, {2, 12}, {3, 13}});
    }
    SECTION("a new step size starts a new grid") {
        run([&] { box.set_step_size(1250ms); });
        CHECK(trace == Trace{{0, 0}, {1, 1}, {t, t}, {t + 1.25, t + 1.25}});
    }
}

TEST_CASE("the host acts before the start") {
    auto box = tank();
    gb::Console console{GENERATE(from_range(all_strategies())), box};
    box.set_state([](Tank& model) { model.output = 1; });
    CHECK(box.output().get() == 1);
    box.output().set(100);
    box.input().set(2);
    box.set_step_size(2s);
    CHECK(box.state().starts == 0);
    box.port(&Tank::pour).send(10);
    console.run_until(3s);
    CHECK(box.output().get() == 114);
    CHECK_THROWS_WITH(box.output().set(0), contains("only before its model has started"));
}

TEST_CASE("an earlier state can be put back") {
    auto box = tank();
    box.run_until(2s);
    const Tank earlier = box.state();
    box.run_until(5s);
    box.set_state(earlier);
    box.run_until(6s);
    CHECK(box.output().get() == 3);
}

TEST_CASE("step visits each instant, up to the stop time") {
    gb::Options options = GENERATE(from_range(all_strategies()));
    options.stop_time = 3500ms;
    auto box = tank();
    gb::Console console{options, box, gb::black_box("ticker", Ticker{}, 1500ms)};
    std::vector<double> times;
    while (console.step()) times.push_back(console.time().seconds());
    CHECK(times == std::vector<double>{1, 1.5, 2, 3, 3.5});
    CHECK(box.output().get() == 3.5);
    console.run_until(9s);
    CHECK(console.time() == 3500ms);
}

TEST_CASE("run ends at the stop time") {
    auto box = tank();
    gb::Console console{box, gb::Options{.stop_time = 2500ms}};
    console.run();
    CHECK(box.output().get() == 2.5);
}

TEST_CASE("a run that has nothing left to do ends, and the host can act at that time") {
    auto echo = gb::black_box("echo", Echo{}, gb::never);
    gb::Console console{echo};
    Trace trace;
    console.observe(echo.output(), into(trace));
    console.run_until(1s);
    for (const double value : {1, 2, 3}) {
        echo.input().send(value);
        console.run();
        CHECK_FALSE(console.step());
    }
    CHECK(trace == Trace{{1, 1}, {1, 2}, {1, 3}});
    CHECK(console.statistics().late_events == 0);
}

TEST_CASE("a pause holds until resume, and stop is for good") {
    auto box = tank();
    gb::Console console{GENERATE(from_range(all_strategies())), box};
    console.observe(box.output(), [&](gb::Time /*time*/, double level) {
        if (level == 2) console.pause();
        if (level == 5) console.stop();
        CHECK_THROWS_WITH(console.run_until(1min), contains("inside its own run"));
    });
    console.run_until(9s);
    CHECK(console.status() == gb::Status::paused);
    console.run_until(4s);
    CHECK(console.time() == 2s);
    CHECK(console.step());
    CHECK(console.status() == gb::Status::paused);
    console.resume();
    CHECK(console.time() == 4s);
    CHECK_THROWS_WITH(console.run_until(1s), contains("cannot run back"));
    console.run();
    CHECK(console.status() == gb::Status::stopped);
    CHECK(box.state().stopped == 5s);
    CHECK(box.output().get() == 5);
    CHECK_THROWS_WITH(box.input().set(1), contains("stopped"));
}

TEST_CASE("a model can stop the run") {
    gb::Console console{GENERATE(from_range(all_strategies()))};
    console.add(gb::black_box(
        "guard",
        [&](gb::Step step) {
            if (step.end == 3s) console.stop();
        },
        1s));
    console.run_until(1h);
    CHECK(console.status() == gb::Status::stopped);
    CHECK(console.time() <= 4s);
}

TEST_CASE("a callback cannot hide that the run has failed") {
    auto box = tank();
    gb::Console console{box};
    console.every(1s, [&](gb::Time /*now*/) {
        CHECK_THROWS_WITH(box.set_state([](Tank& model) { model.output = std::nan(""); }),
                          contains("NaN"));
    });
    CHECK_THROWS_WITH(console.run_until(2s), contains("has failed"));
}

TEST_CASE("another thread can pause") {
    std::atomic<bool> running = false;
    auto box = tank();
    auto flag = gb::black_box("flag", [&running] { running = true; }, 3s);
    gb::Console console{GENERATE(from_range(all_strategies())), box, flag};
    std::thread other([&] {
        while (!running) std::this_thread::yield();
        console.pause();
    });
    console.run_until(std::chrono::years{100});
    other.join();
    CHECK(console.status() == gb::Status::paused);
    CHECK(box.output().get() == std::floor(console.time().seconds()));
    CHECK(*box.state().output == box.output().get());
}

TEST_CASE("a paced run is no faster than its pace") {
    gb::Console console{tank()};
    CHECK_THROWS_WITH(console.set_pace(-1), contains("zero or more"));
    console.set_pace(100);
    const auto start = std::chrono::steady_clock::now();
    console.every(1s, [&](gb::Time now) {
        const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
        CHECK(wall.count() >= now.seconds() / 100);
    });
    console.run_until(3s);
}

TEST_CASE("progress rises to one") {
    gb::Console console{tank()};
    console.run_until(1s);
    std::vector<double> fractions;
    console.on_progress([&](const gb::Progress& progress) {
        fractions.push_back(progress.fraction());
        if (progress.now == progress.end) console.on_progress(nullptr);
    });
    console.run_until(11s);
    console.run_until(12s);
    REQUIRE(fractions.size() == 100);
    CHECK(fractions.front() == Approx(0.01));
    CHECK(fractions.back() == 1);
}

TEST_CASE("every keeps to multiples of its interval, however late it is added") {
    gb::Console console;
    const gb::Time late = std::chrono::years{100};
    console.run_until(late + 500ns);
    std::vector<gb::Time> times;
    console.every(1us, [&](gb::Time now) { times.push_back(now - late); });
    console.run_until(late + 2us);
    CHECK(times == std::vector<gb::Time>{1us, 2us});
}

TEST_CASE("observers see committed values only") {
    const gb::Options options = GENERATE(from_range(all_strategies()));
    auto box = tank();
    auto ticker = gb::black_box("ticker", Ticker{}, 1500ms);
    gb::Console console{options, gb::connect(ticker.output(), box.port(&Tank::pour))};
    Trace levels;
    Trace events;
    console.observe(box.output(),
                    [&, moves = std::make_unique<int>()](gb::Time time, double level) {
                        into(levels)(time, level);
                        CHECK(box.output().get() == level);
                    });
    console.observe(ticker.output(), into(events));
    console.run_until(3s);
    CHECK(events == Trace{{1.5, 10}, {3, 10}});
    if (console.statistics().late_events == 0) {
        CHECK(levels == Trace{{0, 0}, {1, 1}, {1.5, 11.5}, {2, 12}, {3, 23}});
    } else {
        CHECK(options.strategy != gb::Strategy::exact);
        CHECK(levels.back() == std::pair{3.0, box.output().get()});
    }
}

TEST_CASE("an observer may set the state that it observes") {
    auto box = tank();
    gb::Console console{GENERATE(from_range(all_strategies())), box};
    Trace trace;
    console.observe(box.output(), [&](gb::Time time, const double& level) {
        box.set_state([](Tank& model) { model.output = 0; });
        into(trace)(time, level);
    });
    console.run_until(2s);
    CHECK(trace == Trace{{0, 0}, {1, 1}, {2, 1}});
}

}  // namespace
