#pragma once

// What the workloads share.

#include <cstddef>
#include <ctime>
#include <string>
#include <vector>

#include <greybox/traffic/road_map.hpp>

namespace layers {

namespace gb = greybox;
using gb::traffic::Micro;
using gb::traffic::RoadMap;
using gb::traffic::Vehicle;

struct Run {
    double seconds = 0;  // of CPU time, without the setting up
    double result = 0;
};

inline double cpu_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

inline constexpr std::size_t per_edge = 50;

/// A ring of two lanes, in edges of 1 km.
inline RoadMap ring_for(std::size_t vehicles) {
    return RoadMap::ring(vehicles / per_edge, 1000, {.lanes = 2});
}

/// Every edge starts alike, and each vehicle has at least 2 km to go.
inline Vehicle vehicle_on(const RoadMap& map, std::size_t number) {
    const std::size_t place = number % per_edge;
    std::vector<std::string> route;
    route.reserve(3);
    for (std::size_t i = 0; i < 3; ++i) {
        route.push_back(map.edges()[(number / per_edge + i) % map.edges().size()].id);
    }
    return {.id = fmt::format("v{}", number),
            .edge = route.front(),
            .lane = static_cast<int>(place % 2),
            .position_edge = 990 - 20 * static_cast<double>(place),
            .route = route,
            .speed = 5 + static_cast<double>(place % 7)};
}

}  // namespace layers
