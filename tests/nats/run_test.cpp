// Whole runs against a real server, with the served side in a process of its own.
// packages: nats-server

#include <chrono>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/nats/connection.hpp>
#include <greybox/remote/proxy.hpp>

#include "examples/support/processes.hpp"
#include "folder.hpp"
#include "remote/models.hpp"
#include "remote/parties.hpp"
#include "support/catch.hpp"

namespace nats = greybox::nats;
namespace remote = greybox::remote;
using namespace remote_models;
using parties::error_of;
using parties::party;
using parties::patient;
using support::contains;
using support::NatsServer;

auto wobble(double initial = 0.25) {
    Wobble model;
    model.y = initial;
    return gb::white_box("model", model, 100ms);
}

auto join(const std::string& url, const remote::Options& options = patient()) {
    return remote::join("model", Ports{}, nats::Connection({url}), options);
}

// The other tests start this program again for these two cases.
TEST_CASE("be a served model", "[.]") {
    remote::serve(wobble(), nats::Connection({std::getenv("GREYBOX_TEST_URL")}), patient());
}

TEST_CASE("be a host that dies", "[.]") {
    const auto model = join(std::getenv("GREYBOX_TEST_URL"));
    model.run_until(1s);
    std::raise(SIGKILL);
}

support::Child process(const NatsServer& server, const char* role = "be a served model") {
    return support::Child(
        {"env", "GREYBOX_TEST_URL=" + server.url(), support::this_program(), role});
}

TEST_CASE("a white box in another process rolls back and gives the same bits") {
    const NatsServer server;
    support::Child peer = process(server);
    {
        const auto model = join(server.url());
        const gb::Options options{.secure_distance = 500ms};
        CHECK(story(model, options) == story(wobble(), options));
        CHECK(model.statistics().rollbacks > 10);
    }
    peer.wait(20s);
    CHECK(peer.succeeded());
}

TEST_CASE("a lost party ends the run with its name, and what was committed is kept") {
    NatsServer server;
    support::Child peer = process(server);
    remote::Options options = patient();
    std::function<void()> mishap;
    std::string words = "it has not replied within 1 s";
    options.reply_timeout = 1s;
    const auto halt = [](support::Child& child, int signal) {
        child.signal(signal);
        child.wait(100ms);
    };
    SECTION("a killed peer") {
        mishap = [&] { halt(peer, SIGKILL); };
    }
    SECTION("a stalled peer") {
        mishap = [&] { halt(peer, SIGSTOP); };
    }
    SECTION("a stalled server") {
        mishap = [&] { halt(server, SIGSTOP); };
    }
    SECTION("a killed server") {
        words = "the NATS server at " + server.address();
        mishap = [&] {
            halt(server, SIGKILL);
            CHECK(peer.wait(10s));
            CHECK_THAT(peer.output(), contains("the host of 'model'"));
        };
    }

    const nats_tests::Folder folder;
    {
        gb::Console console{wobble()};
        console.record(folder / "here.csv");
        console.run_until(2s);
    }
    const nats::Options brief{.url = server.url(), .timeout = 1s};
    gb::Console console{remote::join("model", Ports{}, nats::Connection(brief), options)};
    console.record(folder / "there.csv");
    console.run_until(2s);
    mishap();
    CHECK_THROWS_WITH(console.run_until(4s), contains("'model' of run 'test'") && contains(words));
    CHECK(folder.read("there.csv") == folder.read("here.csv"));
    CHECK(folder.read("there.csv").size() > 500);
}

TEST_CASE("a peer that never joins is named") {
    const NatsServer server;
    remote::Options options = patient();
    options.join_timeout = 100ms;
    CHECK_THROWS_WITH(join(server.url(), options),
                      contains("'model' of run 'test': it has not joined within 0.1 s"));
}

TEST_CASE("the served side ends by itself when its host is killed") {
    const NatsServer server;
    const support::Child host = process(server, "be a host that dies");
    remote::Options options = patient();
    options.host_timeout = 500ms;
    CHECK_THROWS_WITH(remote::serve(wobble(), nats::Connection({server.url()}), options),
                      contains("the host of 'model'") && contains("no sign of life for 0.5 s"));
}

TEST_CASE("two runs on one server do not mix") {
    const NatsServer server;
    const auto serve = [&](const char* run, double initial) {
        return party([=, url = server.url()] {
            remote::serve(wobble(initial), nats::Connection({url}), patient(run));
        });
    };
    auto first = serve("*", 1);
    auto second = serve("run two.>", 2);
    Lines of_second;
    auto second_host = party([&] { of_second = story(join(server.url(), patient("run two.>"))); });
    CHECK(story(join(server.url(), patient("*"))) == story(wobble(1)));
    CHECK(second_host.get() + first.get() + second.get() == "");
    CHECK(of_second == story(wobble(2)));
    CHECK(of_second != story(wobble(1)));
}

/// Sends back what it is given, in each step.
struct Mirror {
    using Block = std::vector<std::uint32_t>;

    gb::Input<Block> in;
    gb::EventOutput<Block> out;
    std::optional<gb::Time>* stopped = nullptr;

    void step(gb::Step /*step*/) { out.send(in); }
    void stop(gb::Time now) const { *stopped = now; }
};

TEST_CASE("10 MB arrive whole both ways, in the last step before the host leaves") {
    const NatsServer server;
    Mirror::Block block(2'500'000);
    std::iota(block.begin(), block.end(), 7U);
    std::optional<gb::Time> stopped;
    auto other = party([&] {
        remote::serve(gb::black_box("mirror", Mirror{{}, {}, &stopped}, 1s),
                      nats::Connection({server.url()}), patient());
    });
    std::vector<Mirror::Block> heard;
    {
        const auto mirror =
            remote::join("mirror", Mirror{}, nats::Connection({server.url()}), patient());
        mirror.port(&Mirror::in).set({1});
        gb::Console console{gb::Options{.stop_time = 2s}, mirror};
        console.observe(mirror.port(&Mirror::out),
                        [&](gb::Time, const Mirror::Block& one) { heard.push_back(one); });
        console.run_until(1s);
        mirror.port(&Mirror::in).set(block);
        console.run();
        console.stop();
    }
    CHECK(other.get().empty());
    CHECK(stopped == gb::Time{2s});
    const bool whole = heard == std::vector<Mirror::Block>{{1}, block};
    CHECK(whole);
}
