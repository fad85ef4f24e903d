#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace greybox::sumo {

struct Options {
    /// SUMO's own step, of which the instance's step must be a whole multiple. The default is that
    /// of the .sumocfg, or else 1 s.
    std::optional<std::chrono::milliseconds> step_length{};

    /// Further words of SUMO's command line, such as {"--seed", "7"}.
    std::vector<std::string> arguments{};
};

}  // namespace greybox::sumo
