#pragma once

// Steps SUMO within a region.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/layer/simulator.hpp>
#include <greybox/sumo/detail/fleet.hpp>

namespace greybox::sumo::detail {

class Engine {
    using Sumo = libsumo::Vehicle;
    using Outbox = layer::Outbox<traffic::Micro>;

    Session session_;  // first, since all else needs SUMO

public:
    Engine(std::string_view subject, std::vector<std::string> arguments, const Options& options,
           const traffic::RoadMap* map)
        : session_(subject, std::move(arguments), options),
          network(map),
          substep_(std::llround(libsumo::Simulation::getDeltaT() * 1000)) {
        if (map != nullptr) libsumo::VehicleType::setImperfection(default_type, 0);
        for (const Edge& edge : network.edges()) limit_ = std::max(limit_, edge.speed_limit);
        // A .sumocfg may load a saved state.
        for (const std::string& id : Sumo::getIDList()) fleet.departed(id);
    }

    void assign(const layer::Region& region, Outbox& outbox) {
        for (const std::string& place : region.places()) static_cast<void>(network.edge(place));
        for (Edge& edge : network.edges()) {
            const bool before = std::exchange(edge.own, region.contains(edge.id));
            if (!before || !edge.own) network.copy_closures(edge, {});
        }
        for (const std::string& id : Sumo::getIDList()) send_if_outside(id, outbox);
        reach_ = -1;
        leaders.clear();
        closures.clear();
        // Twice what a car at the highest limit needs to react and stop, and a long vehicle.
        const double sight = 2 * (limit_ + limit_ * limit_ / 9) + 30;
        watched_ = network.beyond(sight);
        for (const Edge* edge : watched_) {
            outbox.watch<traffic::Edge::ClosedLanes>(edge->id);
            outbox.watch<traffic::Edge::LastVehicles>(edge->id);
        }
    }

    void step(Step step, Outbox& outbox) {
        const std::int64_t count = substeps(step);
        const PlainLocale locale;
        for (Edge* edge : watched_)
            network.copy_closures(*edge, std::exchange(closures[edge->id], {}));
        if (network.take_change()) {
            // A driver would learn of it only on the next edge.
            for (const std::string& id : Sumo::getIDList()) Sumo::updateBestLanes(id);
        }
        place_ghosts();
        for (std::int64_t i = 0; i < count; ++i) substep();
        for (const std::string& id : ghosts_) fleet.remove(id);
        ghosts_.clear();
        for (const auto& entry : fleet.accelerations) Sumo::setSpeed(entry.first, -1);
        fleet.accelerations.clear();
        fleet.angles.clear();
        now = step.end;
        send_leavers(step.seconds(), outbox);
    }

    void put(const traffic::Vehicle& vehicle) {
        fleet.put(vehicle);
        fastest_ = std::max(fastest_, vehicle.speed);
        if (!network.edge(vehicle.edge).own) strays_.push_back(vehicle.id);
    }

    /// SUMO's own move does not keep a lane's vehicles in order, so the vehicle is made anew.
    void move(const std::string& id, const Edge& edge, std::int32_t lane, double position) {
        const traffic::Vehicle before = fleet.tuple(id);
        traffic::Vehicle after = before;
        after.edge = edge.id;
        after.lane = lane;
        after.position_edge = position;
        after.route.erase(after.route.begin(), std::ranges::find(after.route, edge.id));
        fleet.check(after);
        fleet.remove(id);
        try {
            put(after);
        } catch (...) {
            put(before);
            throw;
        }
    }

    /// In no order.
    [[nodiscard]] static std::vector<std::string> vehicles_on(const Edge& edge) {
        std::vector<std::string> ids;
        for (const Lane& lane : edge.lanes) {
            for (const std::string& name : lane.names) {
                for (std::string& id : libsumo::Lane::getLastStepVehicleIDs(name)) {
                    ids.push_back(std::move(id));
                }
            }
        }
        return ids;
    }

    Network network;
    Fleet fleet{network};
    std::int64_t arrived = 0;
    Time now;

    // What is seen beyond the border for the next step, by edge.
    std::map<std::string, std::vector<traffic::Vehicle>> leaders;
    std::map<std::string, std::vector<std::int32_t>> closures;

private:
    [[nodiscard]] std::int64_t substeps(Step step) const {
        const Time length = step.end - step.start;
        const std::int64_t count = std::llround(step.seconds() / substep_seconds());
        if (count < 1 || Time{substep_ * count} != length) {
            fail(
                "a step of {} is no whole number of SUMO's steps of {} ms; set "
                "sumo::Options::step_length to the instance's step",
                length, substep_.count());
        }
        return count;
    }

    [[nodiscard]] double substep_seconds() const {
        return std::chrono::duration<double>(substep_).count();
    }

    void substep() {
        for (const auto& [id, rate] : fleet.accelerations) {
            Sumo::setSpeed(id, std::max(Sumo::getSpeed(id) + rate * substep_seconds(), 0.0));
        }
        libsumo::Simulation::step();
        for (std::string& id : libsumo::Simulation::getDepartedIDList()) {
            fleet.departed(id);
            strays_.push_back(std::move(id));
        }
        for (const std::string& id : libsumo::Simulation::getArrivedIDList()) {
            fleet.ended(id);
            if (std::erase(ghosts_, id) == 0) ++arrived;
        }
    }

    /// The leaders beyond the border drive on at their speed. They exist only within a step, so no
    /// call can meet them.
    void place_ghosts() {
        const auto seen = std::exchange(leaders, {});
        if (fleet.empty()) return;
        std::size_t number = 0;
        for (const auto& [edge, vehicles] : seen) {
            for (traffic::Vehicle ghost : vehicles) {
                // No file of SUMO's can have an id with a space.
                do {
                    ghost.id = fmt::format("greybox ghost {}", number++);
                } while (fleet.has(ghost.id));
                if (ghost.route.size() > 2) ghost.route.resize(2);
                const double length = network.edge(edge).lane(ghost.lane).length;
                ghost.position_edge = std::min(ghost.position_edge, length);
                fleet.put(ghost);
                ghosts_.push_back(ghost.id);
                Sumo::setSpeed(ghost.id, ghost.speed);
                Sumo::setSpeedMode(ghost.id, 0);
                Sumo::setLaneChangeMode(ghost.id, 0);
            }
        }
    }

    /// It looks only at the edges that a vehicle can have reached from the region in this step.
    void send_leavers(double seconds, Outbox& outbox) {
        const double reach = std::max(fastest_, 3 * limit_) * seconds;
        if (reach > reach_) {
            reach_ = reach;
            outskirts_ = network.beyond(reach);
        }
        for (const Edge* edge : outskirts_) {
            for (const std::string& id : vehicles_on(*edge)) send_if_outside(id, outbox);
        }
        for (const std::string& id : strays_) {
            if (fleet.has(id)) send_if_outside(id, outbox);
        }
        strays_.clear();
    }

    void send_if_outside(const std::string& id, Outbox& outbox) {
        if (fleet.spot(id).edge->own) return;
        outbox.send(fleet.tuple(id));
        fleet.remove(id);
    }

    std::chrono::milliseconds substep_;
    double limit_ = 0;      // the highest speed limit
    double fastest_ = 100;  // at least any speed that a vehicle was given
    double reach_ = -1;     // of `outskirts_`
    std::vector<Edge*> outskirts_;
    std::vector<Edge*> watched_;
    std::vector<std::string> strays_;  // may be outside without having crossed the border
    std::vector<std::string> ghosts_;
};

}  // namespace greybox::sumo::detail
