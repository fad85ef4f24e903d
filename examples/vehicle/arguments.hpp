#pragma once

#include <optional>
#include <string>

#include <greybox/schedule/options.hpp>

#include "sensors.hpp"
#include "units.hpp"

namespace vehicle {

struct Arguments {
    std::optional<std::string> cycle;
    SpeedUnit speed_unit;
    Weather weather;
    greybox::Strategy strategy;
    std::optional<std::string> output;
    std::string report;
};

/// Returns nothing if it has printed the help. A bad command line throws.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace vehicle
