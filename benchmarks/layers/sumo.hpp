#pragma once

// One controller on SUMO, through the layer and with libsumo's own calls. In each step it lists the
// vehicles, gets the speed and position of each, and sets its speed.

#include <chrono>
#include <cstddef>
#include <string>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/sumo/simulator.hpp>

#include "run.hpp"

namespace layers {

struct SumoLoad {
    std::size_t vehicles = 0;
    int steps = 0;
    bool drive = true;  // Without it, only the calls are made.
};

/// Slowly through the middle of each edge.
inline double advice(double speed, double position) {
    return position > 400 && position < 600 ? 0.5 * (speed + 8) : 13;
}

inline Run sumo_behind_layer(const SumoLoad& load) {
    const RoadMap map = ring_for(load.vehicles);
    const gb::layer::Bus bus;
    const auto sumo = bus.instance("sumo", gb::sumo::Simulator{map},
                                   gb::layer::Region::everywhere(), std::chrono::seconds{1});
    gb::Console console{bus, sumo};
    const auto road = bus.client<Micro>();
    for (std::size_t i = 0; i < load.vehicles; ++i) road.add(vehicle_on(map, i));

    double sum = 0;
    const double start = cpu_seconds();
    for (int step = 1; step <= load.steps; ++step) {
        for (const std::string& id : road.ids<Vehicle>()) {
            const double speed = road.get<Vehicle::Speed>(id);
            const double position = road.get<Vehicle::PositionEdge>(id);
            road.set<Vehicle::Speed>(id, advice(speed, position));
            sum += speed + position;
        }
        if (load.drive) console.run_until(std::chrono::seconds{step});
    }
    return {cpu_seconds() - start, sum};
}

inline Run sumo_directly(const SumoLoad& load) {
    using Sumo = libsumo::Vehicle;
    const RoadMap map = ring_for(load.vehicles);
    // It only loads the same network with the same options, and adds the same vehicles.
    gb::sumo::Simulator loader{map};
    for (std::size_t i = 0; i < load.vehicles; ++i) loader.add(vehicle_on(map, i));

    double sum = 0;
    const double start = cpu_seconds();
    for (int step = 1; step <= load.steps; ++step) {
        for (const std::string& id : Sumo::getIDList()) {
            const double speed = Sumo::getSpeed(id);
            const double position = Sumo::getLanePosition(id);
            Sumo::setSpeed(id, advice(speed, position));
            sum += speed + position;
        }
        if (load.drive) libsumo::Simulation::step();
    }
    return {cpu_seconds() - start, sum};
}

}  // namespace layers
