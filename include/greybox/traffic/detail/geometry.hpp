#pragma once

// Searches in a road map.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include <greybox/layer/region.hpp>
#include <greybox/traffic/road_map.hpp>

namespace greybox::traffic::detail {

/// For each edge, whether the region holds it. A place that is no edge is an error.
inline std::vector<bool> edges_in(const RoadMap& map, const layer::Region& region) {
    std::vector<bool> held(map.edges().size(), region.is_everywhere());
    for (const std::string& place : region.places()) held[map.index(place)] = true;
    return held;
}

/// The other edges that start within `reach` of the end of one that is held.
inline std::vector<std::size_t> edges_beyond(const RoadMap& map, const std::vector<bool>& held,
                                             double reach) {
    std::vector<double> starts(held.size(), std::numeric_limits<double>::infinity());
    std::vector<std::pair<std::size_t, double>> ends;
    for (std::size_t i = 0; i < held.size(); ++i) {
        if (held[i]) ends.emplace_back(i, 0.0);
    }
    for (std::size_t i = 0; i < ends.size(); ++i) {
        const auto [edge, distance] = ends[i];
        for (const std::string& id : map.edges()[edge].successors) {
            const std::size_t next = map.index(id);
            if (held[next] || distance > reach || distance >= starts[next]) continue;
            starts[next] = distance;
            ends.emplace_back(next, distance + map.edges()[next].length);
        }
    }
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < held.size(); ++i) {
        if (std::isfinite(starts[i])) found.push_back(i);
    }
    return found;
}

struct Spot {
    double position = 0;
    std::int32_t lane = 0;
    double distance = 0;
};

/// The point on the middle of a lane that is nearest on the plane.
inline Spot nearest_spot(const Road& road, const layer::Vec3& point) {
    const double east = road.to[0] - road.from[0];
    const double north = road.to[1] - road.from[1];
    const double flat = std::hypot(east, north);
    const double x = point[0] - road.from[0];
    const double y = point[1] - road.from[1];
    const double along = (x * east + y * north) / flat;
    const double right = (x * north - y * east) / flat;
    const double on = std::clamp(along, 0.0, flat);
    const double from_left = std::clamp(std::floor(right / lane_width), 0.0, road.lanes - 1.0);
    return {on / flat * road.length, road.lanes - 1 - static_cast<std::int32_t>(from_left),
            std::hypot(along - on, right - (from_left + 0.5) * lane_width)};
}

}  // namespace greybox::traffic::detail
