#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/devs/network.hpp>
#include <greybox/devs/proxy.hpp>

#include "built_model.hpp"
#include "models.hpp"
#include "support/catch.hpp"

namespace gb = greybox;
using namespace random_model;
using namespace std::chrono_literals;
using support::contains;

namespace {

/// Sends a case's injections.
struct Feeder {
    const Case* given;
    gb::EventOutput<Value> out[2]{};

    void step(gb::Step step) {
        for (const Injection& injection : given->injections) {
            for (std::size_t port = 0; port < 2 && to_time(injection.time) == step.end; ++port) {
                for (const Value value : injection.bags[port]) out[port].send(value);
            }
        }
    }
};

auto input(const auto& proxy, std::size_t port) {
    return proxy.template port<gb::EventInput<Value>>(fmt::format("in[{}]", port));
}

auto output(const auto& proxy, std::size_t port) {
    return proxy.template port<gb::EventOutput<Value>>(fmt::format("out[{}]", port));
}

gb::Console console_with(Time secure_distance) {
    return gb::Console{gb::Options{.secure_distance = secure_distance}};
}

constexpr auto white = [](auto... arguments) { return devs::white_box(std::move(arguments)...); };
constexpr auto black = [](auto... arguments) { return devs::black_box(std::move(arguments)...); };

Result run_hosted(const Case& given, bool classic, auto box, std::uint64_t& rollbacks) {
    Level level = Level::of(given.top);
    std::vector<const Brain*> brains;
    level.find_brains(brains);
    const auto model = box("model", std::move(level), options_for(classic));
    const auto feeder = gb::black_box("feeder", Feeder{&given}, 1ms);
    gb::Console console = console_with(5ms);
    Result result;
    for (std::size_t port = 0; port < 2; ++port) {
        console.add(gb::connect(output(feeder, port), input(model, port)));
        console.observe(output(model, port), [&result, port](Time now, Value value) {
            result.outputs[port].emplace_back(to_millis(now), value);
        });
    }
    console.run_until(to_time(2 * horizon));
    rollbacks += model.statistics().rollbacks;
    result.states = states_of(brains);
    return result;
}

/// A coupled model that holds one other, and passes all its ports on.
Spec wrap(const Spec& part) {
    Spec spec{.parts = {part}};
    for (std::size_t port = 0; port < 2; ++port) {
        spec.links.emplace_back(End{own, port}, End{0, port});
        spec.links.emplace_back(End{0, port}, End{own, port});
    }
    return spec;
}

/// Each component of the top model goes behind a proxy of its own, and every third is black.
std::vector<Value> run_split(const Case& given, Time distance, std::uint64_t& rollbacks) {
    std::deque<Spec> specs;
    std::vector<const Brain*> brains;
    std::vector<decltype(devs::white_box("", Level{}))> whites;
    std::vector<decltype(devs::black_box("", Level{}))> blacks;
    for (const Spec& part : given.top.parts) {
        Level level = Level::of(specs.emplace_back(wrap(part)));
        level.find_brains(brains);
        const std::string name = std::to_string(specs.size());
        if (specs.size() % 3 == 0) {
            blacks.push_back(devs::black_box(name, std::move(level)));
        } else {
            whites.push_back(devs::white_box(name, std::move(level)));
        }
    }
    const auto feeder = gb::black_box("feeder", Feeder{&given}, 1ms);
    const auto with = [&](std::size_t i, auto use) {
        i % 3 == 2 ? use(blacks[i / 3]) : use(whites[i - i / 3]);
    };
    gb::Console console = console_with(distance);
    console.add(whites, blacks, feeder);
    for (const Link& link : given.top.links) {
        if (link.second.part == own) continue;
        with(link.second.part, [&](const auto& to) {
            const auto join = [&](const auto& from) {
                console.add(
                    gb::connect(output(from, link.first.port), input(to, link.second.port)));
            };
            link.first.part == own ? join(feeder) : with(link.first.part, join);
        });
    }
    console.run_until(to_time(2 * horizon));
    rollbacks += console.statistics().rollbacks;
    return states_of(brains);
}

/// It cannot be assigned to. It sends its total every 2 ms, and throws if that is still zero late.
struct Meter {
    const Time patience;
    devs::In<Value> in{};
    devs::Out<Value> out{};
    Value total = 0;
    Time left = 2ms;

    [[nodiscard]] Time time_advance() const { return left; }
    void output() const { out.send(total); }
    void internal(Time now) {
        if (total == 0 && now >= patience) throw std::runtime_error("starved");
        left = 2ms;
    }
    void external(Time elapsed) {
        left -= elapsed;
        for (const Value value : in) total += value;
    }
};

template <devs::Model M>
constexpr bool goes_white = std::is_same_v<decltype(devs::proxy("", std::declval<M>())),
                                           decltype(devs::white_box("", std::declval<M>()))>;

struct Hoarders {
    std::vector<models::Hoarder> all;
    void couple(devs::Couplings& /*connect*/) {}
};

}  // namespace

TEST_CASE("a model alone and the same model rolled back in a co-simulation agree") {
    const bool classic = GENERATE(false, true);
    std::uint64_t rollbacks = 0, black_rollbacks = 0;
    for (Value seed = 0; seed < 200; ++seed) {
        CAPTURE(classic, seed);
        const Case given(seed, {.self_links = !classic, .late_injections = false});
        const Result alone = run_nested(given, classic, Way::joined);
        REQUIRE(run_hosted(given, classic, white, rollbacks) == alone);
        REQUIRE(run_hosted(given, classic, black, black_rollbacks) == alone);
    }
    CHECK(rollbacks > 300);
    CHECK(black_rollbacks == 0);
}

TEST_CASE("a coupled model that is split over several proxies equals the whole") {
    std::uint64_t rollbacks = 0;
    for (Value seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        // What comes from outside a proxy is last in a bag, so only the contents are the same.
        const Case given(seed,
                         {.self_links = false, .sees_order = false, .late_injections = false});
        const std::vector<Value> whole = run_nested(given, false, Way::plain).states;
        REQUIRE(run_split(given, Time{}, rollbacks) == whole);
        REQUIRE(run_split(given, 5ms, rollbacks) == whole);
    }
    CHECK(rollbacks > 300);
}

TEST_CASE("an atomic that cannot be assigned rolls back, and a revoked exception is forgotten") {
    Case given(0, {});
    given.injections = {{3, false, {{{7}, {}}}}};
    const auto feeder = gb::black_box("feeder", Feeder{&given}, 1ms);
    const auto meter = devs::proxy("meter", Meter{4ms});
    gb::Console console = console_with(9ms);
    console.add(gb::connect(output(feeder, 0), meter.port(&Meter::in)));
    std::vector<Value> seen;
    console.observe(meter.port(&Meter::out), [&](Time, Value total) { seen.push_back(total); });

    SECTION("fed in time") {
        console.run_until(6ms);
        CHECK(seen == std::vector<Value>{0, 7, 7});
        CHECK(meter.statistics().rollbacks > 0);
        CHECK(meter.state().model().total == 7);
    }
    SECTION("not fed") {
        given.injections.clear();
        CHECK_THROWS_WITH(console.run_until(6ms), contains("model 'meter' at 0.004 s: starved"));
    }
}

TEST_CASE("a network inside a struct has ports, and rolls back") {
    struct Wrapper {
        devs::Network network;
        const devs::In<Value>* inner;
        devs::In<Value> in{};

        void couple(devs::Couplings& connect) const { connect(in, *inner); }
    };
    devs::Network network;
    const auto& in = network.add_input<Value>("in");
    const Meter& meter = network.add("meter", Meter{4ms});
    network.connect(in, meter.in);
    Case given(0, {});
    given.injections = {{3, false, {{{7}, {}}}}};
    const auto feeder = gb::black_box("feeder", Feeder{&given}, 1ms);
    const auto box = devs::white_box("box", Wrapper{std::move(network), &in});
    gb::Console console = console_with(9ms);
    console.add(gb::connect(output(feeder, 0), box.port(&Wrapper::in)));
    console.run_until(20ms);
    CHECK(box.statistics().rollbacks > 0);
    CHECK(meter.total == 7);
}

TEST_CASE("a model goes behind a white box only if it can be copied") {
    STATIC_REQUIRE(goes_white<Level>);
    STATIC_REQUIRE(goes_white<Meter>);
    STATIC_REQUIRE(!goes_white<models::Hoarder>);
    STATIC_REQUIRE(!goes_white<Hoarders>);
    STATIC_REQUIRE(!goes_white<devs::Network>);

    devs::Network network;
    network.add("meter", Meter{1s});
    network.add("hoarder", models::Hoarder{});
    CHECK_THROWS_WITH(devs::white_box("net", std::move(network)),
                      contains("'net.hoarder' cannot be copied"));
}
