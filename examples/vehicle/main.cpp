// An autonomous car: two white boxes and a black box, at three step sizes, with events both ways.
// shares: examples/support/session.cpp
#include <greybox/greybox.hpp>

#include "../support/program.hpp"
#include "../support/session.hpp"
#include "arguments.hpp"
#include "controller.hpp"
#include "cycle_file.hpp"
#include "fuel.hpp"
#include "perception.hpp"

namespace gb = greybox;
using namespace std::chrono_literals;
using namespace vehicle;

static void simulate(const Arguments& arguments) {
    const Cycle cycle =
        arguments.cycle ? read_cycle(*arguments.cycle, arguments.speed_unit) : default_cycle();

    auto car = gb::white_box("controller", Controller{cycle}, 20ms);
    auto fuel = gb::white_box("fuel", Fuel{}, 100ms);
    auto perception = gb::black_box("perception", Perception{arguments.weather}, Perception::frame);

    gb::Console console{
        gb::Options{.strategy = arguments.strategy, .stop_time = cycle.duration()},
        gb::connect(car.port(&Controller::speed), fuel.port(&Fuel::speed)),
        gb::connect(car.port(&Controller::power), fuel.port(&Fuel::power)),
        gb::connect(car.port(&Controller::speed), perception.port(&Perception::speed)),
        gb::connect(car.port(&Controller::marker), perception.port(&Perception::marker)),
        gb::connect(perception.port(&Perception::grip), car.port(&Controller::grip)),
        gb::connect(perception.port(&Perception::advisory), car.port(&Controller::advisory))};
    if (arguments.output) console.record(*arguments.output, 100ms);
    support::run(console, cycle.duration(), arguments.report);
    console.stop();

    const gb::Statistics statistics = console.statistics();
    fmt::print("cycle_distance_m: {:.1f}\n", cycle.distance());
    fmt::print("distance_m: {:.1f}\n", car.port(&Controller::distance).get());
    fmt::print("fuel_l: {:.4f}\n", fuel.port(&Fuel::litres).get());
    fmt::print("steps: {}\n", statistics.steps);
    fmt::print("events: {}\n", statistics.events);
    fmt::print("rollbacks: {}\n", statistics.rollbacks);
    fmt::print("late_events: {}\n", statistics.late_events);
}

int main(int argc, char** argv) {
    return support::run_program("vehicle", [&] {
        if (const auto arguments = parse_arguments(argc, argv)) simulate(*arguments);
    });
}
