#include <chrono>
#include <cmath>
#include <cstdint>
#include <future>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/remote/proxy.hpp>
#include <greybox/stepping/predictive.hpp>

#include <fuzz/mutations.hpp>
#include <fuzz/wire_model.hpp>
#include "models.hpp"
#include "parties.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

namespace remote = greybox::remote;
namespace wire = greybox::remote::detail;
using namespace parties;
using namespace remote_models;
using support::contains;
using Packets = Tampered::Packets;

template <class Proxy>
std::future<std::string> served(const remote::Broker& broker, Proxy proxy) {
    return party([=] { remote::serve(proxy, broker.connect(), patient()); });
}

/// The model that `make` gives must do elsewhere what it does here. Gives the rollbacks.
template <class Make>
std::uint64_t expect_same(Make make) {
    const gb::Options all[] = {{},
                               {.secure_distance = 500ms},
                               {.strategy = gb::Strategy::paper},
                               {.strategy = gb::Strategy::conservative},
                               {.stop_time = 2222ms}};
    std::uint64_t rollbacks = 0;
    for (std::uint32_t i = 0; i < std::size(all); ++i) {
        CAPTURE(i);
        const remote::Broker broker;
        auto other = served(broker, make());
        {
            const auto stand_in = remote::join("model", Ports{}, broker.connect(), patient());
            const Lines expected = story(make(), all[i], i);
            REQUIRE(expected.size() > 10);
            REQUIRE(story(stand_in, all[i], i) == expected);
            rollbacks += stand_in.statistics().rollbacks;
        }
        CHECK(other.get().empty());
    }
    return rollbacks;
}

TEST_CASE("white, black and fixed-step boxes give the same bits elsewhere") {
    Wobble model;
    model.alarm_reads_input = GENERATE(false, true);
    CHECK(expect_same([&] { return gb::white_box("model", model, 1.0s / 12); }) > 10);
    CHECK(expect_same([&] { return gb::black_box("model", model, 100ms); }) == 0);
    CHECK(expect_same([&] { return gb::black_box("model", model, gb::FixedStep{100ms}); }) == 0);
    expect_same([&] { return gb::white_box("model", model, gb::never); });
}

TEST_CASE("located events, rejected steps, an end and a failure are the same elsewhere") {
    Ramp model;
    model.last = GENERATE(gb::Time{gb::never}, gb::Time{2s});
    CHECK(expect_same([&] { return watched(model); }) > 10);

    model.fatal = 1s;
    const remote::Broker broker;
    auto other = served(broker, watched(model));
    const Lines there = story(remote::join("model", Ports{}, broker.connect(), patient()));
    const Lines here = story(watched(model));
    REQUIRE(there.size() > 10);
    CHECK(std::equal(there.begin(), there.end() - 2, here.begin()));
    CHECK_THAT(there.rbegin()[1], contains("model 'model'") && contains("it broke"));
    CHECK(other.get().empty());
}

TEST_CASE("feedthrough and rounds are the same elsewhere") {
    expect_same([] { return gb::white_box("model", Instant<true>{}, 100ms); });
    expect_same([] { return gb::white_box("model", Instant<false>{}, 100ms); });
}

TEST_CASE("the host has a served box's crossings, defaults and initial values") {
    struct Wanted {
        gb::EventOutput<gb::Crossing> top;
        gb::Input<double> u;
        gb::Output<double> y;
    };
    const remote::Broker broker;
    Ramp model;
    model.u = -1.0;
    model.y = 1.5;
    auto other = served(broker, watched(model));
    const auto ramp = remote::join("model", Wanted{}, broker.connect(), patient());
    CHECK(ramp.white());
    CHECK(ramp.step_size() == gb::Period{200ms});
    CHECK(ramp.port(&Wanted::y).get() == 1.5);
    ramp.port(&Wanted::y).set(1.0);

    gb::Console console{ramp};
    std::vector<double> times;
    console.observe(ramp.port(&Wanted::top),
                    [&](gb::Time time, const gb::Crossing&) { times.push_back(time.seconds()); });
    console.run_until(1s);
    REQUIRE(times.size() == 2);  // y = 1 + 4 t, less 2 at each crossing of 2
    CHECK_THAT(times[0], support::WithinAbs(0.25, 1e-5));
    CHECK_THAT(times[1], support::WithinAbs(0.75, 1e-5));
}

TEST_CASE("a step is one round trip, checkpoints and rollbacks included") {
    const remote::Broker broker;
    std::uint64_t requests = 0;
    const Tampered counting{broker.connect(), [&](const std::string& topic, auto bytes) {
                                if (topic.ends_with(".step") || topic.ends_with(".plan"))
                                    ++requests;
                                return Packets{bytes};
                            }};
    remote::Options options = patient();
    std::future<std::string> other;
    SECTION("a box that locates") {
        other = served(broker, watched({}));
    }
    SECTION("one that does not announce") {
        other = served(broker, gb::white_box("model", Instant<false>{}, 100ms));
    }
    SECTION("one that announces by its state") {
        options.next_event_reads_inputs = false;
        other = served(broker, gb::white_box("model", Wobble{}, 100ms));
    }
    const auto model = remote::join("model", Ports{}, counting, options);
    story(model, {.secure_distance = 500ms});
    CHECK(model.statistics().rollbacks > 0);
    CHECK(requests == model.statistics().steps);
}

TEST_CASE("a false promise about next_event is an error") {
    const remote::Broker broker;
    Wobble model;
    model.alarm_reads_input = true;
    auto other = served(broker, gb::black_box("model", model, 100ms));
    remote::Options options = patient();
    options.next_event_reads_inputs = false;
    CHECK_THAT(story(remote::join("model", Ports{}, broker.connect(), options)).rbegin()[1],
               contains("leave remote::Options::next_event_reads_inputs true"));
}

template <class Wanted>
void expect_refusal(const Wobble& model, const std::string& words) {
    const remote::Broker broker;
    auto other = served(broker, gb::black_box("model", model, 1s));
    CHECK_THROWS_WITH(remote::join("model", Wanted{}, broker.connect(), patient()),
                      contains(words));
    CHECK_THAT(other.get(), contains(words));
}

TEST_CASE("ports are checked at the join, on both sides") {
    struct Typed {
        gb::Output<float> y;
    };
    struct Named {
        gb::Output<double> z;
    };
    expect_refusal<Typed>({},
                          "port 'y' for an Output of f32, but the served model 'model' has an "
                          "Output of f64");
    expect_refusal<Named>({}, "a port 'z', which the served model 'model' lacks; its ports are: ");
    Wobble needy;
    needy.gain = {};
    expect_refusal<Ports>(needy, "input 'gain' of the served model 'model' has no default");

    const auto used = gb::black_box("used", Wobble{}, 1s);
    used.run_until(1s);
    CHECK_THAT(served(remote::Broker(), used).get(), contains("only a proxy that has not run"));
}

TEST_CASE("mutated packets behind a sound checksum end in a result or an Error") {
    fuzz::check_mutations(fuzz::wire::model_target(), support::cases(3000));
}
