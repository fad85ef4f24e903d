#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "rig.hpp"
#include "support/catch.hpp"

namespace rig {

/// Has the test case run once for each way.
inline Way each_way() {
    return GENERATE(from_range(all_ways()));
}

inline void check_times(const std::vector<gb::Crossing>& found, const std::vector<double>& times,
                        double within) {
    REQUIRE(found.size() == times.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
        CHECK_THAT(found[i].time.seconds(), support::WithinAbs(times[i], within));
    }
}

/// The crossings are at these times, and within the default tolerance.
inline void check_located(const std::vector<gb::Crossing>& found, const std::vector<double>& times,
                          double within = 1e-5) {
    check_times(found, times, within);
    for (const gb::Crossing& crossing : found) {
        CHECK_FALSE(crossing.missed);
        CHECK(crossing.error <= 1e-6);
    }
}

/// The crossings of a scene that must run without an error.
inline std::vector<gb::Crossing> crossings_of(Way way, const Scene& scene, gb::Time until) {
    Run run(way, scene);
    REQUIRE(run.until(until) == "");
    return run.crossings[0];
}

inline Plant cosine() {
    return following([](double t) { return std::cos(t); }, [](double t) { return -std::sin(t); });
}

}  // namespace rig
