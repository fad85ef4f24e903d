#pragma once

#include <filesystem>

#include "cycle.hpp"
#include "units.hpp"

namespace vehicle {

/// Reads seconds from the first column of a table and speeds from the second, and shifts the times
/// to start at 0. A table that is no plausible cycle throws a greybox::Error.
Cycle read_cycle(const std::filesystem::path& path, const SpeedUnit& unit);

}  // namespace vehicle
