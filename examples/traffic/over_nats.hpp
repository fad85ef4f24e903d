#pragma once

// The partitions as processes, on this machine or on others.

#include <chrono>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <greybox/layer/remote.hpp>
#include <greybox/nats/connection.hpp>

#include "../support/processes.hpp"
#include "partition.hpp"

namespace motorway {

inline greybox::nats::Connection connect(const Arguments& arguments) {
    return greybox::nats::Connection({.url = arguments.server,
                                      .credentials_file = arguments.credentials,
                                      .ca_file = arguments.ca_file});
}

inline greybox::remote::Options run_options(const Arguments& arguments) {
    const std::chrono::seconds timeout{arguments.timeout};
    return {arguments.run, timeout, timeout, timeout};
}

inline auto join_partition(const Arguments& arguments, std::size_t index) {
    return greybox::layer::join<greybox::traffic::Micro>(name_of(index), connect(arguments),
                                                         run_options(arguments));
}

inline void serve_partition(const Arguments& arguments) {
    const std::size_t index = arguments.serve - 1;
    make_simulator(arguments, index, [&](auto simulator) {
        greybox::layer::serve(name_of(index), simulator, connect(arguments),
                              run_options(arguments));
    });
}

/// A server on loopback, and this program again for each partition. None outlives this process.
class Cluster {
public:
    explicit Cluster(Arguments given) : arguments_(std::move(given)) {
        arguments_.server = server_.url();
        for (std::size_t i = 1; i <= arguments_.partitions; ++i) {
            partitions_.emplace_back(std::vector<std::string>{
                support::this_program(), "--transport", "nats", "--server", arguments_.server,
                "--serve", std::to_string(i), "--partitions", std::to_string(arguments_.partitions),
                "--simulator", arguments_.sumo ? "sumo" : "builtin", "--run", arguments_.run,
                "--timeout", std::to_string(arguments_.timeout)});
        }
    }

    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;

    /// A partition ends by itself once the host has left it. One that does not is killed.
    ~Cluster() {
        for (support::Child& partition : partitions_) {
            if (!partition.wait(std::chrono::seconds{1})) break;
        }
    }

    /// With the server's URL.
    [[nodiscard]] const Arguments& arguments() const { return arguments_; }

private:
    Arguments arguments_;
    support::NatsServer server_;
    std::vector<support::Child> partitions_;
};

}  // namespace motorway
