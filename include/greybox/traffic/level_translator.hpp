#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/layer/outbox.hpp>
#include <greybox/traffic/detail/platoon.hpp>
#include <greybox/traffic/driver.hpp>

namespace greybox::traffic {

/// Between traffic.micro and traffic.macro, for `Bus::translate`. Each vehicle keeps its id, type
/// and route. It holds no vehicle from one instant to the next.
class LevelTranslator {
public:
    explicit LevelTranslator(RoadMap map, const Driver& driver = {})
        : map_(std::move(map)),
          headway_(detail::checked(driver).headway),
          next_lanes_(map_.edges().size()) {}

    void translate(Time /*now*/, const Vehicle& vehicle, layer::Outbox<Macro>& /*outbox*/) {
        map_.check(vehicle);
        to_macro_.push_back(vehicle);
    }

    void translate(Time /*now*/, const Platoon& platoon, layer::Outbox<Micro>& /*outbox*/) {
        detail::check(map_, platoon);
        for (std::size_t i = 0; i < platoon.vehicle_ids.size(); ++i) {
            to_micro_[map_.index(platoon.edge)].emplace(
                platoon.position_edge, Vehicle{.id = platoon.vehicle_ids[i],
                                               .edge = platoon.edge,
                                               .position_edge = platoon.position_edge,
                                               .route = platoon.route,
                                               .speed = platoon.speed,
                                               .type = platoon.vehicle_types[i]});
        }
    }

    /// Aggregates: vehicles with one route that are within 50 m of the first become a platoon, at
    /// their mean position and speed.
    void flush(Time /*now*/, layer::Outbox<Macro>& outbox) {
        std::ranges::sort(to_macro_, [](const Vehicle& a, const Vehicle& b) {
            return std::tie(a.edge, a.route, b.position_edge, a.id) <
                   std::tie(b.edge, b.route, a.position_edge, b.id);
        });
        for (auto first = to_macro_.begin(); first != to_macro_.end();) {
            const auto end = std::find_if(first, to_macro_.end(), [&](const Vehicle& other) {
                return other.edge != first->edge || other.route != first->route ||
                       first->position_edge - other.position_edge > longest_platoon;
            });
            outbox.send(gather({first, end}));
            first = end;
        }
        to_macro_.clear();
    }

    /// Disaggregates: the vehicles of an edge take its lanes in turn, a driver's headway apart.
    void flush(Time /*now*/, layer::Outbox<Micro>& outbox) {
        for (auto& [edge, by_position] : to_micro_) {
            std::vector<Vehicle> vehicles;
            for (auto& entry : by_position) vehicles.push_back(std::move(entry.second));
            spread(edge, vehicles);
            for (const Vehicle& vehicle : vehicles) outbox.send(vehicle);
        }
        to_micro_.clear();
    }

private:
    static constexpr double longest_platoon = 50;

    static Platoon gather(std::span<const Vehicle> vehicles) {
        Platoon platoon{
            .id = vehicles.back().id, .edge = vehicles[0].edge, .route = vehicles[0].route};
        const auto count = static_cast<double>(vehicles.size());
        for (const Vehicle& vehicle : vehicles) {
            platoon.position_edge += vehicle.position_edge / count;
            platoon.speed += vehicle.speed / count;
            platoon.vehicle_ids.push_back(vehicle.id);
            platoon.vehicle_types.push_back(vehicle.type);
        }
        // Rounding must not take the mean off the edge.
        platoon.position_edge = std::min(platoon.position_edge, vehicles[0].position_edge);
        return platoon;
    }

    /// Backward from the front, then forward from the start of the edge, then closer together if
    /// that passes its end. What still does not fit stands at its start.
    void spread(std::size_t edge, std::span<Vehicle> vehicles) {
        constexpr double least = vehicle_length + minimum_gap;
        const Road& road = map_.edges()[edge];
        const auto lanes = static_cast<std::size_t>(road.lanes);
        const auto at = [&](std::size_t i) -> double& { return vehicles[i].position_edge; };
        const auto apart = [&](std::size_t i) { return least + vehicles[i].speed * headway_; };
        for (std::size_t i = lanes; i < vehicles.size(); ++i) {
            at(i) = std::max(std::min(at(i), at(i - lanes) - apart(i)), 0.0);
        }
        for (std::size_t i = vehicles.size(); i-- > lanes;) {
            at(i - lanes) = std::max(at(i - lanes), at(i) + apart(i));
        }
        for (std::size_t i = 0; i < vehicles.size(); ++i) {
            at(i) = std::max(std::min(at(i), i < lanes ? road.length : at(i - lanes) - least), 0.0);
            vehicles[i].lane =
                std::exchange(next_lanes_[edge], (next_lanes_[edge] + 1) % road.lanes);
            map_.locate(vehicles[i]);
        }
    }

    RoadMap map_;
    double headway_;
    std::vector<std::int32_t> next_lanes_;
    std::vector<Vehicle> to_macro_;
    std::map<std::size_t, std::multimap<double, Vehicle, std::greater<>>> to_micro_;  // by edge
};

}  // namespace greybox::traffic
