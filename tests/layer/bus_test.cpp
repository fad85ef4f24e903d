#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>

#include "post.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace gb = greybox;
namespace layer = greybox::layer;
using namespace std::chrono_literals;
using namespace post;
using support::contains;
using Lines = std::vector<std::string>;

Depots depots(Lines round = {}) {
    Depots made;
    made.round = std::move(round);
    return made;
}

/// Two instances, between which parcels go round.
struct Pair {
    explicit Pair(gb::Period east_step = 1s, const Lines& round = {"a", "b", "c"},
                  const gb::Options& options = {})
        : west(bus.instance("west", depots(round), {"a", "b"}, 1s)),
          east(bus.instance("east", depots(round), {"c"}, east_step)),
          console(options, east, bus, west) {}

    layer::Subscription log(const std::string& pattern, Lines& lines) const {
        return bus.subscribe(pattern, [&lines](const layer::Message& message) {
            lines.push_back(fmt::format("{} {}", message.time().seconds(), message.topic()));
        });
    }

    layer::Bus bus;
    layer::Instance<Depots> west;
    layer::Instance<Depots> east;
    gb::Console console;
    layer::Client<Single> mail = bus.client<Single>();
};

TEST_CASE("a client reaches an entity wherever it is") {
    Pair pair;
    const auto& mail = pair.mail;
    mail.add(Parcel{.id = "p", .depot = "a", .weight = 2});
    mail.add(Item{"book", 9}, "p");
    for (int second = 1; second <= 7; ++second) {
        pair.console.run_until(second * 1s);
        REQUIRE(mail.get<Parcel::Depot>("p") == Lines{"a", "b", "c"}.at(std::size_t(second % 3)));
        REQUIRE(mail.of("east").has<Parcel>("p") == (second % 3 == 2));
        mail.set<Parcel::Weight>("p", 1.0 * second);
        REQUIRE(mail.call<Parcel::Weigh>("p", 0.5) == second - 0.5);
    }
    CHECK(mail.get<Item::Price>("p", "book") == 9);
    CHECK(mail.get<Parcel>("p").hops == 7);
    CHECK(pair.bus.handovers() == 4);
    CHECK(mail.instances() == Lines{"west", "east"});
    mail.set<Single::Steps>(100);
    CHECK(mail.of("east").get<Single::Steps>() == 100);
    CHECK(mail.get<Single::Steps>() == 100);
    mail.remove<Parcel>("p");
    CHECK(mail.ids<Parcel>().empty());
}

TEST_CASE("a call that has no reply ends in an error, and the run goes on") {
    Pair pair;
    const auto& mail = pair.mail;
    mail.add(Parcel{.id = "p", .depot = "a"});
    CHECK_THROWS_WITH(mail.get<Parcel::Weight>("q.1"),
                      "interaction.post.single.parcel.q%2E1.weight.get: no instance of post.single "
                      "has the parcel 'q.1'");
    CHECK_THROWS_WITH(mail.get<Item::Price>("p", "x"),
                      contains("instance 'west' failed: no such item"));
    CHECK_THROWS_WITH(mail.remove<Item>("p", "x"), contains("'west' does not provide"));
    CHECK_THROWS_WITH(mail.add(Parcel{.id = "p", .depot = "c"}),
                      contains("already exists in instance 'west'"));
    CHECK_THROWS_WITH(mail.add(Parcel{.id = "q", .depot = "z"}), contains("no region holds"));
    CHECK_THROWS_WITH(mail.of("north"), contains("no instance 'north'"));
    pair.console.run_until(3s);
    CHECK(mail.all<Parcel>().size() == 1);
}

TEST_CASE("an instance has the ports of its simulator") {
    Pair pair;
    pair.mail.add(Parcel{.id = "p", .depot = "a", .weight = 2});
    pair.console.add(gb::connect(pair.west.port(&Depots::load), pair.east.port(&Depots::extra)));
    pair.console.run_until(2s);
    CHECK(pair.east.port<gb::Output<double>>("load").get() == 2);
}

TEST_CASE("all three groups of topics can be heard, with ids as plain text") {
    Pair pair;
    Lines all;
    Lines one;
    pair.mail.add(Parcel{.id = "*", .depot = "b", .items = {{"a b", 1}}});
    pair.mail.add(Parcel{.id = "p", .depot = "a"});
    pair.log("provision.post.single.parcel." + layer::escape("*") + ".weight", one);
    pair.console.start();
    const auto everything = pair.log(">", all);
    pair.mail.remove<Parcel>("p");
    pair.console.run_until(1s);
    pair.bus.unsubscribe(everything);
    pair.console.run_until(2s);
    CHECK(all ==
          Lines{"0 interaction.post.single.parcel.p.remove",
                "1 orchestration.post.single.step.west", "1 orchestration.post.single.step.east",
                "1 orchestration.post.single.handover.c", "1 provision.post.single.parcel.%2A",
                "1 provision.post.single.parcel.%2A.weight",
                "1 provision.post.single.parcel.%2A.item.a%20b.price",
                "1 provision.post.single.steps", "1 provision.post.single.steps"});
    CHECK(one.size() == 3);
    for (const char* bad : {"", "provision..x", "provision.>.x", "provision.a b", "vehicle.>"}) {
        CHECK_THROWS_AS(pair.log(bad, one), gb::Error);
    }
}

TEST_CASE("a subscriber gets typed values, and may call the bus") {
    Pair pair;
    pair.mail.add(Parcel{.id = "p.1", .depot = "a", .weight = 1});
    pair.mail.subscribe<Parcel::Weight>([&](gb::Time, const std::string& id, double weight) {
        pair.mail.set<Parcel::Weight>(id, 2 * weight);
        CHECK_THROWS_WITH(pair.bus.set_regions({}), contains("inside a subscriber"));
    });
    pair.console.run_until(4s);
    CHECK(pair.mail.get<Parcel::Weight>("p.1") == 32);
}

TEST_CASE("what is delivered depends on no strategy, and not on how the run is split") {
    const auto run = [](const gb::Options& options, gb::Time stride) {
        Pair pair(2500ms, {"a", "b", "c"}, options);
        Lines lines;
        pair.log(">", lines);
        for (const char* id : {"a", "b", "c"}) pair.mail.add(Parcel{.id = id, .depot = id});
        while (pair.console.time() < 21s) pair.console.run_until(pair.console.time() + stride);
        REQUIRE(pair.bus.handovers() > 10);
        return lines;
    };
    const Lines whole = run({}, 21s);
    CHECK(run({}, 300ms) == whole);
    CHECK(run({.secure_distance = 4s}, 7s) == whole);
    CHECK(run({.strategy = gb::Strategy::conservative}, 21s) == whole);
    CHECK(run({.strategy = gb::Strategy::paper}, 21s) == whole);
}

TEST_CASE("a tuple waits for the end of its new owner's step") {
    Pair pair(5s);
    pair.mail.add(Parcel{.id = "p", .depot = "b"});
    pair.console.run_until(4s);
    CHECK(pair.mail.in_transit().size() == 1);
    CHECK_THROWS_WITH(pair.mail.get<Parcel>("p"), contains("being handed over"));
    CHECK_THROWS_WITH(pair.mail.add(Parcel{.id = "p", .depot = "a"}), contains("exists"));
    CHECK_THROWS_WITH(pair.bus.set_regions({{"east", {}}}), contains("next at 5 s"));
    pair.console.run_until(5s);
    CHECK(pair.mail.of("east").ids<Parcel>() == Lines{"p"});
}

TEST_CASE("regions are disjoint, and can change") {
    Pair pair(1s, {});
    pair.mail.add(Parcel{.id = "p", .depot = "b"});
    CHECK_THROWS_WITH(pair.bus.instance("north", depots(), {"n", "c"}, 1s),
                      contains("'east' and 'north' overlap") && contains("'c'"));
    CHECK_THROWS_WITH(pair.bus.instance("all", Yard<Bulk>{}, layer::Region::everywhere(), 1s),
                      contains("'all' and 'west' overlap"));
    pair.console.run_until(1s);
    CHECK_THROWS_WITH(pair.bus.set_regions({{"east", {"b", "c"}}}),
                      contains("'west' and 'east' overlap"));
    CHECK(pair.bus.region("east") == layer::Region{"c"});
    pair.bus.set_regions({{"east", {"b", "c"}}, {"west", {"a"}}});
    CHECK(pair.mail.of("east").has<Parcel>("p"));

    CHECK_THROWS_WITH(pair.bus.set_regions({{"east", {"c"}}}), contains("no instance adopts"));
    pair.console.run_until(1s);
    pair.console.add(pair.bus.instance("north", depots(), {"b"}, 250ms));
    pair.console.run_until(1250ms);
    CHECK(pair.mail.of("north").has<Parcel>("p"));
}

TEST_CASE("a tuple that nobody adopts is an error that names the parties") {
    Pair pair(1s, {"a", "nowhere"});
    pair.mail.add(Parcel{.id = "p", .depot = "a"});
    SECTION("no region holds its place") {
        CHECK_THROWS_WITH(pair.console.run_until(2s),
                          contains("at 1 s") && contains("parcel 'p' that instance 'west' sent") &&
                              contains("'nowhere'"));
    }
    SECTION("its place speaks another layer") {
        pair.console.add(pair.bus.instance("yard", Yard<Bulk>{}, {"nowhere"}, 1s));
        CHECK_THROWS_WITH(pair.console.run_until(2s),
                          contains("'west'") && contains("'yard', which speaks post.bulk"));
    }
    CHECK(pair.mail.in_transit().size() == 1);
}

TEST_CASE("two versions of a layer do not meet") {
    const Pair pair;
    CHECK_THROWS_WITH(pair.bus.instance("new", Yard<Counts<"post", "single", 2.0>>{}, {}, 1s),
                      "instance 'new' speaks version 2 of the layer post.single, but instance "
                      "'west' speaks version 1");
}

TEST_CASE("a bus and its instances share one console, and models keep off the bus") {
    const layer::Bus bus;
    const auto one = bus.instance("one", depots(), {"a"}, 1s);
    SECTION("no bus") {
        CHECK_THROWS_WITH(one.run_until(1s), contains("its bus 'bus' is not in this console"));
    }
    SECTION("no instance") {
        CHECK_THROWS_WITH(bus.run_until(1s), contains("instance 'one' is not in this console"));
    }
    SECTION("a model that calls") {
        const auto spy = [mail = bus.client<Single>()] { return mail.get<Single::Steps>(); };
        gb::Console console{bus, one, gb::black_box("spy", spy, 1s)};
        CHECK_THROWS_WITH(console.run_until(1s), contains("'spy'") && contains("cannot use"));
    }
}

TEST_CASE("an instance sees what it watches as the host left it") {
    const layer::Bus bus;
    Depots watcher = depots();
    watcher.watched = "p";
    const auto seen = watcher.seen = std::make_shared<std::vector<double>>();
    gb::Console console{bus.instance("owner", depots(), {"a"}, 1s),
                        bus.instance("watcher", watcher, {"b"}, 1s), bus};
    const auto mail = bus.client<Single>();
    mail.add(Parcel{.id = "p", .depot = "a", .weight = 1});
    console.run_until(1s);
    mail.set<Parcel::Weight>("p", 2.0);
    console.run_until(2500ms);
    mail.set<Parcel::Weight>("p", 3.0);
    console.run_until(3s);
    CHECK(*seen == std::vector<double>{1, 2, 2, 3});
}

/// Counts parcels into heaps, and takes heaps apart again.
struct Packer {
    std::map<std::string, std::int32_t> counts;
    int made = 0;

    void translate(gb::Time, const Parcel& parcel, layer::Outbox<Bulk>&) { ++counts[parcel.depot]; }
    void flush(gb::Time, layer::Outbox<Bulk>& outbox) {
        for (const auto& [place, count] : counts) outbox.send(Bulk::Heap{place, count});
        counts.clear();
    }
    void translate(gb::Time, const Bulk::Heap& heap, layer::Outbox<Single>& outbox) {
        for (int i = 0; i < heap.count; ++i) {
            outbox.send(Parcel{.id = fmt::format("new{}", ++made), .depot = heap.place});
        }
    }
};

TEST_CASE("a translator aggregates and disaggregates") {
    Pair pair(1s, {"a", "b", "yard"});
    const Yard<Bulk> yard{.next = "c"};
    pair.console.add(pair.bus.instance("yard", yard, {"yard"}, 3s));
    const Packer& packer = pair.bus.translate<Single, Bulk>(Packer{});
    CHECK_THROWS_WITH((pair.bus.translate<Bulk, Single>(Packer{})), contains("already has"));
    for (const char* id : {"a", "b"}) pair.mail.add(Parcel{.id = id, .depot = id});
    pair.console.run_until(6s);
    CHECK(*yard.log == Lines{"2 at yard"});
    CHECK(pair.mail.of("east").ids<Parcel>() == Lines{"new1", "new2"});
    CHECK(packer.made == 2);
}

TEST_CASE("a projector shows part of each entity to another domain") {
    Pair pair;
    const Yard<Map> left;
    const Yard<Map> right;
    pair.console.add(pair.bus.instance("left", left, {"a"}, 1s),
                     pair.bus.instance("right", right, {"b", "c"}, 2s));
    pair.bus.project<Parcel>([](const Parcel& parcel) -> std::optional<Map::Heap> {
        if (parcel.weight == 0) return std::nullopt;
        return Map::Heap{parcel.depot, parcel.hops};
    });
    pair.mail.add(Parcel{.id = "p", .depot = "a", .weight = 1});
    pair.mail.add(Parcel{.id = "q", .depot = "a"});
    pair.console.run_until(4s);
    CHECK(*left.log == Lines{"a:0 ", "", "", "a:3 "});
    CHECK(*right.log == Lines{"", "c:2 "});
}

TEST_CASE("warm calls and handovers allocate nothing") {
    Pair pair;
    const std::string id = "p";
    pair.mail.add(Parcel{.id = id, .depot = "a"});
    pair.console.every(1s, [&](gb::Time) {
        pair.mail.set<Parcel::Weight>(id, pair.mail.get<Parcel::Weight>(id) + 1);
    });
    pair.console.run_until(10s);
    const std::size_t before = support::allocations();
    pair.console.run_until(310s);
    CHECK(support::allocations() == before);
    CHECK(pair.bus.handovers() > 200);
    CHECK(pair.mail.get<Parcel::Weight>(id) == 311);
}
