#pragma once

// The equations of the test FMUs. catalogue.py lists their variables.

#include <array>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#define FMU_EXPORT extern "C" [[gnu::visibility("default")]]

namespace fmus {

enum Status : int { ok, warning, discard, error, fatal };

constexpr double no_time = std::numeric_limits<double>::infinity();

struct Values {
    double time = 0;
    double next_event = no_time;
    bool ended = false;

    /// The first variables, by their place.
    std::array<double, 8> v{};
};

struct Model {
    std::string_view name;
    std::size_t states = 0;
    std::size_t indicators = 0;

    /// Derivatives, indicators and outputs.
    void (*evaluate)(Values&) = [](Values&) {};

    /// Handles what is due, and says whether a continuous state has changed.
    bool (*update)(Values&) = [](Values&) { return false; };

    /// Whether the step that has just ended is a step event.
    bool (*completed)(Values&) = [](Values&) { return false; };

    /// What reaching `time` gives.
    Status (*fault)(const Values&, double time) = [](const Values&, double) { return ok; };

    bool (*read)(Values&, const std::string& resources) = [](Values&, const std::string&) {
        return true;
    };
};

/// Null if there is none.
const Model* find_model(std::string_view name);

}  // namespace fmus
