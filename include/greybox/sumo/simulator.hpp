#pragma once

// SUMO behind the layer traffic.micro.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <greybox/sumo/detail/engine.hpp>
#include <greybox/sumo/detail/user_file.hpp>
#include <greybox/sumo/options.hpp>

namespace greybox::sumo {

/// Give it to `layer::Bus::instance`. A process can have one at a time.
class Simulator {
    using Vehicle = traffic::Vehicle;
    using Edge = traffic::Edge;
    using Sumo = libsumo::Vehicle;
    using Id = const std::string&;

public:
    using Layer = traffic::Micro;

    /// Its drivers keep to the speed limit, and do not dawdle at random.
    explicit Simulator(const traffic::RoadMap& map, const Options& options = {})
        : engine_(std::make_unique<detail::Engine>(
              "the road map",
              std::vector<std::string>{"--net-file", detail::NetFile{map}.path(),
                                       "--default.speeddev", "0"},
              options, &map)) {}

    /// From a .sumocfg, or from a network (.net.xml or .net.xml.gz).
    explicit Simulator(const std::filesystem::path& file, const Options& options = {})
        : engine_(std::make_unique<detail::Engine>(
              detail::describe(file), detail::arguments_for(file), options, nullptr)) {}

    void start(Time now) { engine_->now = now; }
    void step(Step step, layer::Outbox<Layer>& outbox) { engine_->step(step, outbox); }

    void assign(const layer::Region& region, layer::Outbox<Layer>& outbox) {
        engine_->assign(region, outbox);
    }

    void observe(Edge::LastVehicles /*tag*/, Id edge, const std::vector<Vehicle>& vehicles) {
        engine_->leaders[edge] = vehicles;
    }

    void observe(Edge::ClosedLanes /*tag*/, Id edge, const std::vector<std::int32_t>& lanes) {
        engine_->closures[edge] = lanes;
    }

    [[nodiscard]] std::int64_t get(Layer::Arrived /*tag*/) const { return engine_->arrived; }

    [[nodiscard]] std::int64_t get(Layer::SimTime /*tag*/) const {
        return std::chrono::floor<std::chrono::milliseconds>(engine_->now.duration()).count();
    }

    // Vehicles

    void add(const Vehicle& vehicle) { engine_->put(vehicle); }
    void remove(layer::Whole<Vehicle> /*tag*/, Id id) { fleet().remove(id); }
    [[nodiscard]] bool has(layer::Whole<Vehicle> /*tag*/, Id id) const { return fleet().has(id); }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Vehicle> /*tag*/) const {
        return Sumo::getIDList();
    }

    [[nodiscard]] Vehicle get(layer::Whole<Vehicle> /*tag*/, Id id) const {
        return fleet().tuple(id);
    }

    [[nodiscard]] double get(Vehicle::Acceleration /*tag*/, Id id) const {
        return fleet().checked(id, Sumo::getAcceleration(id));
    }

    [[nodiscard]] double get(Vehicle::Angle /*tag*/, Id id) const { return fleet().angle(id); }

    [[nodiscard]] std::string get(Vehicle::Edge /*tag*/, Id id) const {
        return fleet().spot(id).edge->id;
    }

    [[nodiscard]] std::int32_t get(Vehicle::Lane /*tag*/, Id id) const {
        const int lane = network().has_junction_lanes() ? -1 : Sumo::getLaneIndex(id);
        return lane >= 0 ? lane : fleet().spot(id).lane;
    }

    [[nodiscard]] layer::Vec3 get(Vehicle::Position /*tag*/, Id id) const {
        return fleet().position(id);
    }

    [[nodiscard]] double get(Vehicle::PositionEdge /*tag*/, Id id) const {
        return fleet().position_edge(id);
    }

    [[nodiscard]] std::vector<std::string> get(Vehicle::Route /*tag*/, Id id) const {
        return fleet().route(id);
    }

    [[nodiscard]] double get(Vehicle::Slope /*tag*/, Id id) const {
        return fleet().checked(id, Sumo::getSlope(id));
    }

    [[nodiscard]] double get(Vehicle::Speed /*tag*/, Id id) const {
        return fleet().checked(id, Sumo::getSpeed(id));
    }

    [[nodiscard]] std::string get(Vehicle::Type /*tag*/, Id id) const { return fleet().type(id); }

    /// For the next step, as far as that is safe. It releases a target speed.
    void set(Vehicle::Acceleration /*tag*/, Id id, double acceleration) {
        traffic::detail::require_finite("acceleration", acceleration);
        fleet().require(id);
        fleet().accelerations[id] = acceleration;
    }

    /// Until the next step aligns the vehicle with its lane.
    void set(Vehicle::Angle /*tag*/, Id id, double angle) {
        traffic::detail::require_finite("angle", angle);
        fleet().require(id);
        fleet().angles[id] = angle;
    }

    /// Keeps the lane and the position as far as they fit, and the route if the edge is on it.
    void set(Vehicle::Edge /*tag*/, Id id, Id edge) {
        const detail::Edge& to = network().edge(edge);
        const auto lane =
            std::min(fleet().spot(id).lane, static_cast<std::int32_t>(to.lanes.size()) - 1);
        engine_->move(id, to, lane, std::min(fleet().position_edge(id), to.lane(lane).length));
    }

    void set(Vehicle::Lane /*tag*/, Id id, std::int32_t lane) {
        const detail::Spot at = fleet().spot(id);
        const detail::Lane& to = at.edge->lane(lane);
        if (lane == at.lane) return;
        Sumo::moveTo(id, to.names.front(), std::min(fleet().position_edge(id), to.length));
    }

    /// To the nearest point of any lane.
    void set(Vehicle::Position /*tag*/, Id id, const layer::Vec3& position) {
        for (const double coordinate : position)
            traffic::detail::require_finite("position", coordinate);
        const auto near = libsumo::Simulation::convertRoad(position[0], position[1]);
        const detail::Spot* to = network().spot(fmt::format("{}_{}", near.edgeID, near.laneIndex));
        if (to == nullptr) detail::fail("({}, {}) is on a footway", position[0], position[1]);
        const double length = to->edge->lane(to->lane).length;
        engine_->move(id, *to->edge, to->lane,
                      to->in_junction ? length : std::clamp(near.pos, 0.0, length));
    }

    void set(Vehicle::Route /*tag*/, Id id, const std::vector<std::string>& route) {
        Sumo::setRoute(id, network().route(*fleet().spot(id).edge, route));
    }

    void set(Vehicle::Speed /*tag*/, Id id, double speed) {
        if (!std::isfinite(speed) || (speed < 0 && speed != -1)) {
            detail::fail("speed {} is neither a finite number from 0 up, nor -1", speed);
        }
        Sumo::setSpeed(id, speed);
        if (!fleet().accelerations.empty()) fleet().accelerations.erase(id);
    }

    // Edges

    [[nodiscard]] bool has(layer::Whole<Edge> /*tag*/, Id id) const {
        return network().contains(id);
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Edge> /*tag*/) const {
        std::vector<std::string> found;
        for (const detail::Edge& edge : network().edges()) found.push_back(edge.id);
        return found;
    }

    [[nodiscard]] Edge get(layer::Whole<Edge> /*tag*/, Id id) const {
        return {.id = id,
                .length = get(Edge::Length{}, id),
                .lanes = get(Edge::Lanes{}, id),
                .speed = get(Edge::Speed{}, id),
                .vehicle_ids = get(Edge::VehicleIds{}, id),
                .last_vehicles = get(Edge::LastVehicles{}, id),
                .closed_lanes = get(Edge::ClosedLanes{}, id)};
    }

    [[nodiscard]] double get(Edge::Length /*tag*/, Id id) const {
        return network().edge(id).length();
    }

    [[nodiscard]] std::int32_t get(Edge::Lanes /*tag*/, Id id) const {
        return static_cast<std::int32_t>(network().edge(id).lanes.size());
    }

    [[nodiscard]] double get(Edge::Speed /*tag*/, Id id) const {
        const detail::Edge& edge = network().edge(id);
        const std::vector<std::string> vehicles = detail::Engine::vehicles_on(edge);
        double sum = 0;
        for (const std::string& vehicle : vehicles) sum += Sumo::getSpeed(vehicle);
        return vehicles.empty() ? edge.speed_limit : sum / static_cast<double>(vehicles.size());
    }

    /// From the front to the back.
    [[nodiscard]] std::vector<std::string> get(Edge::VehicleIds /*tag*/, Id id) const {
        std::vector<std::string> vehicles = detail::Engine::vehicles_on(network().edge(id));
        std::vector<std::pair<double, std::string>> order;
        order.reserve(vehicles.size());
        for (const std::string& vehicle : vehicles) {
            order.emplace_back(-fleet().position_edge(vehicle), vehicle);
        }
        std::ranges::sort(order);
        for (std::size_t i = 0; i < order.size(); ++i) vehicles[i] = std::move(order[i].second);
        return vehicles;
    }

    [[nodiscard]] std::vector<Vehicle> get(Edge::LastVehicles /*tag*/, Id id) const {
        std::vector<Vehicle> last;
        for (const detail::Lane& lane : network().edge(id).lanes) {
            for (const std::string& name : lane.names) {
                // SUMO lists a lane from the back.
                const auto vehicles = libsumo::Lane::getLastStepVehicleIDs(name);
                if (vehicles.empty()) continue;
                last.push_back(fleet().tuple(vehicles.front()));
                break;
            }
        }
        return last;
    }

    [[nodiscard]] std::vector<std::int32_t> get(Edge::ClosedLanes /*tag*/, Id id) const {
        const detail::Edge& edge = network().edge(id);
        std::vector<std::int32_t> closed;
        for (std::int32_t lane = 0; std::cmp_less(lane, edge.lanes.size()); ++lane) {
            if (edge.lane(lane).closed) closed.push_back(lane);
        }
        return closed;
    }

    void call(Edge::OpenLane /*tag*/, Id id, std::int32_t lane) {
        network().open(network().edge(id), lane);
    }

    void call(Edge::CloseLane /*tag*/, Id id, std::int32_t lane) {
        network().close(network().edge(id), lane);
    }

private:
    [[nodiscard]] detail::Fleet& fleet() const { return engine_->fleet; }
    [[nodiscard]] detail::Network& network() const { return engine_->network; }

    std::unique_ptr<detail::Engine> engine_;
};

}  // namespace greybox::sumo
