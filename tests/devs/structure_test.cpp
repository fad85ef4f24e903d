#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <greybox/devs/network.hpp>
#include <greybox/devs/simulator.hpp>

#include "models.hpp"
#include "support/catch.hpp"

namespace gb = greybox;
using namespace models;
using namespace std::chrono_literals;
using support::contains;
using Bags = std::vector<std::vector<int>>;
using Names = std::vector<std::string>;

namespace {

template <class M>
Names transitions_until(devs::Simulator<M>& simulator, Time end) {
    Names names;
    simulator.trace([&](const devs::Transition& made) { names.emplace_back(made.name); });
    simulator.run_until(end);
    simulator.trace(nullptr);
    return names;
}

struct Empty {
    void couple(devs::Couplings& /*connect*/) {}
};

struct Zoo {
    Ticker one, two;
    Empty empty;
    Ticker plain[1];
    std::array<std::vector<Ticker>, 2> grid{{{}, {Ticker{}}}};
    std::tuple<int, Ticker> tuple;
    std::optional<Ticker> present = Ticker{}, absent;
    std::unique_ptr<Ticker> owned = std::make_unique<Ticker>(), null;
    Ticker* borrowed = &one;
    std::string note;

    void couple(devs::Couplings& /*connect*/) {}
};

class Switch {
public:
    explicit Switch(std::size_t ways) : out(ways) {}

    void ports(auto& visit) {
        visit("in", in);
        visit("out", out);
    }
    [[nodiscard]] Time time_advance() const { return way_ ? Time{} : gb::never; }
    void output() const { out[*way_].send(7); }
    void internal() { way_.reset(); }
    void external() { way_ = static_cast<std::size_t>(in.front()); }

    devs::In<int> in;
    std::vector<devs::Out<int>> out;

private:
    std::optional<std::size_t> way_;
};

class Yard {
public:
    void ports(auto& visit) { visit("in", in); }
    void components(auto& visit) {
        visit("points", points_);
        visit("sidings", sidings_);
    }
    void couple(devs::Couplings& connect) const {
        connect(in, points_.in);
        for (std::size_t i = 0; i < 3; ++i) connect(points_.out[i], sidings_[i].in);
    }

    devs::In<int> in;

private:
    std::array<Log, 3> sidings_;
    Switch points_{3};
};

struct alignas(128) Wide {
    int value;
};

struct alignas(16) Narrow {
    int value;
};

using Large = std::array<int, 5000>;

/// Sends every kind of message to itself, several times a round.
struct Courier {
    std::tuple<devs::In<char>, devs::In<std::string>, devs::In<std::unique_ptr<int>>,
               devs::In<Large>, devs::In<Wide>, devs::In<Narrow>>
        in;
    std::tuple<devs::Out<char>, devs::Out<std::string>, devs::Out<std::unique_ptr<int>>,
               devs::Out<Large>, devs::Out<Wide>, devs::Out<Narrow>>
        out;
    int sum = 0;

    [[nodiscard]] Time time_advance() const { return 1s; }
    void output() const {
        for (int i = 1; i <= 3; ++i) {
            Large large{};
            large.back() = i;
            std::get<0>(out).send(static_cast<char>(i));
            std::get<1>(out).send(std::string(100, static_cast<char>(i)));
            std::get<2>(out).send(std::make_unique<int>(i));
            std::get<3>(out).send(large);
            std::get<4>(out).send({i});
            std::get<5>(out).send({i});
        }
    }
    void external() {
        const auto aligned = []<class T>(const T& message) {
            return reinterpret_cast<std::uintptr_t>(&message) % alignof(T) == 0 ? message.value : 0;
        };
        for (const char message : std::get<0>(in)) sum += message;
        for (const auto& message : std::get<1>(in)) sum += message.back();
        for (const auto& message : std::get<2>(in)) sum += *message;
        for (const auto& message : std::get<3>(in)) sum += message.back();
        for (const auto& message : std::get<4>(in)) sum += aligned(message);
        for (const auto& message : std::get<5>(in)) sum += aligned(message);
    }
};

struct Loopback {
    Courier courier;

    void couple(devs::Couplings& connect) const {
        [&]<std::size_t... I>(std::index_sequence<I...>) {
            (connect(std::get<I>(courier.out), std::get<I>(courier.in)), ...);
        }(std::make_index_sequence<6>{});
    }
};

/// A coupled model whose couplings a test gives.
struct Bench {
    std::function<void(const Bench&, devs::Couplings&)> wire;
    devs::In<int> in{};
    devs::Out<int> out{};
    Pipe pipe{};
    Relay relay{};

    void couple(devs::Couplings& connect) const { wire(*this, connect); }
};

void make(decltype(Bench::wire) wire, devs::Options options = {}) {
    const devs::Simulator simulator{Bench{std::move(wire)}, std::move(options)};
}

struct Race {
    Ticker a, b, c;

    void couple(devs::Couplings& /*connect*/) {}
    [[nodiscard]] std::size_t select(const devs::Imminent& imminent) const {
        return imminent.prefer(c, b);
    }
};

}  // namespace

TEST_CASE("an atomic writes only what it needs, and may be the top model") {
    struct Idle {
        [[nodiscard]] double time_advance() const { return 0.5; }
    };
    devs::Simulator idle{Idle{}};
    idle.run_until(1s);
    CHECK(idle.next_time() == 1500ms);

    devs::Simulator log{Log{}};
    CHECK_FALSE(log.step());
    log.inject(1s, log.model().in, 1);
    log.inject(1s, log.model().in, 2);
    log.run();
    CHECK(log.model().bags == Bags{{1, 2}});
    CHECK(log.time() == 1s);
}

TEST_CASE("an empty coupled model runs") {
    devs::Simulator simulator{Empty{},
                              {GENERATE(devs::Formalism::parallel, devs::Formalism::classic)}};
    CHECK(simulator.atomics() == 0);
    CHECK(simulator.next_time() == gb::never);
    simulator.run_until(1s);
    CHECK(simulator.time() == 1s);
}

TEST_CASE("components are found in whatever owns them, and are named by their path") {
    devs::Simulator simulator{Zoo{}};
    CHECK(transitions_until(simulator, 1s) == Names{"top.one", "top.two", "top.plain[0]",
                                                    "top.grid[1][0]", "top.tuple[1]", "top.present",
                                                    "top.owned"});
}

TEST_CASE("classes list their ports and components") {
    devs::Simulator simulator{Yard{}};
    simulator.inject(1s, simulator.model().in, 2);
    CHECK(transitions_until(simulator, 1s) == Names{"top.points", "top.points", "top.sidings[2]"});
}

TEST_CASE("messages may be strings, move-only, large or over-aligned") {
    devs::Simulator simulator{Loopback{}};
    simulator.run_until(10s);
    CHECK(simulator.model().courier.sum == 10 * 6 * (1 + 2 + 3));
}

TEST_CASE("networks nest, and mix with structs") {
    struct Wrapper {
        devs::Network network;
        const devs::Out<int>* inner_out;
        Log log{};

        void couple(devs::Couplings& connect) const { connect(*inner_out, log.in); }
    };
    devs::Network inner, outer;
    const auto& inner_out = inner.add_output<int>("out");
    inner.connect(inner.add("line", Line{}).out, inner_out);
    outer.add("inner", std::move(inner));
    const auto& outer_out = outer.add_output<int>("out");
    const Hoarder& hoarder = outer.add("hoarder", Hoarder{});
    outer.connect(inner_out, outer_out);
    outer.connect(inner_out, hoarder.in);

    devs::Simulator simulator{Wrapper{std::move(outer), &outer_out}};
    CHECK(transitions_until(simulator, 2s).front() == "top.network.inner.line.ticker");
    CHECK(simulator.model().log.bags == Bags{{0}, {1}});
    CHECK(hoarder.kept.size() == 2);
}

TEST_CASE("a network refuses a name twice") {
    devs::Network network;
    network.add("a", Ticker{});
    CHECK_THROWS_WITH(network.add("a", Log{}), contains("called 'a'"));
    CHECK_THROWS_WITH(network.add_input<int>("a"), contains("called 'a'"));
    const devs::Simulator simulator{std::move(network)};
    CHECK(simulator.atomics() == 1);
}

TEST_CASE("a coupling that is no EIC, IC or EOC is refused when the simulator is made") {
    const Log stranger;
    CHECK_THROWS_WITH(make([](auto& m, auto& connect) { connect(m.in, m.pipe.relay.in); }),
                      "DEVS model 'top': a coupling ends at its own output or at a component's "
                      "input, but 'top.pipe.relay.in' is neither");
    CHECK_THROWS_WITH(make([](auto& m, auto& connect) { connect(m.pipe.in, m.relay.in); }),
                      contains("starts at its own input") && contains("'top.pipe.in' is neither"));
    CHECK_THROWS_WITH(make([](auto& m, auto& connect) { connect(m.out, m.relay.in); }),
                      contains("'top.out' is neither"));
    CHECK_THROWS_WITH(make([](auto& m, auto& connect) { connect(m.relay.out, m.in); }),
                      contains("'top.in' is neither"));
    CHECK_THROWS_WITH(make([](auto& m, auto& connect) { connect(m.relay.out, m.pipe.out); }),
                      contains("'top.pipe.out' is neither"));
    CHECK_THROWS_WITH(make([&](auto& m, auto& connect) { connect(m.relay.out, stranger.in); }),
                      contains("a coupling of 'top.relay.out' names a port that is not"));
    CHECK_THROWS_WITH(make([](auto& m, auto& connect) {
                          connect(m.in, m.relay.in);
                          connect(m.in, m.relay.in);
                      }),
                      contains("'top.in' is coupled to 'top.relay.in' twice"));
}

TEST_CASE("only parallel DEVS lets an atomic feed itself") {
    const auto wire = [](auto& m, auto& connect) { connect(m.pipe.out, m.pipe.in); };
    CHECK_NOTHROW(make(wire));
    CHECK_THROWS_WITH(make(wire, {devs::Formalism::classic}),
                      contains("'top.pipe.relay': it feeds its own input"));
}

TEST_CASE("select orders the imminent components in classic DEVS only") {
    devs::Simulator classic{Race{}, {devs::Formalism::classic}};
    CHECK(transitions_until(classic, 1s) == Names{"top.c", "top.b", "top.a"});
    devs::Simulator parallel{Race{}};
    CHECK(transitions_until(parallel, 1s) == Names{"top.a", "top.b", "top.c"});
}

TEST_CASE("a select that fails names its coupled model") {
    const auto run = [](std::function<std::size_t(const devs::Imminent&)> select) {
        devs::Network inner, outer;
        inner.add("a", Ticker{});
        inner.add("b", Ticker{});
        inner.set_select(std::move(select));
        outer.add("inner", std::move(inner));
        devs::Simulator{std::move(outer), {devs::Formalism::classic}}.run_until(1s);
    };
    CHECK_THROWS_WITH(
        run([](const auto&) -> std::size_t { return 2; }),
        "model 'top.inner' at 1 s: select() chose component 2, which is not imminent");
    CHECK_THROWS_WITH(run([](const auto&) -> std::size_t { throw std::runtime_error("a tie"); }),
                      "model 'top.inner' at 1 s: a tie");
}
