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
    return greybox::traffic::RoadMap::straight(edge_count, 250, {.lanes = 2, .speed_limit = 25});
}

inline std::string name_of(std::size_t index) {
    return fmt::format("part{}", index + 1);
}

inline greybox::layer::Region region_of(const Arguments& arguments, std::size_t index) {
    const std::size_t first = index * edge_count / arguments.partitions;
    const std::size_t end = (index + 1) * edge_count / arguments.partitions;
    return road_map().ids(first, end - first);
}

/// Calls `use(simulator)` for one partition. A process can have only one SUMO.
template <class Use>
void make_simulator(const Arguments& arguments, std::size_t index, Use use) {
    if (arguments.sumo && (arguments.nats || index == arguments.partitions / 2)) {
        use(greybox::sumo::Simulator{road_map()});
    } else {
        use(greybox::traffic::CarFollowing{road_map()});
    }
}

}  // namespace motorway
