#include <chrono>
#include <future>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/layer/remote.hpp>

#include <fuzz/mutations.hpp>
#include <fuzz/wire_layer.hpp>
#include "post.hpp"
#include "remote/parties.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

namespace gb = greybox;
namespace layer = greybox::layer;
using namespace std::chrono_literals;
using namespace parties;
using namespace post;
using gb::remote::Broker;
using support::contains;
using Lines = std::vector<std::string>;

Depots depots(std::shared_ptr<std::vector<double>> seen = nullptr) {
    Depots made;
    made.round = {"a", "b", "c"};
    made.watched = "p 1.*";
    made.seen = std::move(seen);
    return made;
}

template <class S>
std::future<std::string> served(const Broker& broker, const std::string& name, S simulator) {
    return party([=]() mutable { layer::serve(name, simulator, broker.connect(), patient()); });
}

/// All that a controller and a subscriber can see of one run.
template <class S>
Lines story(S west, S east) {
    layer::Bus bus;
    gb::Console console{bus, bus.instance("west", std::move(west), {"a"}, 1s),
                        bus.instance("east", std::move(east), {"b", "c"}, 2s)};
    const auto post = bus.client<Single>();
    Lines lines;
    bus.subscribe(">", [&](const layer::Message& message) {
        lines.push_back(fmt::format("{} {} {} {}", message.time(), message.sender(),
                                    message.topic(),
                                    message.holds<double>() ? message.as<double>() : -1));
    });
    post.add(Parcel{.id = "p 1.*", .depot = "a", .weight = 0.1});
    post.add(Parcel{.id = "", .depot = "c", .weight = 1e-300});
    post.add(Item{"pen", 2.5}, "p 1.*");
    console.run_until(4s);
    post.set<Parcel::Weight>("p 1.*", 7.0);
    lines.push_back(fmt::format("{} {}", post.call<Parcel::Weigh>("p 1.*", 0.3),
                                post.get<Item::Price>("p 1.*", "pen")));
    lines.push_back(error_of([&] { static_cast<void>(post.get<Item::Price>("p 1.*", "ink")); }));
    lines.push_back(error_of([&] { post.remove<Item>("p 1.*", "pen"); }));
    bus.set_regions({{"west", {"a", "c"}}, {"east", {"b"}}});
    console.run_until(20s);
    for (const Parcel& parcel : post.all<Parcel>()) {
        lines.push_back(fmt::format("{} {} {}", parcel.id, parcel.depot, parcel.hops));
    }
    lines.push_back(fmt::format("{} {}", post.get<Single::Steps>(), bus.handovers()));
    console.stop();
    return lines;
}

TEST_CASE("instances elsewhere give what they give in process") {
    const auto seen_here = std::make_shared<std::vector<double>>();
    const auto seen_there = std::make_shared<std::vector<double>>();
    const Lines expected = story(depots(seen_here), depots());
    REQUIRE(expected.size() > 100);
    REQUIRE(seen_here->size() > 10);

    // The smaller packets split every message.
    const Broker broker(GENERATE(64U, 1U << 20U));
    auto west = served(broker, "west", depots(seen_there));
    auto east = served(broker, "east", depots());
    CHECK(story(layer::join<Single>("west", broker.connect(), patient()),
                layer::join<Single>("east", broker.connect(), patient())) == expected);
    CHECK(west.get().empty());
    CHECK(east.get().empty());
    CHECK(*seen_there == *seen_here);
}

TEST_CASE("a remote instance's topics have the run, its name and one of the three groups") {
    const Broker broker;
    auto watcher = broker.connect();
    watcher.subscribe("greybox.test.a%2Eb.>");
    auto other = served(broker, "a.b", depots());
    {
        layer::Bus bus;
        auto remote = layer::join<Single>("a.b", broker.connect(), patient());
        gb::Console console{bus, bus.instance("a.b", std::move(remote), {"a", "b", "c"}, 1s)};
        const auto post = bus.client<Single>();
        post.add(Parcel{.id = "> x", .depot = "a", .weight = 3});
        CHECK(post.get<Parcel::Weight>("> x") == 3);
        const std::string long_id(5000, 'x');
        post.add(Parcel{.id = long_id, .depot = "a", .weight = 4});
        CHECK(post.get<Parcel::Weight>(long_id) == 4);
        console.run_until(1s);
    }
    CHECK(other.get().empty());
    std::set<std::string> topics;
    for (gb::remote::Packet packet; watcher.receive(packet, 0ms);) {
        topics.insert(packet.topic.substr(std::string("greybox.test.a%2Eb.").size()));
    }
    for (const char* topic : {"served.interaction.post.single.parcel.%3E%20x.weight.get",
                              "host.provision.post.single.parcel.%3E%20x.weight.get",
                              "served.interaction", "host.provision", "served.orchestration.step",
                              "host.orchestration.region", "served.orchestration.leave"}) {
        CAPTURE(topic);
        CHECK(topics.contains(topic));
    }
}

TEST_CASE("what rides along arrives before the host leaves, and its failure says whose it is") {
    struct Picky : Yard<Bulk> {
        void adopt(const Heap& heap) {
            if (heap.count == 13) throw gb::Error("unlucky");
            Yard::adopt(heap);
        }
    };
    const Broker broker;
    const Picky yard;
    auto other = served(broker, "yard", yard);
    {
        using Adopt = layer::detail::Operation<layer::detail::Verb::adopt, Bulk::Heap>;
        auto remote = layer::join<Bulk>("yard", broker.connect(), patient());
        remote.perform(Adopt{}, Bulk::Heap{"x", 13});
        remote.perform(Adopt{}, Bulk::Heap{"y", 1});
        CHECK_THROWS_WITH(remote.start(0s), contains("heap.adopt of 'x' failed: unlucky"));
        remote.perform(Adopt{}, Bulk::Heap{"z", 2});
    }
    CHECK(other.get().empty());
    CHECK(*yard.log == Lines{"1 at y", "2 at z"});
}

/// The name and the version of `Bulk`, with other members.
template <bool Flagged>
struct Other {
    struct Heap {
        std::string place{};
        double count = 0;

        struct Id : layer::Primitive<&Heap::place, "place"> {};
        using About = layer::Compound<Other, "heap", Flagged ? gettable | settable : gettable, Id>;
    };
    using About = layer::Layer<"post", "bulk", 1.0, Heap>;
};

template <class L>
void expect_refusal(const std::string& words) {
    const Broker broker;
    auto other = served(broker, "yard", Yard<Bulk>{});
    CHECK_THROWS_WITH(layer::join<L>("yard", broker.connect(), patient()), contains(words));
    CHECK_THAT(other.get(), contains(words));
}

TEST_CASE("a host and an instance that disagree on the layer both say so") {
    expect_refusal<Counts<"post", "bulk", 2.0>>(
        "the host speaks version 2 of the layer post.bulk, but instance 'yard' speaks version 1");
    expect_refusal<Map>(
        "expects the layer map.dots, but instance 'yard' speaks the layer post.bulk");
    expect_refusal<Other<true>>("the host and instance 'yard' have different definitions");
    expect_refusal<Other<false>>("the host and instance 'yard' have different C++ types");
}

TEST_CASE("a served simulator cannot have an input without a default") {
    Depots needy = depots();
    needy.extra = {};
    CHECK_THAT(served(Broker(), "needy", needy).get(), contains("each input needs a default"));
}

TEST_CASE("mutated packets behind a sound checksum end in a result or an Error") {
    fuzz::check_mutations(fuzz::wire::layer_target(), support::cases(2000));
}
