#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include <support/catch.hpp>

#include "models.hpp"

using namespace console_test;

namespace {

using support::contains;

template <class Action>
std::string where(Action action) {
    try {
        action();
    } catch (const gb::ModelError& error) {
        return fmt::format("{}|{}|{}|{}", error.model(), error.port(), error.time(), error.what());
    }
    return "no error";
}

TEST_CASE("ranges of proxies and of connections compose") {
    std::vector tanks{tank("a"), tank("b"), tank("c")};
    const std::array wires{gb::connect(tanks[0].output(), tanks[1].input()),
                           gb::connect(tanks[1].output(), tanks[2].input())};
    gb::Console console{tanks, wires};
    console.run_until(4s);
    CHECK(tanks[1].output().get() == 0 + 1 + 2 + 3);
    CHECK(tanks[2].output().get() == 0 + 0 + 1 + 3);
    CHECK(console.statistics().steps == 12);
    CHECK(console.statistics_by_model().at(2).first == "c");
}

TEST_CASE("a model added during a run starts at the console's time") {
    const bool from_callback = GENERATE(false, true);
    auto first = tank("first");
    auto second = tank("second");
    gb::Console console{GENERATE(from_range(all_strategies())), first};
    const auto add = [&] {
        console.add(gb::connect(first.output(), second.input()));
        second.output().set(100);
    };
    console.every(500ms, [&](gb::Time now) {
        if (from_callback && now == 1500ms) add();
    });
    console.run_until(from_callback ? 0ms : 1500ms);
    if (!from_callback) add();
    console.run_until(3500ms);
    CHECK(second.output().get() == 100 + 1 + 2);
}

TEST_CASE("initial values pass down a chain in any order of composition") {
    struct Next {
        gb::Input<int> input;
        gb::Output<int> output;
        void start(gb::Time /*now*/) { output = input + 1; }
        void step(gb::Step /*step*/) {}
    };
    std::array<std::size_t, 3> order{0, 1, 2};
    do {
        const std::array boxes{gb::black_box("a", Next{}, 1s), gb::black_box("b", Next{}, 1s),
                               gb::black_box("c", Next{}, 1s)};
        gb::Console console;
        for (const std::size_t i : order) console.add(boxes[i]);
        console.add(gb::connect(boxes[1].output(), boxes[2].input()),
                    gb::connect(boxes[0].output(), boxes[1].input()));
        boxes[0].input().set(10);
        console.start();
        CHECK(boxes[2].output().get() == 13);
    } while (std::next_permutation(order.begin(), order.end()));
}

TEST_CASE("a fixed-step black box gets events at its next grid point") {
    auto rigid = gb::black_box("rigid", Tank{}, gb::FixedStep{1s});
    auto ticker = gb::black_box("ticker", Ticker{}, 1500ms);
    gb::Console console{gb::connect(ticker.output(), rigid.port(&Tank::pour))};
    Trace trace;
    console.observe(rigid.output(), into(trace));
    console.run_until(3s);
    CHECK(trace == Trace{{0, 0}, {1, 1}, {2, 12}, {3, 23}});
    CHECK(console.statistics().late_events == 0);
    CHECK_THROWS_WITH(rigid.set_step_size(2s), contains("fixed step"));
}

TEST_CASE("a model that saves itself rolls back, and its ports with it") {
    struct Saver {
        std::unique_ptr<double> total = std::make_unique<double>();
        gb::Output<double> output;
        gb::EventInput<double> input;
        void step(gb::Step step) {
            *total += step.seconds();
            output += step.seconds();
        }
        void on_event(gb::Time /*now*/) { *total *= *input; }
        [[nodiscard]] double save() const { return *total; }
        void restore(double saved) { *total = saved; }
    };
    auto saver = gb::white_box("saver", Saver{}, 1s);
    auto ticker = gb::black_box("ticker", Ticker{}, 1500ms);
    gb::Console console{gb::Options{.secure_distance = 5s},
                        gb::connect(ticker.output(), saver.input())};
    console.run_until(4s);
    CHECK(saver.statistics().rollbacks > 0);
    CHECK(*saver.state().total == (1.5 * 10 + 1.5) * 10 + 1);
    CHECK(saver.output().get() == 4);
}

TEST_CASE("consoles are independent, and move but do not copy") {
    STATIC_REQUIRE_FALSE(std::is_constructible_v<gb::Console, gb::Console&>);
    auto a = tank();
    auto b = tank();
    gb::Console first{a};
    gb::Console second{b};
    first.run_until(1s);
    second.run_until(5s);
    gb::Console moved{std::move(first)};
    moved.run_until(2s);
    CHECK(a.output().get() == 2);
    // NOLINTNEXTLINE(bugprone-use-after-move)
    CHECK_THROWS_WITH(first.step(), contains("moved from"));
    second = std::move(moved);
    a.run_until(3s);
    CHECK(second.time() == 3s);
    CHECK(b.time() == 5s);
}

TEST_CASE("a console and its proxies may die in either order") {
    const gb::Options options = GENERATE(from_range(all_strategies()));
    auto box = tank();
    {
        gb::Console unused{box};
        box.input().set(2);
    }
    {
        gb::Console console{options, box, tank("temporary")};
        console.run_until(2500ms);
    }
    CHECK(box.output().get() == 4);
    CHECK(box.time() == 2500ms);
    CHECK_THROWS_WITH(box.run_until(3s), contains("already run"));
}

TEST_CASE("a wrong composition is reported, and can be mended") {
    auto a = tank("a");
    auto b = tank("b");
    auto sink = gb::black_box("sink", [](double /*level*/) {}, 1s);
    CHECK_THROWS_WITH((gb::Console{a, tank("a")}), contains("same name"));
    gb::Console console{a, b, sink};
    CHECK_THAT(where([&] { console.start(); }),
               contains("sink|input|0 s|") && contains("no default"));
    console.add(gb::connect(a.output(), sink.input()));
    console.run_until(1s);
    CHECK_THAT(where([&] { console.add(gb::connect(b.output(), sink.input())); }),
               contains("sink|input|1 s|") && contains("'a.output' and 'b.output'"));
    CHECK_THROWS_WITH(sink.input().set(1), contains("driven by 'a.output'"));
    Trace trace;
    CHECK_THROWS_WITH(console.observe(tank().output(), into(trace)), contains("add it first"));
    console.run_until(2s);
}

TEST_CASE("a failure names the model, the port and the time") {
    const gb::Options options = GENERATE(from_range(all_strategies()));
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    auto box = tank();
    gb::Console console{options, box};
    const auto run = [&] { console.run_until(9s); };
    SECTION("a throw") {
        box.set_state([](Tank& model) { model.bursts_above = 2; });
        CHECK_THAT(where(run), contains("tank||3 s|") && contains("from 2 s: burst"));
    }
    SECTION("a NaN output") {
        CHECK_THROWS_WITH(box.input().set(nan), contains("NaN"));
        box.output().set(-HUGE_VAL);
        box.input().set(HUGE_VAL);
        CHECK_THAT(where(run), contains("tank|output|1 s|") && contains("NaN"));
    }
    SECTION("a NaN event") {
        console.add(gb::black_box("ticker", Ticker{nan}, 2s));
        CHECK_THAT(where(run), contains("ticker|output|2 s|") && contains("NaN"));
    }
    SECTION("a zero-time loop") {
        auto ping = gb::black_box("ping", Echo{}, 1s);
        auto pong = gb::black_box("pong", Echo{}, 1s);
        console.add(gb::connect(ping.output(), pong.input()),
                    gb::connect(pong.output(), ping.input()),
                    gb::connect(ping.output(), box.port(&Tank::pour)));
        console.run_until(2s);
        ping.input().send(1);
        CHECK_THAT(where(run), contains("|2 s|") && contains("round 'ping', 'pong';"));
    }
    CHECK(console.status() == gb::Status::failed);
    CHECK_THROWS_WITH(run(), contains("has failed"));
}

}  // namespace
