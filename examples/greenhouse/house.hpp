#pragma once

#include <Eigen/Core>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/ode.hpp>

namespace greenhouse {

/// The temperatures of the air and the soil under 500 m² of glass.
struct House {
    greybox::Input<double> outside;  // °C
    greybox::Input<double> sun;      // W/m²
    greybox::Input<double> heating;  // W
    greybox::Input<double> leaves;   // the part of the floor that they cover
    greybox::Input<bool> vents;
    greybox::Output<double> air{17.0};   // °C
    greybox::Output<double> soil{17.0};  // °C
    greybox::Integrator<Eigen::Vector2d, greybox::Rk4> integrator{};

    static constexpr double sunlit_area = 300;     // m², less what the glass reflects
    static constexpr double glass = 3e3;           // W/K, from the air to the outside
    static constexpr double open_vents = 15e3;     // W/K, the same
    static constexpr double floor = 3e3;           // W/K, from the air to the soil
    static constexpr double air_capacity = 10e6;   // J/K, with the benches and the plants
    static constexpr double soil_capacity = 80e6;  // J/K

    void step(greybox::Step step) {
        // Half of the light that falls on leaves evaporates water instead of warming the air.
        const double gain = heating + sun * sunlit_area * (1 - leaves / 2);
        const double leak = vents ? glass + open_vents : glass;
        const auto slope = [&](double /*t*/, const Eigen::Vector2d& x) {
            const double to_soil = floor * (x[0] - x[1]);
            return Eigen::Vector2d{(gain - leak * (x[0] - outside) - to_soil) / air_capacity,
                                   to_soil / soil_capacity};
        };
        Eigen::Vector2d x{*air, *soil};
        integrator.advance(slope, x, step);
        air = x[0];
        soil = x[1];
    }
};

}  // namespace greenhouse
