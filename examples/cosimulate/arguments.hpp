#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/fmi/options.hpp>

namespace cosimulate {

struct Arguments {
    std::filesystem::path file;
    bool is_system = false;
    bool info = false;
    std::optional<double> stop;
    std::vector<std::pair<std::string, std::string>> settings;
    std::vector<std::string> watched;
    double tolerance = 1e-6;
    std::filesystem::path input, output;  // empty if not given
    std::string report;

    /// What holds for every FMU.
    greybox::fmi::Options options;
};

/// Nothing if it has printed the help instead.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace cosimulate
