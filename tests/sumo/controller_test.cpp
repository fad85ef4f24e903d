#include <cstdint>
#include <string>

#include "examples/traffic/controller.hpp"
#include "rig.hpp"
#include "support/catch.hpp"

using namespace rig;

TEST_CASE("the traffic example's controller drives SUMO, the built-in simulator, and both") {
    const auto map = RoadMap::straight(9, 200, {.lanes = 2, .speed_limit = 25});
    // For each edge, whether SUMO or the built-in simulator holds it.
    const std::string holders = GENERATE("sssssssss", "bbbbbbbbb", "sbsbsbsbs", "bsbsbsbsb");
    CAPTURE(holders);
    Ids of_sumo;
    Ids of_built_in;
    for (const auto& edge : map.edges()) {
        (holders[map.index(edge.id)] == 's' ? of_sumo : of_built_in).push_back(edge.id);
    }
    Pair pair{map, of_sumo, of_built_in};
    motorway::Controller controller{pair.road, map.ids(0, 9)};
    int seen_at_works = 0;
    for (int second = 0; second < 450; ++second) {
        controller(gb::Time{second * 1s});
        pair.run();
        const auto on_road = static_cast<std::int64_t>(pair.road.ids<Vehicle>().size());
        REQUIRE(on_road + pair.arrived() == controller.admitted());
        if (second < 160 || second >= 360) continue;
        for (const std::string& id : pair.road.get<Edge::VehicleIds>("e7")) {
            REQUIRE(pair.road.get<Vehicle::Lane>(id) == 1);
            REQUIRE(pair.road.get<Vehicle::Speed>(id) <= 14 + 1e-9);
            ++seen_at_works;
        }
    }
    REQUIRE(controller.admitted() == 150);
    REQUIRE(seen_at_works > 600);
    REQUIRE(pair.arrived() > 115);
}
