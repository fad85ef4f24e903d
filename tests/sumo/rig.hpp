#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/sumo/simulator.hpp>
#include <greybox/traffic/car_following.hpp>

#include "leaks.hpp"

namespace rig {

namespace gb = greybox;
using namespace std::chrono_literals;
using gb::layer::Region;
using gb::sumo::Simulator;
using gb::traffic::CarFollowing;
using gb::traffic::Edge;
using gb::traffic::Micro;
using gb::traffic::RoadMap;
using gb::traffic::Vehicle;
using Ids = std::vector<std::string>;

/// SUMO and the built-in simulator on one bus. Either may have an empty region.
struct Pair {
    Pair(Simulator sumo, Region sumo_region, const RoadMap& map, Region built_in_region,
         std::chrono::milliseconds step_size = 1s)
        : console{bus, bus.instance("sumo", std::move(sumo), std::move(sumo_region), step_size),
                  bus.instance("built-in", CarFollowing{map}, std::move(built_in_region),
                               step_size)},
          step(step_size) {}

    Pair(const RoadMap& map, Region sumo_region, Region built_in_region = {})
        : Pair(Simulator{map}, std::move(sumo_region), map, std::move(built_in_region)) {}

    /// SUMO alone.
    explicit Pair(Simulator sumo, std::chrono::milliseconds step_size = 1s)
        : Pair(std::move(sumo), Region::everywhere(), RoadMap::straight(1, 1), {}, step_size) {}

    void run(int steps = 1) { console.run_until(step * (done += steps)); }

    [[nodiscard]] bool in_sumo(const std::string& id) const {
        return road.of("sumo").has<Vehicle>(id);
    }

    [[nodiscard]] std::int64_t arrived() const {
        return road.of("sumo").get<Micro::Arrived>() + road.of("built-in").get<Micro::Arrived>();
    }

    gb::layer::Bus bus;
    gb::layer::Client<Micro> road = bus.client<Micro>();
    gb::Console console;
    std::chrono::milliseconds step;
    int done = 0;
};

/// The distance from the start of "e0", on a road of equal edges.
inline double along(const RoadMap& map, const Vehicle& vehicle) {
    return static_cast<double>(map.index(vehicle.edge)) * map.edges()[0].length +
           vehicle.position_edge;
}

}  // namespace rig
