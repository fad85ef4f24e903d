// Cases small enough to work out by hand.

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include <greybox/greybox.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;
using gb::Step;
using gb::Time;

namespace {

struct Signer {
    std::string name;
    std::string* order;
    void step(Step /*step*/) { *order += name + " "; }
};

/// Sends one event, at the end of the step that ends at `when`.
struct Alarm {
    Time when;
    gb::EventOutput<int> ring{};
    void step(Step step) {
        if (step.end == when) ring.send(1);
    }
};

/// Its output is zero until it hears an event. If `deaf`, it stays so.
struct Relay {
    bool deaf = false;
    gb::EventInput<int> ring{};
    gb::Output<int> level{0};
    gb::EventOutput<int> tick{};
    Time heard = gb::never;

    void step(Step step) {
        if (step.end.ticks() % Time(100ms).ticks() == 0) tick.send(level);
    }
    void on_event(Time now) {
        heard = now;
        if (!deaf) level = 1;
    }
};

struct Follower {
    gb::Input<int> input{};
    gb::EventInput<int> tick{};
    gb::Output<int> output{0};
    int ticks = 0;
    void step(Step /*step*/) { output += input; }
    void on_event(Time /*now*/) { ticks += *tick; }
};

/// It cannot get past 500 ms unless it is rescued before.
struct Doomed {
    gb::EventInput<int> rescue{};
    bool rescued = false;
    Time step(Step step) {
        if (!rescued && step.end > 500ms) throw std::runtime_error("over the cliff");
        return step.end;
    }
    void on_event(Time /*now*/) { rescued = true; }
};

/// An alarm at 250 ms, a relay, and two followers in a row.
struct Chain {
    explicit Chain(bool deaf) : relay(gb::white_box("relay", Relay{deaf}, 100ms)) {}

    gb::Console console(const gb::Options& options) const {
        return {options, gb::connect(alarm.port(&Alarm::ring), relay.port(&Relay::ring)),
                gb::connect(relay.port(&Relay::level), first.input()),
                gb::connect(relay.port(&Relay::tick), first.port(&Follower::tick)),
                gb::connect(first.output(), second.input())};
    }

    gb::BlackBox<Alarm> alarm = gb::black_box("alarm", Alarm{250ms}, 250ms);
    gb::WhiteBox<Relay> relay;
    gb::WhiteBox<Follower> first = gb::white_box("first", Follower{}, 100ms);
    gb::WhiteBox<Follower> second = gb::white_box("second", Follower{}, 100ms);
};

}  // namespace

TEST_CASE("paper takes four white and four black boxes in the paper's order") {
    std::string order;
    gb::Console console{gb::Options{gb::Strategy::paper}};
    int count = 0;
    for (const auto step : {20ms, 30ms, 50ms, 70ms}) {
        const std::string name = "w" + std::to_string(++count);
        console.add(gb::white_box(name, Signer{name, &order}, step));
    }
    count = 0;
    for (const auto step : {25ms, 35ms, 45ms, 55ms}) {
        const std::string name = "b" + std::to_string(++count);
        console.add(gb::black_box(name, Signer{name, &order}, step));
    }
    console.run_until(1s);

    // The distance is 70 ms. A line for each time, or time plus distance, that is the smallest.
    CHECK_THAT(order, support::starts_with("w1 w2 w3 w4 "     // 0
                                           "w1 "              // 20
                                           "w2 "              // 30
                                           "w1 "              // 40
                                           "w3 "              // 50
                                           "w1 w2 "           // 60
                                           "w4 b1 b2 b3 b4 "  // 70
                                           "w1 "              // 80
                                           "w2 "              // 90
                                           "b1 "              // 95
                                           "w1 w3 "           // 100
                                           "b2 "              // 105
                                           "b3 "              // 115
                                           "w1 w2 b1 "        // 120
                                           "b4 "));           // 125
}

TEST_CASE("the distance of paper follows the largest white step") {
    std::string order;
    auto white = gb::white_box("w", Signer{"w", &order}, 10ms);
    auto black = gb::black_box("b", Signer{"b", &order}, 1s);
    gb::Console console{gb::Options{gb::Strategy::paper}, white, black};
    console.start();
    white.set_step_size(300ms);
    order.clear();
    console.run_until(2s);
    CHECK_THAT(order, support::starts_with("w w b w w w b "));
}

TEST_CASE("a rollback cascades down a chain of white boxes") {
    const Chain chain(false);
    auto console = chain.console({.secure_distance = 1s});
    console.run_until(1s);

    // The first follower reads 1 from 300 ms on, and the second sums its 1, 2, ... from 400 ms on.
    CHECK(chain.relay.state().heard == 250ms);
    CHECK(chain.first.output().get() == 7);
    CHECK(chain.first.state().ticks == 8);
    CHECK(chain.second.output().get() == 1 + 2 + 3 + 4 + 5 + 6);
    CHECK(chain.relay.statistics().rollbacks == 1);
    CHECK(chain.relay.statistics().revoked_events >= 8);
    CHECK(chain.first.statistics().rollbacks >= 1);
    CHECK(chain.second.statistics().rollbacks >= 1);
}

TEST_CASE("what is sent again unchanged rolls nothing back") {
    const Chain chain(true);
    auto console = chain.console({.secure_distance = 1s});
    console.run_until(1s);
    CHECK(chain.relay.statistics().rollbacks == 1);
    CHECK(chain.relay.statistics().revoked_events == 0);
    CHECK(chain.first.statistics().rollbacks == 0);
    CHECK(chain.second.statistics().rollbacks == 0);
}

TEST_CASE("a model that nothing can roll back takes no checkpoints") {
    auto source = gb::white_box("source", Follower{.input = 1}, 10ms);
    auto sink = gb::white_box("sink", Follower{}, 10ms);
    const Time distance = GENERATE(Time{}, Time{50ms});
    gb::Console console{gb::Options{.secure_distance = distance, .stop_time = 10s},
                        gb::connect(source.output(), sink.input())};
    console.run();
    CHECK(sink.output().get() == 999 * 1000 / 2);
    // The host could have stepped in at time zero, and undone the five steps within the distance.
    CHECK(source.statistics().checkpoints == (distance == Time{} ? 0 : 2 * 5));
    CHECK(sink.statistics().checkpoints == source.statistics().checkpoints);
}

TEST_CASE("an exception from a step that is revoked does not end the run") {
    const Time distance = GENERATE(Time{}, Time{2s});
    const Time rescue = GENERATE(Time{250ms}, Time{1250ms});
    auto alarm = gb::black_box("alarm", Alarm{rescue}, 250ms);
    auto doomed = gb::white_box("doomed", Doomed{}, 1s);
    gb::Console console{gb::Options{.secure_distance = distance},
                        gb::connect(alarm.port(&Alarm::ring), doomed.port(&Doomed::rescue))};
    if (rescue < 500ms) {
        console.run_until(3s);
        CHECK(doomed.state().rescued);
        CHECK(doomed.statistics().rollbacks == 1);
    } else {
        CHECK_THROWS_WITH(console.run_until(3s),
                          "model 'doomed' at 1 s: it failed in the step from 0 s: over the cliff");
    }
}

TEST_CASE("an exception from a step that an event cuts ends the run") {
    const Time distance = GENERATE(Time{}, Time{2s});
    auto alarm = gb::black_box("alarm", Alarm{750ms}, 250ms);
    auto doomed = gb::white_box("doomed", Doomed{}, 1s);
    gb::Console console{gb::Options{.secure_distance = distance},
                        gb::connect(alarm.port(&Alarm::ring), doomed.port(&Doomed::rescue))};
    CHECK_THROWS_WITH(console.run_until(3s),
                      "model 'doomed' at 0.75 s: it failed in the step from 0 s: over the cliff");
}

TEST_CASE("a late event is reported, then delivered at once or made an error") {
    const auto strategy = GENERATE(gb::Strategy::paper, gb::Strategy::conservative);
    const auto policy = GENERATE(gb::LatePolicy::deliver, gb::LatePolicy::fail);
    std::vector<gb::LateEvent> late;
    auto alarm = gb::white_box("alarm", Alarm{250ms}, 50ms);
    auto relay = gb::black_box("relay", Relay{}, 1s);
    gb::Console console{gb::Options{.strategy = strategy,
                                    .late_policy = policy,
                                    .on_late = [&](const auto& event) { late.push_back(event); }},
                        gb::connect(alarm.port(&Alarm::ring), relay.port(&Relay::ring))};
    Time raised = gb::never;
    console.observe(relay.port(&Relay::level), [&](Time time, int level) {
        if (level == 1) raised = std::min(raised, time);
    });
    if (policy == gb::LatePolicy::deliver) {
        console.run_until(2s);
        CHECK(raised == 1s);
    } else {
        CHECK_THROWS_WITH(console.run_until(2s),
                          support::starts_with("model 'relay', port 'ring', at 0.25 s: an event "
                                               "arrived late, with the model at 1 s"));
    }
    REQUIRE(late.size() == 1);
    CHECK(late[0].due == 250ms);
    CHECK(late[0].model_time == 1s);
    CHECK(relay.statistics().late_events == 1);
}

TEST_CASE("a warm run allocates nothing, because history is dropped") {
    const auto options =
        GENERATE(gb::Options{}, gb::Options{.secure_distance = 1s},
                 gb::Options{gb::Strategy::paper}, gb::Options{gb::Strategy::conservative});
    const Chain chain(false);
    auto console = chain.console(options);
    for (int i = 1; i <= 10; ++i) console.run_until(i * 10s);
    const auto before = support::allocations();
    console.run_until(2000s);
    CHECK(support::allocations() == before);
}

TEST_CASE("a copy of a model sends nothing into the run") {
    const Chain chain(false);
    auto console = chain.console({});
    console.run_until(1s);
    Relay copy = chain.relay.state();
    copy.step({1s, 1100ms});
    console.run_until(1100ms);
    CHECK(chain.first.state().ticks == 9);
}
