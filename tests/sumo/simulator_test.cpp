#include <cstddef>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "rig.hpp"
#include "support/catch.hpp"

using namespace rig;
using support::contains;
using support::WithinAbs;

TEST_CASE("a second SUMO is refused until the first is gone") {
    const auto map = RoadMap::straight(2, 100);
    {
        Simulator first{map};
        Pair pair{std::move(first)};
        pair.road.add(Vehicle{.id = "a", .edge = "e0", .position_edge = 5});
        REQUIRE_THROWS_WITH(Simulator{map}, contains("already running"));
        pair.run();
        REQUIRE_THAT(pair.road.get<Vehicle::PositionEdge>("a"), WithinAbs(7.6, 1e-9));
    }
    const Pair again{Simulator{map}};
    REQUIRE(again.road.ids<Vehicle>().empty());
}

TEST_CASE("an added vehicle is there at once, exactly, and where the map puts it") {
    const RoadMap map{
        {{.id = "up", .from = {1, 2, 0}, .to = {-90, 70, 9}, .length = 120, .lanes = 3}}};
    const Pair pair{Simulator{map}};
    Vehicle given{.id = "a",
                  .acceleration = -0.25,
                  .edge = "up",
                  .lane = 2,
                  .position_edge = 100.0 / 3,
                  .route = {"up"},
                  .speed = 7.1,
                  .type = "van"};
    pair.road.add(given);
    const Vehicle got = pair.road.get<Vehicle>("a");
    map.locate(given);
    for (const std::size_t i : {0U, 1U, 2U}) {
        REQUIRE_THAT(got.position[i], WithinAbs(given.position[i], 1e-9));
    }
    REQUIRE_THAT(got.angle, WithinAbs(given.angle, 1e-9));
    REQUIRE_THAT(got.slope, WithinAbs(given.slope, 1e-9));
    given.position = got.position;
    given.angle = got.angle;
    given.slope = got.slope;
    REQUIRE(got == given);
    REQUIRE(pair.road.get<Vehicle::Acceleration>("a") == got.acceleration);
    REQUIRE(pair.road.get<Vehicle::Lane>("a") == 2);
    REQUIRE(pair.road.get<Vehicle::Slope>("a") == got.slope);
}

TEST_CASE("a vehicle that is added again draws no new speed factor") {
    Pair pair{
        Simulator{RoadMap::straight(1, 1000, {.speed_limit = 20}), {.arguments = {"--seed", "3"}}}};
    libsumo::VehicleType::setSpeedDeviation("DEFAULT_VEHTYPE", 0.2);
    for (int i = 0; i < 5; ++i) {
        pair.road.add(Vehicle{.id = "a", .edge = "e0", .speed = 20});
        pair.run(5);
        REQUIRE(pair.road.get<Vehicle::Speed>("a") == 20);
        pair.road.remove<Vehicle>("a");
    }
    REQUIRE(pair.arrived() == 0);
}

TEST_CASE("the step is a whole number of SUMO's") {
    const auto map = RoadMap::straight(1, 1000);
    SECTION("several") {
        Pair pair{Simulator{map, {.step_length = 100ms}}, 500ms};
        pair.road.add(Vehicle{.id = "a", .edge = "e0"});
        pair.run(2);
        // Ten Euler steps at 2.6 m/s2.
        REQUIRE_THAT(pair.road.get<Vehicle::PositionEdge>("a"), WithinAbs(2.6 * 0.01 * 55, 1e-9));
        REQUIRE(pair.road.get<Micro::SimTime>() == 1000);
    }
    SECTION("or else an error") {
        Pair pair{Simulator{map}, 1500ms};
        REQUIRE_THROWS_WITH(pair.run(), contains("1.5 s") && contains("step_length"));
    }
    SECTION("and not zero") {
        REQUIRE_THROWS_WITH(Simulator(map, {.step_length = 0ms}), contains("at least 1 ms"));
    }
}

TEST_CASE("each setter does what it does on the built-in simulator") {
    const auto map = RoadMap::straight(3, 500, {.lanes = 2});
    const bool sumo = GENERATE(true, false);
    CAPTURE(sumo);
    const Region all = map.ids(0, 3);
    Pair pair{map, sumo ? all : Region{}, sumo ? Region{} : all};
    const auto& road = pair.road;
    road.add(
        Vehicle{.id = "a", .edge = "e0", .position_edge = 50, .route = map.ids(0, 3), .speed = 5});
    road.add(Vehicle{.id = "b", .edge = "e0", .position_edge = 300, .speed = 9});

    SECTION("a speed lasts until -1") {
        road.set<Vehicle::Speed>("a", 4.0);
        pair.run(10);
        REQUIRE(road.get<Vehicle::Speed>("a") == 4);
        road.set<Vehicle::Speed>("a", -1.0);
        pair.run(10);
        REQUIRE_THAT(road.get<Vehicle::Speed>("a"), WithinAbs(13.89, 1e-9));
    }
    SECTION("an acceleration holds for a step") {
        road.set<Vehicle::Acceleration>("a", -1.5);
        pair.run();
        REQUIRE_THAT(road.get<Vehicle::Speed>("a"), WithinAbs(3.5, 1e-9));
        pair.run();
        REQUIRE_THAT(road.get<Vehicle::Speed>("a"), WithinAbs(6.1, 1e-9));
    }
    SECTION("an angle shows until the next step") {
        road.set<Vehicle::Angle>("a", 12.0);
        REQUIRE(road.get<Vehicle>("a").angle == 12);
        pair.run();
        REQUIRE_THAT(road.get<Vehicle::Angle>("a"), WithinAbs(90, 1e-9));
    }
    SECTION("lane and edge") {
        road.set<Vehicle::Lane>("a", 1);
        road.set<Vehicle::Edge>("a", "e1");
        const Vehicle a = road.get<Vehicle>("a");
        REQUIRE((a.lane == 1 && a.edge == "e1" && a.position_edge == 50 && a.speed == 5));
        REQUIRE(a.route == Ids{"e1", "e2"});
    }
    SECTION("a position, past another vehicle") {
        road.set<Vehicle::Position>("a", gb::layer::Vec3{400, -5, 0});
        REQUIRE_THAT(road.get<Vehicle::PositionEdge>("a"), WithinAbs(400, 1e-9));
        const Edge edge = road.get<Edge>("e0");
        REQUIRE(edge.vehicle_ids == Ids{"a", "b"});
        REQUIRE((edge.length == 500 && edge.lanes == 2 && edge.speed == 7));
        REQUIRE(edge.last_vehicles.size() == 1);
        REQUIRE(edge.last_vehicles[0].id == "b");
        REQUIRE(road.get<Edge::Speed>("e2") == 13.89);
    }
    SECTION("a route") {
        road.set<Vehicle::Route>("b", Ids{"e0", "e1"});
        pair.run(30);
        REQUIRE(road.get<Vehicle::Route>("b") == Ids{"e1"});
        road.set<Vehicle::Route>("b", Ids{"e1", "e2"});
        REQUIRE(road.get<Vehicle::Route>("b") == Ids{"e1", "e2"});
        pair.run(200);
        REQUIRE(pair.arrived() == 2);
        REQUIRE_FALSE(road.has<Vehicle>("b"));
    }
}

TEST_CASE("bad calls are errors that change nothing") {
    const Pair pair{Simulator{RoadMap::straight(3, 100)}};
    const auto& road = pair.road;
    const double nan = std::numeric_limits<double>::quiet_NaN();
    road.add(Vehicle{.id = "a", .edge = "e0", .position_edge = 10, .speed = 3});
    const auto before = road.all<Vehicle>();
    const std::vector<std::pair<Vehicle, std::string>> bad{
        {{.id = "a", .edge = "e1"}, "already"},
        {{.edge = "e1"}, "needs an id"},
        {{.id = "b", .edge = "x"}, "no edge 'x'"},
        {{.id = "b", .edge = "e0", .lane = 1}, "no lane 1"},
        {{.id = "b", .edge = "e0", .position_edge = 101}, "position 101"},
        {{.id = "b", .edge = "e0", .position_edge = nan}, "position nan"},
        {{.id = "b", .edge = "e0", .speed = -1}, "speed -1"},
        {{.id = "b", .edge = "e0", .route = {"e1"}}, "must start on 'e0'"},
        {{.id = "b", .edge = "e0", .route = {"e0", "e2"}}, "does not lead to 'e2'"}};
    for (const auto& entry : bad)
        REQUIRE_THROWS_WITH(road.add(entry.first), contains(entry.second));
    REQUIRE_THROWS_WITH(road.set<Vehicle::Speed>("a", nan), contains("finite"));
    REQUIRE_THROWS_WITH(road.set<Vehicle::Lane>("a", -1), contains("no lane -1"));
    REQUIRE_THROWS_WITH(road.set<Vehicle::Edge>("a", "x"), contains("no edge 'x'"));
    REQUIRE_THROWS_AS(road.of("sumo").get<Vehicle::Speed>("b"), gb::Error);
    REQUIRE(road.all<Vehicle>() == before);
}

TEST_CASE("a closed lane empties, and the last one stays open") {
    const auto map = RoadMap::straight(3, 300, {.lanes = 2});
    Pair pair{Simulator{map}};
    const auto& road = pair.road;
    road.call<Edge::CloseLane>("e1", 0);
    REQUIRE_THROWS_WITH(road.call<Edge::CloseLane>("e1", 1), contains("last open lane"));
    REQUIRE_THROWS_WITH(road.call<Edge::CloseLane>("e2", 1), contains("from 'e1' to 'e2'"));
    REQUIRE(road.get<Edge>("e1").closed_lanes == std::vector{0});
    road.add(Vehicle{.id = "before", .edge = "e0", .route = map.ids(0, 3), .speed = 10});
    road.add(Vehicle{.id = "on it", .edge = "e1", .route = map.ids(1, 2), .speed = 10});
    pair.run(5);
    REQUIRE(road.get<Vehicle::Lane>("on it") == 1);
    pair.run(25);
    REQUIRE(road.get<Vehicle::Edge>("before") == "e1");
    REQUIRE(road.get<Vehicle::Lane>("before") == 1);
    road.call<Edge::OpenLane>("e1", 0);
    road.call<Edge::CloseLane>("e1", 1);
    pair.run(100);
    REQUIRE(pair.arrived() == 2);
}

TEST_CASE("neither a long jam nor a collision takes a vehicle away") {
    Pair pair{Simulator{RoadMap::straight(2, 100)}};
    for (const char* id : {"a", "b", "c"}) {
        pair.road.add(Vehicle{.id = id, .edge = "e0", .position_edge = 50, .route = {"e0", "e1"}});
        pair.road.set<Vehicle::Speed>(id, 0.0);
    }
    pair.run(1000);
    REQUIRE(pair.road.get<Edge::VehicleIds>("e0").size() == 3);
    for (const char* id : {"a", "b", "c"}) pair.road.set<Vehicle::Speed>(id, -1.0);
    pair.run(60);
    REQUIRE(pair.arrived() == 3);
}

TEST_CASE("any text is an id") {
    const Ids ids{":a b", "<&'\">%,;|", "e0", "Straße\n\t_1"};
    std::vector<gb::traffic::Road> roads;
    for (std::size_t i = 0; i < ids.size(); ++i) {
        const auto x = 100 * static_cast<double>(i);
        roads.push_back({.id = ids[i], .from = {x, 0, 0}, .to = {x + 100, 0, 0}});
        if (i + 1 < ids.size()) roads.back().successors = {ids[i + 1]};
    }
    Pair pair{Simulator{RoadMap{roads}}};
    for (const std::string& id : ids) {
        pair.road.add(Vehicle{.id = id, .edge = ids[0], .route = ids, .speed = 13.89, .type = id});
        REQUIRE(pair.road.get<Vehicle::Route>(id) == ids);
        pair.run(25);
        REQUIRE(pair.road.ids<Vehicle>() == Ids{id});
        REQUIRE(pair.road.get<Vehicle::Edge>(id) == ids[3]);
        REQUIRE(pair.road.get<Vehicle::Type>(id) == id);
        pair.run(5);
    }
    REQUIRE(pair.arrived() == 4);
}
