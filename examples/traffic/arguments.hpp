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
    std::string report{};

    bool nats = false;
    std::string server{};   ///< Empty for a server and partitions of its own.
    std::size_t serve = 0;  ///< The partition that this process is, from 1, or 0 for the host.
    std::string run = "traffic";
    std::string credentials{};
    std::string ca_file{};
    int timeout = 30;  ///< In seconds.
};

/// Returns nothing if it has printed the help. A bad command line throws.
std::optional<Arguments> parse_arguments(int argc, char** argv);

}  // namespace motorway
