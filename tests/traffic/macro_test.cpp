#include <algorithm>
#include <map>
#include <random>

#include <greybox/traffic/level_translator.hpp>
#include <greybox/traffic/point_queue.hpp>

#include "rig.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

using namespace greybox::traffic;
using namespace std::chrono_literals;
using traffic_rig::Rig;
using Ids = std::vector<std::string>;

namespace {

/// Micro instances share the first `micro_edges`, and the instance "macro" has the rest.
struct Levels : Rig {
    Levels(const RoadMap& road_map, std::size_t parts, std::size_t micro_edges,
           greybox::Time macro_step = 1s)
        : Rig(road_map, parts, 1s, micro_edges) {
        console.add(bus.instance("macro", PointQueue{map},
                                 map.ids(micro_edges, map.edges().size() - micro_edges),
                                 macro_step));
        bus.translate<Micro, Macro>(LevelTranslator{map});
    }

    greybox::layer::Client<Macro> macro = bus.client<Macro>();
};

Platoon platoon_of(int count, const Ids& route) {
    Platoon platoon{.id = "platoon", .edge = route[0], .route = route};
    for (int i = 0; i < count; ++i) {
        platoon.vehicle_ids.push_back(fmt::format("{:03}", i));
        platoon.vehicle_types.emplace_back("car");
    }
    return platoon;
}

}  // namespace

TEST_CASE("A queue takes the free travel time, then empties at the capacity") {
    Levels rig(RoadMap::straight(3, 300, {.lanes = 2, .speed_limit = 15}), 1, 1);
    rig.macro.add(platoon_of(200, {"e1", "e2"}));
    rig.run(19);
    CHECK(rig.macro.get<Link>("e1") == Link{"e1", 15, 0, 200.0 / 300});
    rig.run();
    CHECK(rig.macro.get<Link::Flow>("e1") > 0);
    CHECK(rig.macro.get<Link::Speed>("e1") == 0);
    double flow = 0;
    for (int i = 0; i < 90; ++i) {
        rig.run();
        flow += rig.macro.get<Link::Flow>("e1") / 90;
    }
    CHECK(flow == Approx(2 * 3600 / (1 + 7.5 / 15)).epsilon(0.01));
    rig.run(100);
    CHECK(rig.macro.get<Macro::Arrived>() == 200);
}

TEST_CASE("A bad platoon is refused, and a good one can be removed") {
    Levels rig(RoadMap::straight(2, 300), 1, 1);
    Platoon platoon = platoon_of(2, {"e1"});
    rig.macro.add(platoon);
    CHECK(rig.macro.get<Platoon>("platoon") == platoon);
    CHECK_THROWS_WITH(rig.macro.add(platoon), support::contains("already"));
    platoon.id = "000";
    CHECK_THROWS_WITH(rig.macro.add(platoon), support::contains("last vehicle"));
    platoon.vehicle_types.clear();
    CHECK_THROWS_WITH(rig.macro.add(platoon), support::contains("a type for each"));
    rig.macro.remove<Platoon>("platoon");
    CHECK(rig.macro.ids<Platoon>().empty());
}

TEST_CASE("Near vehicles with one route become a platoon, and are spread out again") {
    Levels rig(RoadMap::straight(2, 300, {.lanes = 2}), 1, 1);
    rig.road.add(rig.vehicle("a", 0, 200, 12));
    rig.road.add(rig.vehicle("b", 0, 180, 10));
    rig.road.add(rig.vehicle("c", 0, 160, 8));
    rig.road.add(rig.vehicle("far", 0, 20));
    rig.road.add(rig.vehicle("home", 0, 100, 0, 1, 1));
    rig.bus.set_regions({{"p0", {"e1"}}, {"macro", {"e0"}}});
    CHECK(rig.macro.ids<Platoon>() == Ids{"c", "far", "home"});
    const Platoon platoon = rig.macro.get<Platoon>("c");
    CHECK(platoon.vehicle_ids == Ids{"a", "b", "c"});
    CHECK(platoon.position_edge == Approx(180));
    CHECK(platoon.speed == Approx(10));

    rig.bus.set_regions({{"p0", {"e0"}}, {"macro", {"e1"}}});
    const std::vector<Vehicle> back = rig.road.all<Vehicle>();
    REQUIRE(back.size() == 5);
    CHECK(back[0].lane != back[1].lane);
    CHECK(back[0].lane == back[2].lane);
    CHECK(back[0].position_edge - back[2].position_edge == Approx(7.5 + 10));
    CHECK(back[4].route == Ids{"e0"});
}

TEST_CASE("Each vehicle survives 100,000 handovers across levels, while regions change") {
    Levels rig(RoadMap::ring(30, 30, {.lanes = 2}), 2, 20, 2s);
    std::mt19937 random(4);
    std::map<std::string, std::string> types;  // of those that have not arrived
    std::int64_t added = 0;
    std::size_t largest = 0;
    for (int step = 0; rig.bus.handovers() < support::cases(100'000); ++step) {
        for (const auto& edge : rig.road.ids<Edge>()) {
            if (types.size() >= 80) break;
            Vehicle vehicle = rig.vehicle(std::to_string(added++), rig.map.index(edge), 1, 10, 0,
                                          3 + random() % 4);
            types[vehicle.id] = vehicle.type = std::to_string(random());
            rig.road.add(vehicle);
        }
        for (int i = 0; step % 2 == 0 && i < 8; ++i) rig.shuffle({"p0", "p1", "macro"}, random);
        rig.run();

        std::map<std::string, std::string> found;
        bool right = true;
        const auto note = [&](const std::string& id, const std::string& type) {
            right = right && found.emplace(id, type).second && types.at(id) == type;
        };
        for (const auto& vehicles : {rig.road.all<Vehicle>(), rig.road.in_transit()}) {
            for (const Vehicle& vehicle : vehicles) note(vehicle.id, vehicle.type);
        }
        for (const auto& platoons : {rig.macro.all<Platoon>(), rig.macro.in_transit()}) {
            for (const Platoon& platoon : platoons) {
                largest = std::max(largest, platoon.vehicle_ids.size());
                for (std::size_t i = 0; i < platoon.vehicle_ids.size(); ++i) {
                    note(platoon.vehicle_ids[i], platoon.vehicle_types[i]);
                }
            }
        }
        REQUIRE(right);
        const std::int64_t arrived = rig.road.of("p0").get<Micro::Arrived>() +
                                     rig.road.of("p1").get<Micro::Arrived>() +
                                     rig.macro.get<Macro::Arrived>();
        REQUIRE(arrived + std::ssize(found) == added);
        types = std::move(found);
    }
    CHECK(largest > 2);
    CHECK(added > 160);
}
