// A road split among instances of one layer. Vehicles pass between them as tuples.
// options: -O0
// packages: nats-server
// shares: examples/support/session.cpp
#include <cstdint>
#include <optional>

#include <greybox/console/console.hpp>
#include <greybox/io/csv_writer.hpp>
#include <greybox/layer/bus.hpp>

#include "../support/program.hpp"
#include "../support/session.hpp"
#include "arguments.hpp"
#include "controller.hpp"
#include "over_nats.hpp"
#include "partition.hpp"

namespace gb = greybox;
using gb::traffic::Micro;
using gb::traffic::Vehicle;
using namespace std::chrono_literals;

static void simulate(const motorway::Arguments& arguments) {
    const gb::layer::Bus bus;
    // A thread waits for each other process, so that they all step at once.
    const auto threads = static_cast<std::uint32_t>(arguments.nats ? arguments.partitions : 1);
    gb::Console console{gb::Options{.threads = threads}, bus};
    for (std::size_t i = 0; i < arguments.partitions; ++i) {
        const auto add = [&](auto simulator) {
            console.add(bus.instance(motorway::name_of(i), std::move(simulator),
                                     motorway::region_of(arguments, i), motorway::step));
        };
        if (arguments.nats) {
            add(motorway::join_partition(arguments, i));
        } else {
            motorway::make_simulator(arguments, i, add);
        }
    }

    const auto road = bus.client<Micro>();
    motorway::Controller controller{road, motorway::road_map().ids(0, motorway::edge_count)};
    console.every(motorway::step, [&](gb::Time now) { controller(now); });

    std::optional<gb::CsvWriter> file;
    if (arguments.output) {
        file = gb::CsvWriter(*arguments.output, {"time", "id", "edge", "lane", "position_edge",
                                                 "speed", "acceleration", "x", "y"});
        console.every(motorway::step, [&](gb::Time now) {
            for (const Vehicle& car : road.all<Vehicle>()) {
                file->row(now, car.id, car.edge, car.lane, car.position_edge, car.speed,
                          car.acceleration, car.position[0], car.position[1]);
            }
        });
    }
    support::Session session{console, arguments.report};
    if (session.report() != nullptr) {
        console.every(motorway::step, [&](gb::Time now) {
            session.plot("vehicles on the road", now,
                         static_cast<double>(road.ids<Vehicle>().size()));
        });
    }
    session.run_until(10min);
    if (file) file->close();

    std::int64_t arrived = 0;
    for (const auto& name : road.instances()) arrived += road.of(name).get<Micro::Arrived>();
    fmt::print("vehicles_in: {}\nvehicles_out: {}\nvehicles_on_road: {}\nhandovers: {}\n",
               controller.admitted(), arrived, road.ids<Vehicle>().size(), bus.handovers());
    session.finish();
}

int main(int argc, char** argv) {
    return support::run_program("traffic", [&] {
        const auto arguments = motorway::parse_arguments(argc, argv);
        if (!arguments) return;
        if (arguments->serve != 0) return motorway::serve_partition(*arguments);
        if (!arguments->nats || !arguments->server.empty()) return simulate(*arguments);
        const motorway::Cluster cluster(*arguments);
        simulate(cluster.arguments());
    });
}
