#pragma once

#include <optional>
#include <string>

#include <greybox/core/period.hpp>
#include <greybox/core/time.hpp>

#include "control.hpp"

namespace crossings {

struct Arguments {
    std::string model;
    double mu;
    Control control;
    greybox::Period step;
    greybox::Time stop;
    double tolerance;
    std::optional<std::string> output;
    std::string report;
};

/// Returns nothing if it has printed the help. A bad command line throws.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace crossings
