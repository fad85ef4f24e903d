// options: -O0
#include "arguments.hpp"

#include <CLI/CLI.hpp>

#include "../support/command_line.hpp"

namespace motorway {

std::optional<Arguments> parse_arguments(int argc, char** argv) {
    int partitions = 2;
    std::string simulator = "builtin", output;

    CLI::App app{"Splits a road among instances of traffic.micro, under one controller.",
                 "traffic"};
    app.add_option("--partitions", partitions, "How many instances share the road")
        ->check(CLI::Range(1, static_cast<int>(edge_count)))
        ->capture_default_str();
    app.add_option("--simulator", simulator,
                   "What runs the middle partition; the others are built in")
        ->check(CLI::IsMember({"builtin", "sumo"}))
        ->capture_default_str();
    app.add_option("--output", output, "Writes each vehicle at each second")
        ->type_name("FILE.csv")
        ->check(support::file_name());
    if (!support::parse(app, argc, argv)) return std::nullopt;

    return Arguments{static_cast<std::size_t>(partitions), simulator == "sumo",
                     output.empty() ? std::nullopt : std::optional{output}};
}

}  // namespace motorway
