#pragma once

#include <greybox/core/time.hpp>

namespace greybox {

enum class Direction : unsigned char { rising, falling, either };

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
