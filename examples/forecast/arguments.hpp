#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace forecast {

/// What was not given is empty.
struct Arguments {
    std::string file;
    std::optional<std::string> target;
    std::vector<std::string> inputs;
    std::optional<std::string> time;
    std::optional<std::size_t> window;
    std::vector<std::string> learners;
    std::string save;
    std::string load;
    std::string report;
};

/// Nothing if it has printed the help instead. A bad command line throws.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace forecast
