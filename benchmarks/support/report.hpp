#pragma once

#include <optional>
#include <string>

#include <fmt/format.h>

namespace support {

/// A measured value, and the same measure of its baseline from the same run.
struct Figure {
    std::string name;
    std::string unit;
    double value = 0;
    std::string baseline_name;
    double baseline = 0;
};

/// How a figure compares with its baseline (a ratio, an excess), and the most that it should be.
struct Comparison {
    double value = 0;
    std::string unit = "x";
    std::optional<double> at_most = std::nullopt;
};

/// Prints a line such as "step: 21 ns; loop: 20 ns; 1.05 x (target: at most 1.25, met)". A missed
/// target is only printed: machines are noisy, so it must not fail a test.
inline void report(const Figure& figure, const Comparison& comparison) {
    fmt::print("{}: {:.6g} {}; {}: {:.6g} {}; {:.4g} {}", figure.name, figure.value, figure.unit,
               figure.baseline_name, figure.baseline, figure.unit, comparison.value,
               comparison.unit);
    if (comparison.at_most) {
        fmt::print(" (target: at most {}, {})", *comparison.at_most,
                   comparison.value <= *comparison.at_most ? "met" : "MISSED");
    }
    fmt::print("\n");
}

}  // namespace support
