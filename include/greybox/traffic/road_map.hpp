#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numbers>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/traffic/micro.hpp>

namespace greybox::traffic {

// In metres, for every vehicle and lane. They are SUMO's defaults.
inline constexpr double vehicle_length = 5.0;
inline constexpr double minimum_gap = 2.5;
inline constexpr double lane_width = 3.2;

namespace detail {

inline void require_finite(const char* what, double value) {
    if (!std::isfinite(value)) greybox::detail::fail("the {} must be finite, not {}", what, value);
}

}  // namespace detail

/// A straight, one-way edge. Its lanes lie to the right of the line from `from` to `to`.
struct Road {
    std::string id{};
    layer::Vec3 from{};
    layer::Vec3 to{};
    double length = 0;  ///< In metres. 0 stands for the distance between its ends.
    std::int32_t lanes = 1;
    double speed_limit = 13.89;  ///< In metres per second.
    std::vector<std::string> successors{};
};

/// What each edge of a straight road or a ring has.
struct RoadOptions {
    std::int32_t lanes = Road{}.lanes;
    double speed_limit = Road{}.speed_limit;
};

/// The network that all simulators of one road share. It never changes, and is cheap to copy.
class RoadMap {
public:
    explicit RoadMap(std::vector<Road> edges) {
        auto data = std::make_shared<Data>();
        data->edges = std::move(edges);
        if (data->edges.empty()) greybox::detail::fail("a road map needs at least one edge");
        for (Road& road : data->edges) {
            complete(road);
            if (!data->index.emplace(road.id, data->index.size()).second) {
                greybox::detail::fail("the road map has two edges '{}': rename one", road.id);
            }
        }
        for (const Road& road : data->edges) {
            for (const std::string& next : road.successors) {
                if (data->index.contains(next)) continue;
                greybox::detail::fail("edge '{}' leads to '{}', which the road map lacks", road.id,
                                      next);
            }
        }
        data_ = std::move(data);
    }

    /// Equal edges "e0", "e1" and so on, eastward from the origin.
    [[nodiscard]] static RoadMap straight(std::size_t edges, double edge_length,
                                          const RoadOptions& options = {}) {
        return chain(
            edges,
            {.length = edge_length, .lanes = options.lanes, .speed_limit = options.speed_limit},
            false, [&](double i) { return layer::Vec3{i * edge_length, 0, 0}; });
    }

    /// The same as a regular polygon, driven anticlockwise.
    [[nodiscard]] static RoadMap ring(std::size_t edges, double edge_length,
                                      const RoadOptions& options = {}) {
        if (edges < 3) greybox::detail::fail("a ring needs at least 3 edges, not {}", edges);
        const double turn = 2 * std::numbers::pi / static_cast<double>(edges);
        const double radius = edge_length / (2 * std::sin(turn / 2));
        return chain(
            edges,
            {.length = edge_length, .lanes = options.lanes, .speed_limit = options.speed_limit},
            true, [&](double i) {
                return layer::Vec3{radius * std::cos(i * turn), radius * std::sin(i * turn), 0};
            });
    }

    /// In the order given, each with its length.
    [[nodiscard]] std::span<const Road> edges() const { return data_->edges; }

    [[nodiscard]] bool contains(const std::string& id) const { return data_->index.contains(id); }

    /// The place of an edge in `edges`.
    [[nodiscard]] std::size_t index(const std::string& id) const {
        const auto found = data_->index.find(id);
        if (found == data_->index.end()) greybox::detail::fail("the road map has no edge '{}'", id);
        return found->second;
    }

    [[nodiscard]] const Road& edge(const std::string& id) const { return data_->edges[index(id)]; }

    /// The ids of `count` edges from the `first` on, which make a region or a route.
    [[nodiscard]] std::vector<std::string> ids(std::size_t first, std::size_t count) const {
        if (first > edges().size() || count > edges().size() - first) {
            greybox::detail::fail("the road map has {} edges, so not {} from number {} on",
                                  edges().size(), count, first);
        }
        std::vector<std::string> found;
        for (const Road& road : edges().subspan(first, count)) found.push_back(road.id);
        return found;
    }

    /// Throws unless the tuple's edge, lane, position on the edge, speed and route fit this map.
    /// An empty route ends with the present edge.
    void check(const Vehicle& vehicle) const {
        const auto refuse = [&](const std::string& why) {
            greybox::detail::fail("vehicle '{}' on edge '{}': {}", vehicle.id, vehicle.edge, why);
        };
        if (vehicle.id.empty()) refuse("it needs an id");
        if (!contains(vehicle.edge)) refuse("the road map has no such edge");
        const Road* road = &edge(vehicle.edge);
        if (vehicle.lane < 0 || vehicle.lane >= road->lanes) {
            refuse(fmt::format("lane {} is not from 0 to {}", vehicle.lane, road->lanes - 1));
        }
        if (!within(vehicle.position_edge, road->length)) {
            refuse(fmt::format("position {} is not from 0 to {} m", vehicle.position_edge,
                               road->length));
        }
        if (!std::isfinite(vehicle.speed) || vehicle.speed < 0) {
            refuse(fmt::format("speed {} is not a finite number from 0 up", vehicle.speed));
        }
        if (!vehicle.route.empty() && vehicle.route.front() != vehicle.edge) {
            refuse(fmt::format("its route must start there, not on '{}'", vehicle.route.front()));
        }
        for (std::size_t i = 1; i < vehicle.route.size(); ++i) {
            const std::string& next = vehicle.route[i];
            if (std::ranges::find(road->successors, next) == road->successors.end()) {
                refuse(fmt::format("in its route, '{}' does not lead to '{}'", road->id, next));
            }
            road = &edge(next);
        }
    }

    /// Fills in `position`, `angle` and `slope` from the edge, the lane and the position on it.
    void locate(Vehicle& vehicle) const {
        constexpr double degrees = 180 / std::numbers::pi;
        const Road& road = edge(vehicle.edge);
        const double east = road.to[0] - road.from[0];
        const double north = road.to[1] - road.from[1];
        const double up = road.to[2] - road.from[2];
        const double flat = std::sqrt(east * east + north * north);
        const double along = vehicle.position_edge / road.length;
        const double right = (road.lanes - vehicle.lane - 0.5) * lane_width / flat;
        vehicle.position = {road.from[0] + along * east + right * north,
                            road.from[1] + along * north - right * east, road.from[2] + along * up};
        const double angle = std::atan2(east, north) * degrees;
        vehicle.angle = angle < 0 ? angle + 360 : angle;
        vehicle.slope = std::atan2(up, flat) * degrees;
    }

private:
    struct Data {
        std::vector<Road> edges;
        std::unordered_map<std::string, std::size_t> index;
    };

    static bool within(double value, double most) { return value >= 0 && value <= most; }

    static void complete(Road& road) {
        const auto require = [&](bool holds, const char* what) {
            if (!holds) greybox::detail::fail("edge '{}' needs {}", road.id, what);
        };
        const double flat = std::hypot(road.to[0] - road.from[0], road.to[1] - road.from[1]);
        const double distance = std::hypot(flat, road.to[2] - road.from[2]);
        require(!road.id.empty(), "an id");
        require(std::isfinite(distance) && flat > 0, "two finite ends that lie apart on the plane");
        if (road.length == 0) road.length = distance;
        require(std::isfinite(road.length) && road.length > 0, "a finite, positive length");
        require(road.lanes >= 1 && road.lanes <= 64, "from 1 to 64 lanes");
        require(std::isfinite(road.speed_limit) && road.speed_limit > 0,
                "a finite, positive speed limit");
    }

    template <std::invocable<double> Corner>
    static RoadMap chain(std::size_t count, const Road& like, bool closed, Corner corner) {
        if (like.length <= 0) greybox::detail::fail("an edge cannot be {} m long", like.length);
        std::vector<Road> edges(count, like);
        for (std::size_t i = 0; i < count; ++i) {
            const std::size_t next = closed ? (i + 1) % count : i + 1;
            edges[i].id = fmt::format("e{}", i);
            edges[i].from = corner(static_cast<double>(i));
            edges[i].to = corner(static_cast<double>(next));
            if (next < count) edges[i].successors = {fmt::format("e{}", next)};
        }
        return RoadMap(std::move(edges));
    }

    std::shared_ptr<const Data> data_;
};

}  // namespace greybox::traffic
