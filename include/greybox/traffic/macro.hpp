#pragma once

// The layer traffic.macro: platoons on edges, with no lanes and no motion of single vehicles.

#include <cstdint>
#include <string>
#include <vector>

#include <greybox/layer/elements.hpp>
#include <greybox/traffic/detail/flags.hpp>

namespace greybox::traffic {

struct Macro;

/// The native data model: vehicles that share a place and a route. It carries their ids and types
/// only so that they can be given back.
struct Platoon {
    std::string id{};
    std::string edge{};
    double position_edge = 0;
    std::vector<std::string> route{};
    double speed = 0;
    std::vector<std::string> vehicle_ids{};
    std::vector<std::string> vehicle_types{};

    struct Id : layer::Primitive<&Platoon::id, "platoonID"> {};
    struct Edge : layer::Primitive<&Platoon::edge, "edge", detail::shown | layer::reference> {};
    struct PositionEdge
        : layer::Primitive<&Platoon::position_edge, "positionEdge", detail::shown, "m"> {};
    struct Route : layer::Primitive<&Platoon::route, "route", layer::gettable, "",
                                    "The edges still to drive, from the present one on."> {};
    struct Speed : layer::Primitive<&Platoon::speed, "speed", detail::shown, "m/s"> {};
    struct VehicleIds : layer::Primitive<&Platoon::vehicle_ids, "vehicleIDs", detail::shown, "",
                                         "From the front to the back."> {};
    struct VehicleTypes
        : layer::Primitive<&Platoon::vehicle_types, "vehicleTypes", layer::gettable> {};

    using About = layer::Compound<Macro, "platoon", detail::shown, Id, Edge, PositionEdge, Route,
                                  Speed, VehicleIds, VehicleTypes>;

    friend bool operator==(const Platoon&, const Platoon&) = default;
};

/// The traffic on an edge as a whole.
struct Link {
    std::string id{};
    double speed = 0;
    double flow = 0;
    double occupation = 0;

    struct Id : layer::Primitive<&Link::id, "edgeID"> {};
    struct Speed : layer::Primitive<&Link::speed, "speed", detail::shown, "m/s",
                                    "The mean of its vehicles, or the limit if it has none."> {};
    struct Flow : layer::Primitive<&Link::flow, "flow", detail::shown, "veh/h",
                                   "What left it in the last step."> {};
    struct Occupation : layer::Primitive<&Link::occupation, "occupation", detail::shown, "veh/m"> {
    };

    using About =
        layer::Compound<Macro, "edge", detail::shown | layer::persistent | layer::reference, Id,
                        Speed, Flow, Occupation>;

    friend bool operator==(const Link&, const Link&) = default;
};

struct Macro {
    std::int64_t arrived = 0;

    struct Arrived : layer::Primitive<&Macro::arrived, "arrived", detail::shown, "",
                                      "The vehicles that ended their route in this instance."> {};

    using About = layer::Layer<"traffic", "macro", 2.0, Platoon, Link, Arrived>;
};

}  // namespace greybox::traffic
