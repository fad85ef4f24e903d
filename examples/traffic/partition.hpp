#pragma once

#include <chrono>
#include <cstddef>
#include <string>

#include <greybox/sumo/simulator.hpp>
#include <greybox/traffic/car_following.hpp>

#include "arguments.hpp"

namespace motorway {

inline constexpr std::chrono::seconds step{1};

/// 3 km of two lanes, at 90 km/h.
inline greybox::traffic::RoadMap road_map() {
    return greybox::traffic::RoadMap::straight(edge_count, 250, 2, 25);
}

/// Calls `use(name, simulator, region)` for one partition. A process can have only one SUMO.
template <class Use>
void make_partition(const Arguments& arguments, std::size_t index, Use use) {
    const greybox::traffic::RoadMap map = road_map();
    const std::size_t first = index * edge_count / arguments.partitions;
    const std::size_t end = (index + 1) * edge_count / arguments.partitions;
    const greybox::layer::Region region = map.ids(first, end - first);
    const std::string name = fmt::format("part{}", index + 1);
    if (arguments.sumo && index == arguments.partitions / 2) {
        use(name, greybox::sumo::Simulator{map}, region);
    } else {
        use(name, greybox::traffic::CarFollowing{map}, region);
    }
}

}  // namespace motorway
