#pragma once

#include <greybox/traffic/macro.hpp>
#include <greybox/traffic/road_map.hpp>

namespace greybox::traffic::detail {

/// Throws unless the platoon fits the map.
inline void check(const RoadMap& map, const Platoon& platoon) {
    if (platoon.id.empty() || platoon.vehicle_ids.empty() ||
        platoon.vehicle_ids.size() != platoon.vehicle_types.size()) {
        greybox::detail::fail("platoon '{}' needs an id, a vehicle, and a type for each vehicle",
                              platoon.id);
    }
    map.check({.id = platoon.vehicle_ids.front(),
               .edge = platoon.edge,
               .position_edge = platoon.position_edge,
               .route = platoon.route,
               .speed = platoon.speed});
}

}  // namespace greybox::traffic::detail
