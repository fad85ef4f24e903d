#pragma once

#include <algorithm>

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>

namespace vehicle {

namespace gb = greybox;

/// A white box: a petrol engine as a Willans line. It burns a base load, plus fuel in proportion to
/// the power at the wheels.
struct Fuel {
    gb::Input<double> speed;  ///< m/s
    gb::Input<double> power;  ///< W
    gb::Output<double> litres;

    static constexpr double idle = 6200;        // W of fuel, or 0.7 l/h
    static constexpr double friction = 300;     // W of fuel for each m/s, as the engine speeds up
    static constexpr double efficiency = 0.34;  // of each further watt, from tank to wheels
    static constexpr double cut_off_speed = 6;  // above it, braking shuts off the injection
    static constexpr double joules_per_litre = 32e6;

    void step(gb::Step step) {
        if (power < 0 && speed > cut_off_speed) return;
        const double burnt = idle + friction * speed + std::max(*power, 0.0) / efficiency;
        litres += burnt * step.seconds() / joules_per_litre;
    }
};

}  // namespace vehicle
