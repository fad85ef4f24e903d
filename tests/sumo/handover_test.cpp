#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "rig.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

using namespace rig;
using support::WithinAbs;

TEST_CASE("a vehicle passes to SUMO and back, keeping position and speed") {
    const auto map = RoadMap::straight(3, 100, {.speed_limit = 40});
    Pair pair{map, {"e1"}, {"e0", "e2"}};
    std::vector<Vehicle> sent;
    pair.bus.subscribe("orchestration.traffic.micro.handover.*", [&](const auto& message) {
        sent.push_back(message.template as<Vehicle>());
    });
    pair.road.add(
        Vehicle{.id = "a", .edge = "e0", .position_edge = 1.0 / 3, .route = map.ids(0, 3)});
    std::string holders;
    for (int n = 1; n <= 14; ++n) {
        const std::size_t before = sent.size();
        pair.run();
        // It gains 2.6 m/s in every step, whoever drives it.
        const Vehicle a = pair.road.get<Vehicle>("a");
        REQUIRE_THAT(a.speed, WithinAbs(2.6 * n, 1e-9));
        REQUIRE_THAT(along(map, a), WithinAbs(1.0 / 3 + 1.3 * n * (n + 1), 1e-9));
        if (sent.size() != before) {
            REQUIRE(a.position_edge == sent.back().position_edge);
            REQUIRE(a.speed == sent.back().speed);
            REQUIRE(a.route == sent.back().route);
        }
        holders += pair.in_sumo("a") ? 's' : 'b';
    }
    REQUIRE(holders == "bbbbbbbbsssbbb");
    REQUIRE(sent.size() == 2);
}

TEST_CASE("a follower stops behind a leader across the border") {
    const auto map = RoadMap::straight(2, 200, {.speed_limit = 30});
    const bool sumo_follows = GENERATE(true, false);
    Pair pair{map, {sumo_follows ? "e0" : "e1"}, {sumo_follows ? "e1" : "e0"}};
    pair.road.add(Vehicle{.id = "leader", .edge = "e1", .position_edge = 2});
    pair.road.set<Vehicle::Speed>("leader", 0.0);
    // It has the name that the leader's stand-in would take.
    const std::string id = "greybox ghost 0";
    pair.road.add(Vehicle{.id = id, .edge = "e0", .route = {"e0", "e1"}, .speed = 30});
    for (int i = 0; i < 40; ++i) {
        pair.run();
        REQUIRE(pair.road.ids<Vehicle>() == Ids{id, "leader"});
        REQUIRE(pair.road.get<Vehicle::Acceleration>(id) > -4.6);
    }
    REQUIRE_THAT(along(map, pair.road.get<Vehicle>(id)), WithinAbs(202 - 5 - 2.5, 0.01));
    pair.road.set<Vehicle::Speed>("leader", -1.0);
    pair.run(40);
    REQUIRE(pair.arrived() == 2);
}

TEST_CASE("SUMO's drivers leave a lane that is closed beyond the border") {
    const auto map = RoadMap::straight(2, 300, {.lanes = 2});
    Pair pair{map, {"e0"}, {"e1"}};
    pair.road.call<Edge::CloseLane>("e1", 0);
    pair.road.add(Vehicle{.id = "a", .edge = "e0", .route = {"e0", "e1"}, .speed = 13});
    pair.run(21);
    REQUIRE(pair.in_sumo("a"));
    REQUIRE(pair.road.get<Vehicle::Lane>("a") == 1);
}

TEST_CASE("a vehicle that jumps over short edges is handed over") {
    const auto map = RoadMap::straight(20, 4, {.speed_limit = 30});
    Pair pair{map, {"e0"}, map.ids(1, 19)};
    pair.road.add(Vehicle{.id = "a", .edge = "e0", .route = map.ids(0, 20), .speed = 30});
    pair.run();
    REQUIRE_FALSE(pair.in_sumo("a"));
    REQUIRE_THAT(along(map, pair.road.get<Vehicle>("a")), WithinAbs(30, 1e-9));
}

TEST_CASE("a vehicle that is set outside the region is handed over") {
    const auto map = RoadMap::straight(4, 1000);
    Pair pair{map, {"e0"}, map.ids(1, 3)};
    pair.road.add(Vehicle{.id = "a", .edge = "e0"});
    pair.road.set<Vehicle::Edge>("a", "e3");
    pair.run();
    REQUIRE_FALSE(pair.in_sumo("a"));
    REQUIRE(pair.road.get<Vehicle::Edge>("a") == "e3");
}

TEST_CASE("a ring of both keeps its vehicles apart and whole while regions change") {
    const auto map = RoadMap::ring(6, 120, {.lanes = GENERATE(1, 2)});
    const int steps = static_cast<int>(support::cases(1000));
    Pair pair{map, {"e0", "e2", "e4"}, {"e1", "e3", "e5"}};
    const auto route_from = [&](std::size_t first) {
        Ids route;
        for (std::size_t i = 0; i < 6; ++i) route.push_back(map.edges()[(first + i) % 6].id);
        return route;
    };
    for (std::size_t i = 0; i < 24; ++i) {
        const Ids route = route_from(i / 4);
        pair.road.add(Vehicle{.id = fmt::format("v{:02}", i),
                              .edge = route[0],
                              .position_edge = 25.0 * static_cast<double>(i % 4),
                              .route = route});
    }
    std::vector<Vehicle> before = pair.road.all<Vehicle>();
    for (int step = 1; step <= steps; ++step) {
        pair.road.set<Vehicle::Speed>("v00", step % 50 < 10 ? 0.0 : -1.0);
        pair.run();
        const std::vector<Vehicle> now = pair.road.all<Vehicle>();
        REQUIRE(now.size() == 24);
        for (std::size_t i = 0; i < now.size(); ++i) {
            const double moved = std::fmod(along(map, now[i]) - along(map, before[i]) + 720, 720);
            REQUIRE(now[i].id == before[i].id);
            REQUIRE_THAT(moved, WithinAbs(now[i].speed, 1e-6));
            pair.road.set<Vehicle::Route>(now[i].id, route_from(map.index(now[i].edge)));
            for (std::size_t k = 0; k < i && map.edges()[0].lanes == 1; ++k) {
                const double apart = std::abs(along(map, now[i]) - along(map, now[k]));
                if (std::min(apart, 720 - apart) < 5) FAIL("two vehicles overlap");
            }
        }
        before = now;
        if (step % 7 != 0) continue;
        Ids places[2];
        for (std::size_t e = 0; e < 6; ++e)
            places[(step / 7 >> e) & 1].push_back(map.edges()[e].id);
        pair.bus.set_regions({{"sumo", places[0]}, {"built-in", places[1]}});
        for (const Vehicle& vehicle : now) {
            const Vehicle after = pair.road.get<Vehicle>(vehicle.id);
            REQUIRE(along(map, after) == along(map, vehicle));
            REQUIRE((after.speed == vehicle.speed && after.lane == vehicle.lane));
            REQUIRE(pair.in_sumo(vehicle.id) == pair.bus.region("sumo").contains(after.edge));
        }
    }
    REQUIRE(pair.arrived() == 0);
    REQUIRE(pair.bus.handovers() > static_cast<std::size_t>(steps));
}

TEST_CASE("forks, merges and lanes that end or begin let every vehicle through") {
    const RoadMap map{{
        {.id = "in", .to = {200, 0, 0}, .lanes = 3, .successors = {"left", "right"}},
        {.id = "left", .from = {200, 0, 0}, .to = {400, 50, 0}, .successors = {"out"}},
        {.id = "right",
         .from = {200, 0, 0},
         .to = {400, -50, 0},
         .lanes = 2,
         .successors = {"out"}},
        {.id = "out", .from = {400, 0, 0}, .to = {600, 0, 0}, .lanes = 2},
    }};
    const unsigned in_sumo = GENERATE(0b1111U, 0b0001U, 0b0110U, 0b1010U, 0b0101U);
    CAPTURE(in_sumo);
    Ids places[2];
    for (std::size_t e = 0; e < 4; ++e) places[(in_sumo >> e) & 1U].push_back(map.edges()[e].id);
    Pair pair{map, places[1], places[0]};
    for (int i = 0; i < 60; ++i) {
        pair.road.add(Vehicle{.id = fmt::format("v{}", i),
                              .edge = "in",
                              .lane = i % 3,
                              .route = {"in", i % 2 == 0 ? "left" : "right", "out"},
                              .speed = 10});
        pair.run(2);
    }
    pair.run(150);
    REQUIRE(pair.arrived() == 60);
}
