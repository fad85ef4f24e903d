#pragma once

// The layer traffic.micro: single vehicles on the lanes of edges.

#include <cstdint>
#include <string>
#include <vector>

#include <greybox/layer/elements.hpp>
#include <greybox/traffic/detail/flags.hpp>

namespace greybox::traffic {

struct Micro;

/// The native data model.
struct Vehicle {
    std::string id{};
    double acceleration = 0;
    double angle = 0;
    std::string edge{};
    std::int32_t lane = 0;
    layer::Vec3 position{};
    double position_edge = 0;
    std::vector<std::string> route{};
    double slope = 0;
    double speed = 0;
    std::string type{};

    struct Id : layer::Primitive<&Vehicle::id, "vehicleID"> {};
    struct Acceleration
        : layer::Primitive<&Vehicle::acceleration, "acceleration", detail::open, "m/s2"> {};
    struct Angle
        : layer::Primitive<&Vehicle::angle, "angle", detail::open, "deg", "Clockwise from north."> {
    };
    struct Edge : layer::Primitive<&Vehicle::edge, "edge", detail::open | layer::reference> {};
    struct Lane : layer::Primitive<&Vehicle::lane, "lane", detail::open, "", "0 is rightmost."> {};
    struct Position
        : layer::Primitive<&Vehicle::position, "position", detail::open, "m", "Of the front."> {};
    struct PositionEdge : layer::Primitive<&Vehicle::position_edge, "positionEdge", detail::shown,
                                           "m", "From the start of the edge to the front."> {};
    struct Route : layer::Primitive<&Vehicle::route, "route", layer::gettable | layer::settable, "",
                                    "The edges still to drive, from the present one on."> {};
    struct Slope : layer::Primitive<&Vehicle::slope, "slope", detail::shown, "deg"> {};
    struct Speed : layer::Primitive<&Vehicle::speed, "speed", detail::open, "m/s",
                                    "Setting gives a lasting target, and -1 releases it."> {};
    struct Type : layer::Primitive<&Vehicle::type, "type", layer::gettable> {};

    using About = layer::Compound<Micro, "vehicle", detail::shown, Id, Acceleration, Angle, Edge,
                                  Lane, Position, PositionEdge, Route, Slope, Speed, Type>;

    friend bool operator==(const Vehicle&, const Vehicle&) = default;
};

/// A piece of road. Regions are sets of edges.
struct Edge {
    std::string id{};
    double length = 0;
    std::int32_t lanes = 0;
    double speed = 0;
    std::vector<std::string> vehicle_ids{};
    std::vector<Vehicle> last_vehicles{};
    std::vector<std::int32_t> closed_lanes{};

    struct Id : layer::Primitive<&Edge::id, "edgeID"> {};
    struct Length : layer::Primitive<&Edge::length, "length", layer::gettable, "m"> {};
    struct Lanes : layer::Primitive<&Edge::lanes, "lanes", layer::gettable> {};
    struct Speed : layer::Primitive<&Edge::speed, "speed", detail::shown, "m/s",
                                    "The mean of its vehicles, or the limit if it has none."> {};
    struct VehicleIds : layer::Primitive<&Edge::vehicle_ids, "vehicleIDs", detail::shown> {};
    struct LastVehicles : layer::Primitive<&Edge::last_vehicles, "lastVehicles", detail::shown, "",
                                           "The hindmost of each lane that has any."> {};
    struct ClosedLanes : layer::Primitive<&Edge::closed_lanes, "closedLanes", detail::shown> {};
    struct OpenLane : layer::Method<Edge, "openLane", void(std::int32_t)> {};
    struct CloseLane : layer::Method<Edge, "closeLane", void(std::int32_t),
                                     "The last open lane of an edge cannot be closed."> {};

    using About =
        layer::Compound<Micro, "edge", detail::shown | layer::persistent | layer::reference, Id,
                        Length, Lanes, Speed, VehicleIds, LastVehicles, ClosedLanes, OpenLane,
                        CloseLane>;

    friend bool operator==(const Edge&, const Edge&) = default;
};

struct Micro {
    std::int64_t sim_time = 0;
    std::int64_t arrived = 0;

    struct SimTime : layer::Primitive<&Micro::sim_time, "simTime", detail::shown, "ms"> {};
    struct Arrived : layer::Primitive<&Micro::arrived, "arrived", detail::shown, "",
                                      "The vehicles that ended their route in this instance."> {};

    using About = layer::Layer<"traffic", "micro", 1.0, Vehicle, Edge, SimTime, Arrived>;
};

}  // namespace greybox::traffic
