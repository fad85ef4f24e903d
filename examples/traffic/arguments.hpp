#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace motorway {

inline constexpr std::size_t edge_count = 12;

struct Arguments {
    std::size_t partitions = 2;
    bool sumo = false;
    std::optional<std::string> output{};
};

/// Returns nothing if it has printed the help. A bad command line throws.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace motorway
