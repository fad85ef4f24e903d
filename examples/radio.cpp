// Vehicles projected into another domain, where they are the nodes of a radio network.
// options: -O0
// shares: examples/support/session.cpp
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/traffic/car_following.hpp>

#include "support/operands.hpp"
#include "support/program.hpp"
#include "support/session.hpp"

namespace gb = greybox;
namespace layer = gb::layer;
using namespace gb::traffic;
using namespace std::chrono_literals;

struct Radio;

struct Node {
    std::string id{};
    layer::Vec2 position{};

    struct Id : layer::Primitive<&Node::id, "nodeID"> {};
    struct Position : layer::Primitive<&Node::position, "position", 0, "m"> {};
    using About = layer::Compound<Radio, "node", 0, Id, Position>;
};

struct Radio {
    std::int64_t sent = 0;
    std::int64_t received = 0;

    struct Sent : layer::Primitive<&Radio::sent, "sent", layer::gettable> {};
    struct Received : layer::Primitive<&Radio::received, "received", layer::gettable> {};
    using About = layer::Layer<"communication", "radio", 1.0, Node, Sent, Received>;
};

/// In each step, each node sends a beacon, which all others in range receive.
struct UnitDisk {
    using Layer = Radio;

    double range;
    std::vector<Node> nodes{};
    Radio counts{};

    void mirror(const std::vector<Node>& projected) { nodes = projected; }

    void step(gb::Step, layer::Outbox<Radio>&) {
        for (const Node& from : nodes) {
            ++counts.sent;
            for (const Node& to : nodes) {
                const double distance = std::hypot(to.position[0] - from.position[0],
                                                   to.position[1] - from.position[1]);
                if (&to != &from && distance <= range) ++counts.received;
            }
        }
    }

    [[nodiscard]] std::int64_t get(Radio::Sent) const { return counts.sent; }
    [[nodiscard]] std::int64_t get(Radio::Received) const { return counts.received; }
};

static void simulate(const std::string& report) {
    const RoadMap map = RoadMap::straight(8, 500, {.speed_limit = 20});
    const layer::Bus bus;
    gb::Console console{
        bus, bus.instance("west", CarFollowing{map}, map.ids(0, 4), 1s),
        bus.instance("east", CarFollowing{map}, map.ids(4, 4), 1s),
        bus.instance("air", UnitDisk{.range = 100}, layer::Region::everywhere(), 1s)};
    bus.project<Vehicle>(
        [](const Vehicle& car) { return Node{car.id, {car.position[0], car.position[1]}}; });

    // A column of 20 vehicles, 45 m apart.
    const auto road = bus.client<Micro>();
    for (std::size_t i = 0; i < 20; ++i) {
        const std::size_t edge = 45 * i / 500;
        road.add(Vehicle{.id = fmt::format("car{}", i),
                         .edge = map.edges()[edge].id,
                         .position_edge = static_cast<double>(45 * i % 500),
                         .route = map.ids(edge, 8 - edge),
                         .speed = 20});
    }

    const auto radio = bus.client<Radio>();
    support::Session session{console, report};
    console.every(1s, [&](gb::Time now) {
        session.plot("beacons received", now, static_cast<double>(radio.get<Radio::Received>()));
    });
    const auto receivers_per_beacon = [&](gb::Time span) {
        const Radio before{radio.get<Radio::Sent>(), radio.get<Radio::Received>()};
        session.run_until(console.time() + span);
        return static_cast<double>(radio.get<Radio::Received>() - before.received) /
               static_cast<double>(radio.get<Radio::Sent>() - before.sent);
    };
    fmt::print("receivers_in_free_flow: {:.4g}\n", receivers_per_beacon(100s));
    road.set<Vehicle::Speed>("car19", 0.0);
    session.run_until(200s);
    fmt::print("receivers_in_jam: {:.4g}\n", receivers_per_beacon(10s));
    fmt::print("beacons: {}\nhandovers: {}\n", radio.get<Radio::Sent>(), bus.handovers());
    session.finish();
}

int main(int argc, char** argv) {
    return support::run_program("radio", [&] {
        constexpr auto help =
            "Usage: radio\n\nProjects vehicles into a radio model, and counts who hears whom.";
        std::string report;
        if (support::operands(argc, argv, 0, help, &report)) simulate(report);
    });
}
