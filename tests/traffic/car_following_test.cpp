#include <cmath>

#include "rig.hpp"
#include "support/catch.hpp"

using namespace greybox::traffic;
using namespace std::chrono_literals;
using support::contains;
using traffic_rig::Rig;
using Ids = std::vector<std::string>;

TEST_CASE("A free vehicle accelerates to the limit, and arrives") {
    Rig rig(RoadMap::straight(2, 50, {.speed_limit = 13}), 1);
    rig.road.add(rig.vehicle("a", 0, 0));
    for (int n = 1; n <= 5; ++n) {
        rig.run();
        CHECK(rig.road.get<Vehicle::PositionEdge>("a") == Approx(2.6 * n * (n + 1) / 2));
    }
    rig.run(4);
    CHECK(rig.road.get<Vehicle::Position>("a")[0] == Approx(39 + 4 * 13));
    CHECK(rig.road.get<Vehicle::Route>("a") == Ids{"e1"});
    rig.run();
    CHECK(rig.road.ids<Vehicle>().empty());
    CHECK(rig.road.get<Micro::Arrived>() == 1);
    CHECK(rig.road.get<Micro::SimTime>() == 10'000);
}

TEST_CASE("The gap settles at the minimum plus a headway, or a step if that is longer") {
    for (const double step : {0.25, 1.0, 2.0}) {
        Rig rig(RoadMap::straight(1, 5000), 1, greybox::Time::from_seconds(step));
        rig.road.add(rig.vehicle("leader", 0, 100));
        rig.road.add(rig.vehicle("follower", 0, 0));
        rig.road.set<Vehicle::Speed>("leader", 8.0);
        rig.console.run_until(200s);
        CHECK(rig.road.get<Vehicle::PositionEdge>("leader") - vehicle_length -
                  rig.road.get<Vehicle::PositionEdge>("follower") ==
              Approx(2.5 + 8 * std::max(step, 1.0)));
        rig.road.set<Vehicle::Speed>("leader", -1.0);
        rig.console.run_until(300s);
        CHECK(rig.road.get<Edge::Speed>("e0") == Approx(13.89).epsilon(1e-3));
    }
}

TEST_CASE("A vehicle waits before a closed lane until there is room beside it") {
    Rig rig(RoadMap::straight(2, 40, {.lanes = 2}), 2);
    for (int i = 0; i < 5; ++i) {
        rig.road.add(rig.vehicle(std::to_string(i), 0, 40 - 7.5 * i, 0, 1));
    }
    rig.road.set<Vehicle::Speed>("0", 0.0);
    rig.road.add(rig.vehicle("a", 0, 0, 10));
    rig.road.call<Edge::CloseLane>("e1", 0);
    rig.run(20);
    CHECK(rig.road.get<Vehicle::Lane>("a") == 0);
    CHECK(rig.road.get<Vehicle::PositionEdge>("a") == Approx(40));
    rig.road.set<Vehicle::Speed>("0", -1.0);
    for (int i = 0; i < 30 && rig.road.get<Vehicle::Edge>("a") == "e0"; ++i) rig.run();
    CHECK(rig.road.get<Vehicle::Edge>("a") == "e1");
    CHECK(rig.road.get<Vehicle::Lane>("a") == 1);
    CHECK_THROWS_WITH(rig.road.call<Edge::CloseLane>("e1", 1), contains("last open"));
    CHECK(rig.road.get<Edge::ClosedLanes>("e1") == std::vector{0});
}

TEST_CASE("Each attribute can be got and set") {
    Rig rig(RoadMap::straight(4, 100, {.lanes = 2}), 2);
    Vehicle given = rig.vehicle("a", 0, 30, 5);
    given.type = "van";
    rig.road.add(given);
    rig.road.add(rig.vehicle("b", 0, 60, 7));
    given.position = {30, -1.5 * 3.2, 0};
    given.angle = 90;
    const Vehicle got = rig.road.get<Vehicle>("a");
    CHECK(got.position[1] == Approx(given.position[1]));
    given.position[1] = got.position[1];
    CHECK(got == given);
    CHECK(rig.road.get<Edge>("e0") == Edge{"e0", 100, 2, 6, {"b", "a"}, {got}, {}});

    rig.road.set<Vehicle::Acceleration>("a", -1.0);
    rig.road.set<Vehicle::Angle>("a", 45.0);
    rig.road.set<Vehicle::Lane>("a", 1);
    CHECK(rig.road.get<Vehicle::Angle>("a") == 45);
    CHECK(rig.road.get<Edge::LastVehicles>("e0").size() == 2);
    rig.run();
    CHECK(rig.road.get<Vehicle::Speed>("a") == 4);
    CHECK(rig.road.get<Vehicle::Angle>("a") == 90);

    rig.road.set<Vehicle::Edge>("a", "e1");
    CHECK(rig.road.get<Vehicle::Position>("a")[0] == Approx(134));
    CHECK(rig.road.get<Vehicle::Route>("a") == Ids{"e1", "e2", "e3"});
    rig.road.set<Vehicle::Position>("a", greybox::layer::Vec3{99, -20, 0});
    CHECK(rig.road.get<Edge::VehicleIds>("e0") == Ids{"a", "b"});
    CHECK(rig.road.get<Vehicle::Lane>("a") == 0);
    CHECK(rig.road.get<Vehicle::Route>("a") == Ids{"e0"});
    rig.road.set<Vehicle::Route>("a", Ids{"e0", "e1"});
    rig.road.remove<Vehicle>("b");
    rig.run();
    CHECK(rig.road.ids<Vehicle>() == Ids{"a"});
    CHECK(rig.road.get<Vehicle::Edge>("a") == "e1");
}

TEST_CASE("A bad call is refused, and changes nothing") {
    Rig rig(RoadMap::straight(4, 100), 2);
    const auto& road = rig.road;
    road.add(rig.vehicle("a", 0, 30));
    const auto before = road.all<Vehicle>();
    CHECK_THROWS_WITH(road.add(rig.vehicle("a", 1, 0)), contains("already"));
    CHECK_THROWS_WITH(road.add(rig.vehicle("", 1, 0)), contains("needs an id"));
    CHECK_THROWS_WITH(road.add(rig.vehicle("b", 1, 101)), contains("position 101"));
    CHECK_THROWS_WITH(road.add(rig.vehicle("b", 1, 0, std::nan(""))), contains("speed"));
    CHECK_THROWS_WITH(road.add(rig.vehicle("b", 1, 0, 0, 1)), contains("lane 1"));
    CHECK_THROWS_WITH(road.set<Vehicle::Speed>("a", -2.0), contains("or -1"));
    CHECK_THROWS_WITH(road.set<Vehicle::Lane>("a", -1), contains("lanes 0 to 0"));
    CHECK_THROWS_WITH(road.set<Vehicle::Edge>("a", "e3"), contains("remove and add"));
    CHECK_THROWS_WITH(road.set<Vehicle::Position>("a", greybox::layer::Vec3{350, 0, 0}),
                      contains("'e3' is outside"));
    CHECK_THROWS_WITH(road.set<Vehicle::Route>("a", Ids{"e1"}), contains("must start"));
    CHECK_THROWS_WITH(road.set<Vehicle::Route>("a", Ids{"e0", "e2"}), contains("does not lead"));
    CHECK(road.all<Vehicle>() == before);
    CHECK_THROWS_WITH(CarFollowing(rig.map, {.headway = 0}), contains("positive"));
}

TEST_CASE("A road map checks its edges, and locates vehicles") {
    const Road hill{.id = "hill", .to = {0, -4, 3}};
    Vehicle vehicle{.edge = "hill", .position_edge = 2.5};
    RoadMap({hill}).locate(vehicle);
    CHECK(vehicle.position == greybox::layer::Vec3{-1.6, -2, 1.5});
    CHECK(vehicle.angle == Approx(180));
    CHECK(vehicle.slope == Approx(36.8699));
    const RoadMap ring = RoadMap::ring(6, 10);
    CHECK(ring.edges()[5].to == ring.edges()[0].from);
    CHECK(ring.edges()[0].from[0] == Approx(10));

    CHECK_THROWS_WITH(RoadMap({hill, hill}), contains("two edges 'hill'"));
    CHECK_THROWS_WITH(RoadMap({Road{.id = "dot"}}), contains("lie apart"));
    CHECK_THROWS_WITH(RoadMap({Road{.id = "a", .to = {1, 0, 0}, .successors = {"b"}}}),
                      contains("leads to 'b'"));
    CHECK_THROWS_WITH(RoadMap::straight(0, 10), contains("at least one"));
    CHECK_THROWS_WITH(RoadMap::straight(1, 10, {.lanes = 0}), contains("lanes"));
    CHECK_THROWS_WITH(RoadMap::straight(1, 10, {.speed_limit = -1}), contains("speed limit"));
    CHECK_THROWS_WITH(ring.ids(4, 3), contains("6 edges"));
}
