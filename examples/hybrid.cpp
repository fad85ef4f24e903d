// A DEVS thermostat switches the heater of an ODE room, some time after each located crossing.
// options: -O0
// shares: examples/support/session.cpp
#include <cstdint>
#include <string>

#include <greybox/devs/proxy.hpp>
#include <greybox/greybox.hpp>
#include <greybox/proxy/ode.hpp>
#include <greybox/stepping/predictive.hpp>

#include "support/command_line.hpp"
#include "support/program.hpp"
#include "support/session.hpp"

namespace gb = greybox;
namespace devs = greybox::devs;
using namespace std::chrono_literals;

/// Tends to 30 °C with the heater on and to 10 °C with it off, with a time constant of 600 s.
struct Room {
    gb::EventInput<bool> heater;
    gb::Output<double> temperature{20.0};
    bool heating = true;
    gb::Integrator<double, gb::Rk4> integrator{};

    void on_event(gb::Time /*now*/) {
        if (heater) heating = *heater;
    }

    void step(gb::Step step) {
        const double goal = heating ? 30 : 10;
        integrator.advance([&](double, double x) { return (goal - x) / 600; }, *temperature, step);
    }
};

struct Thermostat {
    devs::In<gb::Crossing> alarm{};
    devs::Out<bool> heater{};
    gb::Time delay;
    gb::Time wait = gb::never;
    bool too_cold = false;

    [[nodiscard]] gb::Time time_advance() const { return wait; }
    void output() const { heater.send(too_cold); }
    void internal() { wait = gb::never; }

    void external() {
        too_cold = alarm.back().direction == gb::Direction::falling;
        wait = delay;
    }
};

static void simulate(gb::Time delay, gb::Time stop, const std::string& report) {
    auto hot =
        gb::watch("hot", &Room::temperature, {.level = 22, .direction = gb::Direction::rising});
    auto cold =
        gb::watch("cold", &Room::temperature, {.level = 18, .direction = gb::Direction::falling});
    auto room = gb::white_box("room", Room{}, 10s, gb::predictive(hot, cold));
    auto thermostat = devs::proxy("thermostat", Thermostat{.delay = delay});

    gb::Console console{
        gb::Options{.stop_time = stop},
        gb::connect(room.crossings("hot"), thermostat.port(&Thermostat::alarm)),
        gb::connect(room.crossings("cold"), thermostat.port(&Thermostat::alarm)),
        gb::connect(thermostat.port(&Thermostat::heater), room.port(&Room::heater))};
    std::uint64_t switches = 0;
    gb::Time last_switch;
    console.observe(thermostat.port(&Thermostat::heater), [&](gb::Time now, bool /*on*/) {
        ++switches;
        last_switch = now;
    });
    support::run(console, stop, report);

    fmt::print("switches: {}\n", switches);
    if (switches > 0) fmt::print("last_switch_s: {:.3f}\n", last_switch.seconds());
    fmt::print("temperature_c: {:.4f}\n", room.port(&Room::temperature).get());
}

static gb::Time checked_time(const char* option, double seconds) {
    if (seconds >= 0 && seconds <= 1e8) return gb::Time::from_seconds(seconds);
    throw gb::Error(fmt::format("{} must be from 0 to 1e8 s, but it is {}", option, seconds));
}

int main(int argc, char** argv) {
    return support::run_program("hybrid", [&] {
        double delay = 30, stop = 3600;
        std::string report;
        CLI::App app{"Keeps a room near 18 to 22 degrees with a slow thermostat.", "hybrid"};
        app.option_defaults()->always_capture_default();
        // Unchecked, an empty value would be read as zero.
        app.add_option("--delay", delay, "Seconds from a crossing to the switch")
            ->check(CLI::Number);
        app.add_option("--stop", stop, "The stop time in seconds")->check(CLI::Number);
        support::add_report_option(app, report);
        if (!support::parse(app, argc, argv)) return;
        simulate(checked_time("--delay", delay), checked_time("--stop", stop), report);
    });
}
