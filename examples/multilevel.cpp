// Two towns of single vehicles, and a country road of platoons between them.
// options: -O0
// shares: examples/support/session.cpp
#include <cstdint>
#include <string>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/traffic/car_following.hpp>
#include <greybox/traffic/level_translator.hpp>
#include <greybox/traffic/point_queue.hpp>

#include "support/operands.hpp"
#include "support/program.hpp"
#include "support/session.hpp"

namespace gb = greybox;
using namespace gb::traffic;
using namespace std::chrono_literals;

static void simulate(const std::string& report) {
    const RoadMap map = RoadMap::straight(10, 400, {.lanes = 2, .speed_limit = 20});
    const gb::layer::Bus bus;
    gb::Console console{bus, bus.instance("west", CarFollowing{map}, map.ids(0, 2), 1s),
                        bus.instance("country", PointQueue{map}, map.ids(2, 6), 5s),
                        bus.instance("east", CarFollowing{map}, map.ids(8, 2), 1s)};
    bus.translate<Micro, Macro>(LevelTranslator{map});
    const auto micro = bus.client<Micro>();
    const auto macro = bus.client<Macro>();

    std::int32_t added = 0;
    console.every(2s, [&](gb::Time) {
        micro.add(Vehicle{.id = fmt::format("car{}", added),
                          .edge = "e0",
                          .lane = added % 2,
                          .route = map.ids(0, 10),
                          .speed = 20});
        ++added;
    });
    support::Session session{console, report};
    double flow = 0;
    console.every(5s, [&](gb::Time now) {
        const double present = macro.get<Link::Flow>("e5");
        session.plot("flow on e5, veh/h", now, present);
        if (now > 5min) flow += present / 60;
    });
    session.run_until(10min);

    // All three instances end a step here, so nothing is in transit.
    const std::vector<Platoon> platoons = macro.all<Platoon>();
    std::size_t in_platoons = 0;
    for (const Platoon& platoon : platoons) in_platoons += platoon.vehicle_ids.size();
    fmt::print("vehicles_in: {}\nvehicles_out: {}\n", added,
               micro.of("east").get<Micro::Arrived>());
    fmt::print("vehicles_in_micro: {}\nvehicles_in_macro: {}\nplatoons: {}\n",
               micro.ids<Vehicle>().size(), in_platoons, platoons.size());
    fmt::print("macro_flow_veh_h: {:.0f}\n", flow);
    session.finish();
}

int main(int argc, char** argv) {
    return support::run_program("multilevel", [&] {
        constexpr auto help =
            "Usage: multilevel\n\nRuns traffic.micro beside traffic.macro, through a translator.";
        std::string report;
        if (support::operands(argc, argv, 0, help, &report)) simulate(report);
    });
}
