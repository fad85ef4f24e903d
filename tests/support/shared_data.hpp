#pragma once

#include <cstdlib>
#include <filesystem>
#include <optional>

#include "skip.hpp"

namespace support {

/// A file of the reference data, which is kept outside the repository. Where it is absent the test
/// counts as skipped and should return:
///
///     const auto cycle = support::shared_file("data/drive-cycles/udds.csv");
///     if (!cycle) return;
inline std::optional<std::filesystem::path> shared_file(const std::filesystem::path& relative) {
    // ctest passes the CMake option on. The default serves a run by hand from the checkout.
    const char* root = std::getenv("GREYBOX_SHARED_DIR");
    auto path = std::filesystem::path{root != nullptr ? root : "../shared"} / relative;
    if (std::filesystem::exists(path)) return path;
    skip(path.string() + " is missing; point GREYBOX_SHARED_DIR at the reference data");
    return std::nullopt;
}

}  // namespace support
