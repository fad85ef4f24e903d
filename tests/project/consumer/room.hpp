#pragma once

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>

#include <memory>

constexpr double first_air = 20;  // °C
constexpr double warming = 0.25;  // K in each step
constexpr double room_step = 2;   // s

// A vendor's model: it cannot be copied, and its code is in another translation unit.
struct Room {
    greybox::Output<double> air{first_air};
    std::unique_ptr<int> steps = std::make_unique<int>();

    void step(greybox::Step);
};
