#pragma once

#include <optional>

#include <greybox/core/time.hpp>

namespace greybox {

enum class Direction : unsigned char { rising, falling, either };

/// Which crossings of a signal are wanted, and how closely.
struct WatchOptions {
    double level = 0;
    Direction direction = Direction::either;

    /// How far past the level a step may end.
    double tolerance = 1e-6;

    /// The search also stops when the crossing is known to within this time. The default is a tick,
    /// or the internal step of an FMU that declares one.
    std::optional<Time> resolution = std::nullopt;
};

/// A watched signal has passed its level.
struct Crossing {
    Time time;
    double value = 0;  ///< Of the signal, just past the level.
    double error = 0;  ///< How far past.
    Direction direction = Direction::rising;

    /// The error is above the tolerance: the signal jumped, or a black box went too far.
    bool missed = false;

    friend bool operator==(const Crossing&, const Crossing&) = default;
};

}  // namespace greybox
