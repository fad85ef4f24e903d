#pragma once

// SUMO's vehicles as tuples, and tuples as SUMO's vehicles.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include <greybox/sumo/detail/network.hpp>
#include <greybox/traffic/micro.hpp>

namespace greybox::sumo::detail {

/// SUMO's name for the type that a tuple leaves empty.
inline constexpr const char* default_type = "DEFAULT_VEHTYPE";

class Fleet {
    using Sumo = libsumo::Vehicle;

public:
    explicit Fleet(const Network& network) : network_(network) {}

    [[nodiscard]] bool has(const std::string& id) const { return present_.contains(id); }
    [[nodiscard]] bool empty() const { return present_.empty(); }

    void require(const std::string& id) const {
        if (!has(id)) fail("there is no vehicle '{}'", id);
    }

    /// SUMO answers for a vehicle that still waits to depart with a number that is no value.
    [[nodiscard]] double checked(const std::string& id, double value) const {
        if (value != libsumo::INVALID_DOUBLE_VALUE) [[likely]] {
            return value;
        }
        require(id);
        return 0;  // It is parked.
    }

    [[nodiscard]] Spot spot(const std::string& id) const {
        if (const Spot* found = network_.spot(Sumo::getLaneID(id))) return *found;
        require(id);
        return {&network_.edge(route(id).front())};
    }

    [[nodiscard]] double position_edge(const std::string& id) const {
        if (network_.has_junction_lanes()) {
            const Spot at = spot(id);
            if (at.in_junction) return at.edge->lane(at.lane).length;
        }
        return checked(id, Sumo::getLanePosition(id));
    }

    [[nodiscard]] layer::Vec3 position(const std::string& id) const {
        const libsumo::TraCIPosition point = Sumo::getPosition3D(id);
        return {checked(id, point.x), point.y, point.z};
    }

    [[nodiscard]] double angle(const std::string& id) const {
        if (const auto given = angles.find(id); given != angles.end()) return given->second;
        return checked(id, Sumo::getAngle(id));
    }

    [[nodiscard]] std::vector<std::string> route(const std::string& id) const {
        require(id);
        std::vector<std::string> edges = Sumo::getRoute(id);
        edges.erase(edges.begin(), edges.begin() + std::max(Sumo::getRouteIndex(id), 0));
        for (std::string& edge : edges) edge = network_.named(edge).id;
        return edges;
    }

    [[nodiscard]] std::string type(const std::string& id) const {
        require(id);
        std::string name = Sumo::getTypeID(id);
        if (name == default_type) name.clear();
        return name;
    }

    [[nodiscard]] traffic::Vehicle tuple(const std::string& id) const {
        const Spot at = spot(id);
        return {.id = id,
                .acceleration = checked(id, Sumo::getAcceleration(id)),
                .angle = angle(id),
                .edge = at.edge->id,
                .lane = at.lane,
                .position = position(id),
                .position_edge = position_edge(id),
                .route = route(id),
                .slope = checked(id, Sumo::getSlope(id)),
                .speed = checked(id, Sumo::getSpeed(id)),
                .type = type(id)};
    }

    /// Throws unless the tuple fits the network. Gives SUMO's names for its route.
    std::vector<std::string> check(const traffic::Vehicle& vehicle) const {
        try {
            if (vehicle.id.empty()) fail("it needs an id");
            const Edge& edge = network_.edge(vehicle.edge);
            const double length = edge.lane(vehicle.lane).length;
            if (std::isnan(vehicle.position_edge) || vehicle.position_edge < 0 ||
                vehicle.position_edge > length) {
                fail("position {} is not from 0 to {} m", vehicle.position_edge, length);
            }
            if (!std::isfinite(vehicle.speed) || vehicle.speed < 0) {
                fail("speed {} is not a finite number from 0 up", vehicle.speed);
            }
            if (!std::isfinite(vehicle.acceleration)) fail("its acceleration is not finite");
            return network_.route(edge, vehicle.route);
        } catch (const Error& error) {
            fail("vehicle '{}' on edge '{}': {}", vehicle.id, vehicle.edge, error.what());
        }
    }

    /// Puts a vehicle on the road at once, whatever is around it.
    void put(const traffic::Vehicle& vehicle) {
        const std::vector<std::string> names = check(vehicle);
        const std::string& id = vehicle.id;
        if (has(id)) fail("there is already a vehicle '{}'", id);
        Edge& edge = network_.edge(vehicle.edge);
        // SUMO keeps a named route for ever, but frees one that was set on a vehicle.
        const std::string start = "greybox " + edge.name;
        if (!edge.has_route) libsumo::Route::add(start, {edge.name});
        edge.has_route = true;
        const std::string kind = vehicle.type.empty() ? default_type : vehicle.type;
        const double factor = speed_factor(kind);
        Sumo::add(id, start, kind);
        try {
            if (names.size() > 1) Sumo::setRoute(id, names);
            Sumo::setSpeedFactor(id, factor);
            Sumo::moveTo(id, edge.lane(vehicle.lane).names.front(), vehicle.position_edge);
            Sumo::setPreviousSpeed(id, vehicle.speed, vehicle.acceleration);
        } catch (...) {
            Sumo::remove(id);
            throw;
        }
        present_.insert(id);
    }

    void remove(const std::string& id) {
        require(id);
        Sumo::remove(id);
        ended(id);
    }

    /// For what SUMO does by itself.
    void departed(const std::string& id) { present_.insert(id); }

    void ended(const std::string& id) {
        angles.erase(id);
        accelerations.erase(id);
        present_.erase(id);
    }

    // What was set, and holds for one step.
    std::unordered_map<std::string, double> angles;
    std::unordered_map<std::string, double> accelerations;

private:
    /// The mean of a type, since SUMO would draw anew at each handover. A type that SUMO does not
    /// know becomes a copy of its default.
    double speed_factor(const std::string& kind) {
        if (const auto known = factors_.find(kind); known != factors_.end()) return known->second;
        const std::vector<std::string> types = libsumo::VehicleType::getIDList();
        if (std::ranges::find(types, kind) == types.end()) {
            libsumo::VehicleType::copy(default_type, kind);
        }
        return factors_[kind] = libsumo::VehicleType::getSpeedFactor(kind);
    }

    const Network& network_;
    std::unordered_set<std::string> present_;
    std::unordered_map<std::string, double> factors_;
};

}  // namespace greybox::sumo::detail
