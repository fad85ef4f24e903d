#include <atomic>
#include <chrono>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <thread>

#include <greybox/remote/detail/callee.hpp>
#include <greybox/remote/detail/caller.hpp>

#include "parties.hpp"
#include "support/catch.hpp"

namespace remote = greybox::remote;
namespace wire = greybox::remote::detail;
using namespace std::chrono_literals;
using namespace parties;
using support::contains;
using Packets = Tampered::Packets;

/// Replies with its mark, the number of requests so far, and what it was sent.
struct Echo final : wire::Service {
    void greet(const wire::Hello& /*hello*/, std::string& /*out*/) override {}
    void perform(std::span<const wire::Command> commands, std::string& out) override {
        out += mark + std::to_string(++count) + commands.back().data;
    }
    std::string mark;
    int count = 0;
};

template <class T>
std::future<std::string> echo(const T& transport, const remote::Options& options = patient(),
                              const std::string& mark = "") {
    return party([=] {
        Echo service;
        service.mark = mark;
        wire::Callee(wire::erase(transport), "echo", options).serve(service);
    });
}

struct Host {
    template <class T>
    explicit Host(const T& transport, const remote::Options& options = patient(),
                  const wire::Hello& hello = {})
        : caller(wire::erase(transport), "echo", options) {
        caller.greet(hello, [](wire::Reader& /*in*/) {});
    }

    std::string ask(std::string text) {
        std::string reply;
        caller.ask("interaction.echo", {.data = std::move(text)},
                   [&](wire::Reader& in) { reply = in.rest(); });
        return reply;
    }

    wire::Caller caller;
};

/// Changes one packet of those that carry a call or its reply.
Tampered tampering(const remote::Broker& broker, int victim, Packets (*change)(std::string)) {
    return {broker.connect(), [=](const std::string& topic, const std::string& bytes) mutable {
                return topic.ends_with(".echo") && victim-- == 0 ? change(bytes) : Packets{bytes};
            }};
}

TEST_CASE("the broker delivers by pattern, in order") {
    const remote::Broker broker(4);
    auto listener = broker.connect();
    listener.subscribe("a.*.>");
    auto sender = broker.connect();
    for (const char* topic : {"a.b", "a.b.c", "b.b.c", "a.c.d.e"}) sender.publish(topic, "x");
    std::string heard;
    for (remote::Packet packet; listener.receive(packet, 1ms);) heard += packet.topic + ' ';
    CHECK(heard == "a.b.c a.c.d.e ");
    CHECK_THROWS_WITH(sender.publish("a", "12345"), contains("limit of 4"));
}

TEST_CASE("messages of every length around the packet's arrive whole, whoever starts first") {
    const remote::Broker broker(64);
    auto watcher = broker.connect();
    watcher.subscribe(">");
    remote::Packet packet;
    std::future<std::string> served;
    std::future<void> late;
    if (GENERATE(false, true)) {
        served = echo(broker.connect());
        REQUIRE(watcher.receive(packet, 20s));
    } else {
        late = std::async([&] {
            if (watcher.receive(packet, 20s)) served = echo(broker.connect());
        });
    }
    {
        Host host(broker.connect());
        std::string text;
        for (int i = 1; i < 100; ++i) {
            text += static_cast<char>(i * 7);
            REQUIRE(host.ask(text) == std::to_string(i) + text);
        }
    }
    if (late.valid()) late.get();
    CHECK(served.get().empty());
}

TEST_CASE("a repeated packet counts once") {
    const remote::Broker broker(64);
    const Tampered twice{broker.connect(), [](auto&, auto bytes) { return Packets{bytes, bytes}; }};
    auto served = echo(twice);
    {
        Host host(twice);
        const std::string text(100, 'x');
        CHECK(host.ask(text) == "1" + text);
        CHECK(host.ask("y") == "2y");
    }
    CHECK(served.get().empty());
}

TEST_CASE("a lost or damaged packet is an error on both sides, and stays one") {
    const remote::Broker broker(128);
    const bool lost = GENERATE(false, true);
    const bool of_host = GENERATE(false, true);
    const auto fault = [&](bool here) {
        if (!here) return tampering(broker, -1, nullptr);
        if (lost) return tampering(broker, 1, [](std::string) { return Packets{}; });
        return tampering(broker, 1, [](std::string bytes) {
            bytes[40] = '!';
            return Packets{bytes};
        });
    };
    const std::string words = lost ? "lost 1 of its packets" : "checksum is wrong";
    auto served = echo(fault(!of_host));
    Host host(fault(of_host));
    CHECK_THROWS_WITH(host.ask(std::string(400, 'x')), contains("'echo'") && contains(words));
    CHECK_THROWS_WITH(host.ask("y"), contains(words));
    CHECK_THAT(served.get(), contains("the host of 'echo'") && contains(words));
}

TEST_CASE("a lost last packet is an error too") {
    const remote::Broker broker;
    const auto losing = tampering(broker, 0, [](std::string) { return Packets{}; });
    remote::Options options = patient();
    SECTION("of the host, whose next sign of life counts its packets") {
        options.host_timeout = 1s;
        auto served = echo(broker.connect(), options);
        CHECK_THROWS_WITH(Host(losing).ask("x"), contains("lost 1 of its packets"));
    }
    SECTION("of the served side") {
        options.reply_timeout = 300ms;
        auto served = echo(losing);
        CHECK_THROWS_WITH(Host(broker.connect(), options).ask("x"),
                          contains("'echo' of run 'test': it has not replied within 0.3 s"));
        CHECK_THAT(served.get(), contains("has given up"));
    }
}

TEST_CASE("whoever never joins is named") {
    const remote::Broker broker;
    remote::Options options = patient();
    options.join_timeout = 20ms;
    CHECK_THROWS_WITH(Host(broker.connect(), options),
                      contains("'echo' of run 'test': it has not joined within 0.02 s"));
    CHECK_THAT(echo(broker.connect(), options).get(),
               contains("the host of 'echo' of run 'test': it has not joined"));
    options.reply_timeout = 0ms;
    CHECK_THROWS_WITH(Host(broker.connect(), options), contains("at least a millisecond"));
}

TEST_CASE("the served side outlasts a pause of the host, but not the host") {
    const remote::Broker broker;
    remote::Options options = patient();
    options.host_timeout = 400ms;
    auto served = echo(broker.connect(), options);
    std::atomic<bool> dead = false;
    Host host(Tampered{broker.connect(),
                       [&](auto&, auto bytes) { return dead ? Packets{} : Packets{bytes}; }});
    std::this_thread::sleep_for(1s);
    CHECK(host.ask("x") == "1x");
    dead = true;
    CHECK_THAT(served.get(), contains("no sign of life for 0.4 s"));
}

TEST_CASE("a second claimant of a name is refused, and the run goes on") {
    const remote::Broker broker;
    auto served = echo(broker.connect());
    {
        Host host(broker.connect());
        CHECK_THAT(echo(broker.connect()).get(), contains("another process already serves"));
        CHECK_THROWS_WITH(Host(broker.connect()), contains("already has a host"));
        broker.connect().publish("greybox.test.echo.served.orchestration.seek", "GB\2 newer");
        CHECK(host.ask("x") == "1x");
    }
    CHECK(served.get().empty());
}

TEST_CASE("runs do not mix, whatever their names") {
    const remote::Broker broker;
    auto any = echo(broker.connect(), patient("*"), "any");
    auto dotted = echo(broker.connect(), patient("a.echo b"), "dotted");
    Host second(broker.connect(), patient("a.echo b"));
    Host first(broker.connect(), patient("*"));
    CHECK(first.ask("") == "any1");
    CHECK(second.ask("") == "dotted1");
}

TEST_CASE("another wire format or another tick is an error that gives both") {
    const remote::Broker broker;
    SECTION("format") {
        const Tampered newer{broker.connect(), [](auto&, std::string bytes) {
                                 bytes[2] = 2;
                                 return Packets{bytes};
                             }};
        remote::Options options = patient();
        options.join_timeout = 1s;
        auto served = echo(newer, options);
        CHECK_THROWS_WITH(Host(broker.connect()), contains("wire format 2, and this side 1"));
    }
    SECTION("tick") {
        auto served = echo(broker.connect());
        CHECK_THROWS_WITH(Host(broker.connect(), patient(), {.ticks_per_second = 60}),
                          contains("the host has 60 ticks a second"));
    }
}
