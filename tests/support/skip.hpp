#pragma once

#include <cstdlib>
#include <string>

#include "catch.hpp"

namespace support {

/// Read by main(), since Catch2 2 has no notion of a skip.
inline bool skipped = false;

/// Makes ctest list this file as skipped, unless something in it fails. The caller then returns.
/// CI must run everything, so there a skip is a failure.
inline void skip(const std::string& reason) {
    const char* ci = std::getenv("CI");
    if (ci != nullptr && *ci != '\0') FAIL("CI is set, so nothing may be skipped: " << reason);
    WARN("skipped: " << reason);
    skipped = true;
}

}  // namespace support
