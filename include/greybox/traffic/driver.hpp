#pragma once

#include <cmath>

#include <greybox/core/error.hpp>

namespace greybox::traffic {

/// How all vehicles drive. The first three are SUMO's defaults for a passenger car.
struct Driver {
    double acceleration = 2.6;  ///< In m/s2.
    double deceleration = 4.5;  ///< In m/s2. A driver plans with it, but brakes harder if need be.
    double headway = 1;         ///< In seconds.
    double look_ahead = 250;    ///< In metres: how far an instance watches beyond its region.
};

namespace detail {

inline Driver checked(const Driver& driver) {
    for (const double value :
         {driver.acceleration, driver.deceleration, driver.headway, driver.look_ahead}) {
        if (std::isfinite(value) && value > 0) continue;
        greybox::detail::fail("each value of a Driver must be finite and positive, not {}", value);
    }
    return driver;
}

}  // namespace detail
}  // namespace greybox::traffic
