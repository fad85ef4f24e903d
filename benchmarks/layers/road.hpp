#pragma once

// The built-in road in four instances.

#include <chrono>
#include <cstddef>
#include <stdexcept>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/traffic/car_following.hpp>

#include "run.hpp"

namespace layers {

/// The result is the mean position on an edge, which is the same for a ring of any size.
inline Run built_in_road(std::size_t vehicles, int seconds) {
    const RoadMap map = ring_for(vehicles);
    const gb::layer::Bus bus;
    const auto quarter = [&](std::size_t i) {
        const std::size_t edges = map.edges().size() / 4;
        return bus.instance(fmt::format("quarter {}", i), gb::traffic::CarFollowing{map},
                            map.ids(i * edges, edges), std::chrono::milliseconds{500});
    };
    gb::Console console{bus, quarter(0), quarter(1), quarter(2), quarter(3)};
    const auto road = bus.client<Micro>();
    for (std::size_t i = 0; i < vehicles; ++i) road.add(vehicle_on(map, i));

    const double start = cpu_seconds();
    console.run_until(std::chrono::seconds{seconds});
    Run run{cpu_seconds() - start};

    const auto all = road.all<Vehicle>();
    if (all.size() != vehicles || bus.handovers() == 0) {
        throw std::runtime_error("the built-in road lost vehicles, or handed over none");
    }
    for (const Vehicle& vehicle : all) run.result += vehicle.position_edge;
    run.result /= static_cast<double>(vehicles);
    return run;
}

}  // namespace layers
