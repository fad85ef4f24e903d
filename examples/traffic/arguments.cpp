// options: -O0
#include "arguments.hpp"

#include <stdexcept>

#include <CLI/CLI.hpp>

#include "../support/command_line.hpp"

namespace motorway {

std::optional<Arguments> parse_arguments(int argc, char** argv) {
    Arguments arguments;
    int partitions = 2, serve = 0;
    std::string simulator = "builtin", transport = "local", output;

    CLI::App app{"Splits a road among instances of traffic.micro, under one controller.",
                 "traffic"};
    app.add_option("--partitions", partitions, "How many instances share the road")
        ->check(CLI::Range(1, static_cast<int>(edge_count)))
        ->capture_default_str();
    app.add_option("--simulator", simulator,
                   "What runs the middle partition, or over NATS each; the others are built in")
        ->check(CLI::IsMember({"builtin", "sumo"}))
        ->capture_default_str();
    app.add_option("--output", output, "Writes each vehicle at each second")
        ->type_name("FILE.csv")
        ->check(support::file_name());
    support::add_report_option(app, arguments.report);
    app.add_option("--transport", transport, "With nats, each partition is a process")
        ->check(CLI::IsMember({"local", "nats"}))
        ->capture_default_str();
    auto* server = app.add_option("--server", arguments.server,
                                  "Joins this NATS server, and starts no server and no partition")
                       ->type_name("URL");
    app.add_option("--serve", serve, "Is this partition, for a host that is started apart")
        ->check(CLI::Range(1, static_cast<int>(edge_count)))
        ->needs(server)
        ->excludes("--output", "--report");
    app.add_option("--run", arguments.run, "Keeps runs on one server apart")->capture_default_str();
    app.add_option("--credentials", arguments.credentials, "For the server")
        ->type_name("FILE.creds")
        ->check(support::file_name())
        ->needs(server);
    app.add_option("--ca", arguments.ca_file, "Insists on TLS, and trusts this authority")
        ->type_name("FILE.pem")
        ->check(support::file_name())
        ->needs(server);
    app.add_option("--timeout", arguments.timeout, "Seconds to wait for another process")
        ->check(CLI::Range(1, 1'000'000))
        ->capture_default_str();
    if (!support::parse(app, argc, argv)) return std::nullopt;

    arguments.partitions = static_cast<std::size_t>(partitions);
    arguments.sumo = simulator == "sumo";
    if (!output.empty()) arguments.output = output;
    arguments.nats = transport == "nats";
    arguments.serve = static_cast<std::size_t>(serve);
    if (*server && !arguments.nats) throw std::runtime_error("--server needs --transport nats");
    if (*server && arguments.server.empty()) throw std::runtime_error("--server is empty");
    if (serve > partitions) throw std::runtime_error("--serve is above --partitions");
    return arguments;
}

}  // namespace motorway
