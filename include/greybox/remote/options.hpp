#pragma once

#include <chrono>
#include <string>

namespace greybox::remote {

struct Options {
    /// Only parties of one run hear each other.
    std::string run = "default";

    /// How long either side waits for the other to appear.
    std::chrono::milliseconds join_timeout = std::chrono::seconds{30};

    /// How long the host waits for one step or call.
    std::chrono::milliseconds reply_timeout = std::chrono::seconds{60};

    /// How long the served side goes on without a sign of life from the host. A host that pauses
    /// still gives them.
    std::chrono::milliseconds host_timeout = std::chrono::seconds{10};

    /// False is the host's promise that a model's `next_event` does not look at its sampled inputs,
    /// which saves a round trip in each step where they change. A broken promise is an error.
    bool next_event_reads_inputs = true;
};

}  // namespace greybox::remote
