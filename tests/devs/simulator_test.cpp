#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <greybox/devs/network.hpp>
#include <greybox/devs/simulator.hpp>

#include "models.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace gb = greybox;
using namespace models;
using namespace std::chrono_literals;
using support::contains;
using Bags = std::vector<std::vector<int>>;

namespace {

template <class Period>
struct Clock {
    Period period;
    devs::Out<int> out{};

    [[nodiscard]] const Period& time_advance() const { return period; }
    void output() const { out.send(0); }
};

template <class Period>
struct Clocks {
    Clock<Period> fast, slow;
    Log log{};

    void couple(devs::Couplings& connect) const {
        connect(fast.out, log.in);
        connect(slow.out, log.in);
    }
};

template <class Period>
auto meetings(Period fast, Period slow) {
    devs::Simulator simulator{Clocks<Period>{{fast}, {slow}}};
    simulator.run_until(300s);
    return std::ranges::count(simulator.model().log.bags, std::vector{0, 0});
}

/// Doubles a bag of large messages, which fill the memory in few steps.
struct Doubler {
    using Block = std::array<char, 4096>;
    devs::In<Block> in{};
    devs::Out<Block> out{};
    std::size_t count = 0;

    [[nodiscard]] Time time_advance() const { return count == 0 ? gb::never : Time{}; }
    void output() const {
        for (std::size_t i = 0; i < count; ++i) out.send(Block{});
    }
    void internal() { count = 0; }
    void external() { count = 2 * in.size(); }
};

struct Sharer {
    std::shared_ptr<int> token;
    devs::In<std::shared_ptr<int>> in{};
    devs::Out<std::shared_ptr<int>> out{};
    long most = 0;

    [[nodiscard]] Time time_advance() const { return 1s; }
    void output() const { out.send(token); }
    void external() { most = token.use_count(); }
};

template <bool Custom>
struct Stopwatch {
    devs::In<int> in;
    std::vector<std::string> calls;

    [[nodiscard]] Time time_advance() const { return 3s; }
    void internal(Time now) { calls.push_back(fmt::format("internal at {}", now)); }
    void external(Time elapsed) { calls.push_back(fmt::format("external after {}", elapsed)); }
    void confluent(Time elapsed, Time now)
        requires Custom
    {
        calls.push_back(fmt::format("confluent after {} at {}", elapsed, now));
    }
};

template <bool Custom>
std::vector<std::string> stopwatch_calls() {
    devs::Simulator simulator{Stopwatch<Custom>{}};
    simulator.inject(1s, simulator.model().in, 0);
    simulator.step();
    simulator.inject(4s, simulator.model().in, 0);
    simulator.step();
    return simulator.model().calls;
}

enum class Fault { none, sends, throws, throws_int, reads_nothing };

/// Resets itself in each internal transition, unless it has a fault.
struct Faulty {
    Fault fault = Fault::none;
    devs::In<int> in{};
    devs::Out<int> out{};
    int got = 0;

    [[nodiscard]] Time time_advance() const { return 1s; }
    void output() const { out.send(got); }
    void external() { got = in.back(); }
    void internal() {
        if (fault == Fault::sends) out.send(0);
        if (fault == Fault::throws) throw std::range_error("too hot");
        if (fault == Fault::throws_int) throw 1;
        if (fault == Fault::reads_nothing) got = in.front();
        *this = {};
    }
};

template <class M>
devs::Network nested(M model) {
    devs::Network inner, outer;
    inner.add("culprit", std::move(model));
    outer.add("bystander", Ticker{});
    outer.add("inner", std::move(inner));
    return outer;
}

template <class M>
void run_nested(M model) {
    devs::Simulator{nested(std::move(model))}.run_until(1s);
}

template <class M>
devs::Network ring(M first, M second) {
    devs::Network network;
    network.add("bystander", Ticker{});
    const M& a = network.add("a", std::move(first));
    const M& b = network.add("b", std::move(second));
    network.connect(a.out, b.in);
    network.connect(b.out, a.in);
    return network;
}

}  // namespace

TEST_CASE("periods of 0.1 s and 0.3 s meet 1,000 times in 1,000") {
    CHECK(meetings(Time{100ms}, Time{300ms}) == 1000);
    CHECK(meetings(0.1, 0.3) == 1000);
    CHECK(meetings(0.1s, 0.3s) == 1000);
}

TEST_CASE("a negative or NaN time advance is an error that names the model") {
    const std::string place = "model 'top.inner.culprit' at 0 s: its time advance is ";
    CHECK_THROWS_WITH(run_nested(Clock<Time>{-1s}), place + "-1 s, which is negative");
    CHECK_THROWS_WITH(run_nested(Clock<double>{-1e-12}), place + "-1e-12 s, which is negative");
    CHECK_THROWS_WITH(run_nested(Clock<double>{std::numeric_limits<double>::quiet_NaN()}),
                      place + "NaN");
    CHECK_THROWS_WITH(run_nested(Clock<double>{1e30}),
                      contains("culprit") && contains("overflows"));
    CHECK_NOTHROW(run_nested(Clock<double>{std::numeric_limits<double>::infinity()}));
}

TEST_CASE("an endless zero-time loop is an error that names its members") {
    const auto formalism = GENERATE(devs::Formalism::parallel, devs::Formalism::classic);
    devs::Simulator simulator{ring(Relay{.held = {1}}, Relay{}),
                              {.formalism = formalism, .max_rounds = 50}};
    CHECK_THROWS_WITH(simulator.run(),
                      contains("zero-time loop") && contains("for 'top.a', 'top.b';"));
}

TEST_CASE("a zero-time loop whose bags double is an error before the memory is gone") {
    devs::Simulator simulator{ring(Doubler{.count = 1}, Doubler{})};
    CHECK_THROWS_WITH(simulator.run(), contains("for 'top.a', 'top.b';") && contains("growing"));
}

TEST_CASE("a host that goes on injecting into one instant is no zero-time loop") {
    devs::Simulator simulator{Pipe{}, {.max_rounds = 10}};
    for (int i = 0; i < 100; ++i) {
        simulator.inject(0s, simulator.model().in, i);
        REQUIRE_NOTHROW(simulator.run());
    }
}

TEST_CASE("bag order does not depend on addresses, nor on the order of couplings") {
    struct Crowd {
        std::vector<std::unique_ptr<Ticker>> tickers;
        Log log;

        void couple(devs::Couplings& connect) const {
            for (auto i = tickers.size(); i-- > 0;) connect(tickers[i]->out, log.in);
        }
    };
    std::array<std::size_t, 4> places{0, 1, 2, 3};
    do {
        Crowd crowd{std::vector<std::unique_ptr<Ticker>>(4), {}};
        for (const std::size_t place : places) {
            crowd.tickers[place] =
                std::make_unique<Ticker>(Ticker{.count = static_cast<int>(place)});
        }
        devs::Simulator simulator{std::move(crowd)};
        simulator.step();
        CHECK(simulator.model().log.bags == Bags{{0, 1, 2, 3}});
    } while (std::ranges::next_permutation(places).found);
}

TEST_CASE("no message outlives its instant") {
    const auto token = std::make_shared<int>();
    {
        devs::Network network;
        const Sharer& sharer = network.add("sharer", Sharer{token});
        const auto& out = network.add_output<std::shared_ptr<int>>("out");
        network.connect(sharer.out, sharer.in);
        network.connect(sharer.out, out);
        devs::Simulator simulator{std::move(network)};
        simulator.run_until(5s);
        CHECK(sharer.most == 3);
        CHECK(token.use_count() == 2);
        CHECK(sharer.in.empty());
        CHECK(simulator.collect(out).size() == 1);
    }
    CHECK(token.use_count() == 1);
}

TEST_CASE("elapsed time is right in a confluent transition") {
    using Calls = std::vector<std::string>;
    CHECK(stopwatch_calls<true>() == Calls{"external after 1 s", "confluent after 3 s at 4 s"});
    CHECK(stopwatch_calls<false>() ==
          Calls{"external after 1 s", "internal at 4 s", "external after 0 s"});
}

TEST_CASE("observers see ports at any depth, from when they are added") {
    devs::Simulator simulator{Line{}};
    const Line& line = simulator.model();
    std::vector<std::string> seen;
    const auto note = [&](const char* name) {
        return [&seen, name](Time now, int value) {
            seen.push_back(fmt::format("{} {} {}", now, name, value));
        };
    };
    simulator.observe(line.pipe.out, note("pipe.out"));
    simulator.run_until(1s);
    simulator.observe(line.in, note("in"));
    simulator.observe(line.pipe.in, note("pipe.in"));
    simulator.observe(line.ticker.out, note("ticker.out"));
    simulator.inject(2s, line.in, 7);
    simulator.observe(line.log.in, note("log.in"));
    simulator.run_until(2s);
    CHECK(seen == std::vector<std::string>{"1 s pipe.out 0", "2 s in 7", "2 s pipe.in 1",
                                           "2 s pipe.in 7", "2 s ticker.out 1", "2 s pipe.out 1",
                                           "2 s pipe.out 7", "2 s log.in 1", "2 s log.in 7"});
}

TEST_CASE("pause ends the run that is going on, and no later one") {
    devs::Simulator simulator{Ticker{}};
    simulator.observe(simulator.model().out, [&](Time, int count) {
        if (count < 2) simulator.pause();
    });
    simulator.pause();
    simulator.run_until(10s);
    CHECK(simulator.time() == 1s);
    simulator.step();
    simulator.run_until(10500ms);
    CHECK(simulator.time() == 10500ms);
    CHECK(simulator.model().count == 10);
}

TEST_CASE("misuse by the host is refused, and leaves the simulator as it was") {
    devs::Simulator simulator{Line{}};
    const Line& line = simulator.model();
    const Line other;
    simulator.run_until(1500ms);
    CHECK_THROWS_WITH(simulator.inject(1s, line.in, 0), contains("the simulator is at 1.5 s"));
    CHECK_THROWS_WITH(simulator.inject(3s, line.in, 0), contains("its next event is at 2 s"));
    CHECK_THROWS_WITH(simulator.inject(2s, line.pipe.in, 0), contains("of the top model"));
    CHECK_THROWS_WITH(simulator.inject(2s, other.in, 0), contains("of the top model"));
    CHECK_THROWS_WITH(simulator.collect(line.pipe.out), contains("observe any other"));
    CHECK_THROWS_WITH(simulator.observe(other.out, [](Time, int) {}), contains("not in this"));
    CHECK_THROWS_WITH(simulator.run_until(1s), contains("cannot run back"));
    CHECK(simulator.time() == 1500ms);
    simulator.run_until(2s);
    CHECK(line.log.bags == Bags{{0}, {1}});

    simulator.observe(line.out, [&](Time, int) { simulator.step(); });
    CHECK_THROWS_WITH(simulator.run_until(3s), contains("inside its own round"));
}

TEST_CASE("what goes wrong in a transition names the model, and ends the run") {
    const std::string place = "model 'top.inner.culprit' at 1 s: ";
    CHECK_THROWS_WITH(run_nested(Faulty{Fault::sends}), contains(place + "messages are sent from"));
    CHECK_THROWS_WITH(run_nested(Faulty{Fault::throws_int}),
                      contains(place + "it threw something"));
    CHECK_THROWS_WITH(run_nested(Faulty{Fault::reads_nothing}), contains(place + "front() of an"));

    devs::Simulator simulator{Faulty{Fault::throws}, {.name = "oven"}};
    try {
        simulator.run();
        FAIL("it did not throw");
    } catch (const gb::ModelError& error) {
        CHECK(error.model() == "oven");
        CHECK(error.time() == 1s);
        CHECK_THROWS_AS(std::rethrow_exception(error.cause()), std::range_error);
    }
    CHECK_THROWS_WITH(simulator.step(), contains("has failed"));
}

TEST_CASE("an atomic that assigns to itself keeps its wiring and its bags") {
    devs::Simulator simulator{Faulty{}};
    simulator.inject(1s, simulator.model().in, 7);
    simulator.step();
    CHECK(simulator.collect(simulator.model().out).front() == 7);
}

TEST_CASE("a simulator can be moved in mid-round, and a copy of its model runs apart") {
    devs::Simulator first{Line{}};
    first.run_until(1s);
    devs::Simulator copy{first.model()};
    first.inject(2s, first.model().in, 7);
    devs::Simulator moved{Line{}};
    moved = std::move(first);
    copy.run_until(2s);
    moved.run_until(2s);
    CHECK(moved.model().log.bags == Bags{{0}, {1, 7}});
    CHECK(copy.model().log.bags == Bags{{0}, {1}, {2}});
    CHECK_THROWS_WITH(first.run(), contains("moved from"));  // NOLINT(bugprone-use-after-move)
}

TEST_CASE("a trace gives each transition with its path") {
    devs::Simulator simulator{Line{}};
    std::vector<std::string> seen;
    simulator.trace([&](const devs::Transition& made) {
        seen.push_back(fmt::format("{} {} {}", made.name, static_cast<int>(made.kind), made.next));
    });
    simulator.step();
    simulator.trace(nullptr);
    simulator.step();
    CHECK(seen == std::vector<std::string>{"top.ticker 1 2 s", "top.pipe.relay 2 1 s"});
}

TEST_CASE("a warm run allocates nothing") {
    devs::Network network;
    const auto& out = network.add_output<int>("out");
    for (int i = 0; i < 100; ++i) {
        const Ticker& ticker = network.add(fmt::format("ticker{}", i), Ticker{(1 + i % 3) * 1s});
        const Pipe& pipe = network.add(fmt::format("pipe{}", i), Pipe{});
        network.connect(ticker.out, pipe.in);
        network.connect(pipe.out, out);
    }
    devs::Simulator simulator{std::move(network),
                              {GENERATE(devs::Formalism::parallel, devs::Formalism::classic)}};
    int count = 0;
    simulator.observe(out, [&](Time, int) { ++count; });
    simulator.run_until(12s);
    const std::size_t before = support::allocations();
    simulator.run_until(60s);
    const std::size_t after = support::allocations();
    CHECK(after == before);
    CHECK(count == 34 * 60 + 33 * 30 + 33 * 20);
}
