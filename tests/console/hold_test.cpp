#include <cmath>

#include <support/catch.hpp>

#include "models.hpp"

using namespace console_test;

namespace {

using support::contains;

TEST_CASE("a hold gives the latest event to each step that starts") {
    for (const gb::Options& options : all_strategies()) {
        auto source = gb::white_box("source", Ticker{}, 2500ms);
        auto held = gb::hold("held", 1.0);
        auto sum = tank();
        gb::Console console{options, gb::connect(source.output(), held.input()),
                            gb::connect(held.output(), sum.input())};
        Trace stamps;
        console.observe(held.output(), into(stamps));
        console.run_until(4s);
        CHECK(sum.output().get() == 3 * 1 + 1 * 10);

        // An event at a step's start counts for that step, and the last of an instant wins.
        held.input().send(7);
        held.input().send(100);
        console.run_until(6s);
        CHECK(sum.output().get() == 3 * 1 + 1 * 10 + 1 * 100 + 1 * 10);
        CHECK(stamps == Trace{{0, 1}, {2.5, 10}, {4, 100}, {5, 10}});
    }
}

TEST_CASE("a hold converts its events, and can be rolled back") {
    // The white boxes are far ahead when the black box is heard from.
    auto early = gb::black_box("early", Ticker{3}, 3s);
    auto often = gb::white_box("often", Ticker{1}, 2s);
    auto root = gb::hold<double>("root", 0.0, [](double value) { return std::sqrt(value); });
    auto sum = tank();
    gb::Console console{
        gb::Options{.secure_distance = 20s}, gb::connect(early.output(), root.input()),
        gb::connect(often.output(), root.input()), gb::connect(root.output(), sum.input())};
    console.run_until(10s);
    CHECK(root.statistics().rollbacks > 0);
    // From 2 s on it is 1, except in the steps from 3 s and from 9 s. At 6 s, `often` comes last.
    CHECK(sum.output().get() == support::Approx(6 + 2 * std::sqrt(3)));

    early.set_step_size(gb::never);
    often.set_state(Ticker{-1});
    CHECK_THROWS_WITH(console.run_until(20s), contains("'root'") && contains("NaN"));
}

}  // namespace
