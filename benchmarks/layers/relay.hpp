#pragma once

// Two simulators that allocate nothing pass vehicles to and fro, so any allocation is the bus's.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>

#include "benchmarks/support/benchmark.hpp"
#include "run.hpp"

namespace layers {

inline constexpr std::size_t relayed = 20;

/// Each step moves every vehicle by its speed, and on to the other edge.
class Relay {
public:
    using Layer = Micro;

    explicit Relay(std::string other) : other_(std::move(other)), slots_(relayed) {}

    void step(gb::Step /*step*/, auto& outbox) {
        for (Vehicle& vehicle : std::span(slots_).first(std::exchange(count_, 0))) {
            vehicle.position_edge += vehicle.speed;
            vehicle.edge = other_;
            outbox.send(vehicle);
        }
    }

    void add(const Vehicle& vehicle) { slots_.at(count_++) = vehicle; }

    bool has(gb::layer::Whole<Vehicle> /*tag*/, const std::string& id) {
        return index(id) < count_;
    }

    double get(Vehicle::PositionEdge /*tag*/, const std::string& id) {
        return slots_.at(index(id)).position_edge;
    }

    void set(Vehicle::Speed /*tag*/, const std::string& id, double speed) {
        slots_.at(index(id)).speed = speed;
    }

private:
    [[nodiscard]] std::size_t index(const std::string& id) const {
        const auto held = std::span(slots_).first(count_);
        return static_cast<std::size_t>(std::ranges::find(held, id, &Vehicle::id) - held.begin());
    }

    std::string other_;
    std::vector<Vehicle> slots_;
    std::size_t count_ = 0;
};

struct Relayed {
    std::size_t allocations = 0;
    double result = 0;
};

// The texts are too long to lie within a std::string, so that a copy would show.
inline constexpr const char* west = "the edge in the west";
inline constexpr const char* east = "the edge in the east";

/// Each step has a get, a set and a handover for each vehicle. The first ten only warm up.
Relayed relay(int steps, auto add, auto control, auto advance) {
    std::vector<std::string> ids;
    for (std::size_t i = 0; i < relayed; ++i) {
        ids.push_back(fmt::format("the vehicle with the number {:02}", i));
        add(Vehicle{.id = ids.back(), .edge = west, .route = {west, east, west}});
    }
    Relayed run;
    for (int step = -10; step < steps; ++step) {
        if (step == 0) run.allocations = support::allocations();
        for (const std::string& id : ids) run.result += control(id, step + 11.0);
        advance();
    }
    run.allocations = support::allocations() - run.allocations;
    return run;
}

inline Relayed relay_on_bus(int steps) {
    constexpr std::chrono::seconds step{1};
    const gb::layer::Bus bus;
    gb::Console console{bus, bus.instance("west", Relay{east}, {west}, step),
                        bus.instance("east", Relay{west}, {east}, step)};
    const auto road = bus.client<Micro>();
    std::int64_t done = 0;
    return relay(
        steps, [&](const Vehicle& vehicle) { road.add(vehicle); },
        [&](const std::string& id, double speed) {
            road.set<Vehicle::Speed>(id, speed);
            return road.get<Vehicle::PositionEdge>(id);
        },
        [&] { console.run_until(++done * step); });
}

inline Relayed relay_directly(int steps) {
    struct Wire {
        Relay* to;
        void send(const Vehicle& vehicle) const { to->add(vehicle); }
    };
    Relay first{east};
    Relay second{west};
    Relay* holder = &first;
    Wire wire{&second};
    return relay(
        steps, [&](const Vehicle& vehicle) { holder->add(vehicle); },
        [&](const std::string& id, double speed) {
            holder->set(Vehicle::Speed{}, id, speed);
            return holder->get(Vehicle::PositionEdge{}, id);
        },
        [&] {
            holder->step({}, wire);
            std::swap(holder, wire.to);
        });
}

}  // namespace layers
