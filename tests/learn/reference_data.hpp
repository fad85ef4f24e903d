#pragma once

#include <optional>
#include <string_view>

#include "../support/shared_data.hpp"
#include "reference_split.hpp"

namespace reference {

/// "madrid", "airfoil" or "concrete". Where the data is absent the test counts as skipped, and
/// should return.
inline std::optional<Split> load(std::string_view name) {
    const auto directory = support::shared_file(folder);
    if (!directory) return std::nullopt;
    return load_from(*directory, name);
}

}  // namespace reference
