#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include <greybox/entity/smart_entity.hpp>
#include <greybox/learn/learners/decision_tree.hpp>
#include <greybox/learn/learners/huber.hpp>
#include <greybox/learn/learners/linear.hpp>

#include "sensors.hpp"

namespace vehicle {

namespace learn = greybox::learn;
using greybox::entity::SmartEntity;

/// A drive through mixed weather, with what the sensors read and what was true.
inline learn::Records training_drive() {
    constexpr int frames = 8000;
    constexpr double metres_a_frame = 2.5;
    learn::Records records{.names = {"contrast", "droplets", "visibility", "wetness"},
                           .values = learn::Matrix(frames, 4),
                           .follows = std::vector<bool>(frames, true)};
    Sensors sensors{Weather::mixed, /*seed=*/1000};
    for (int frame = 0; frame < frames; ++frame) {
        const double metres = frame * metres_a_frame;
        const Reading reading = sensors.read(metres);
        const Reading truth = true_reading(conditions_at(Weather::mixed, metres));
        records.values.row(frame) << reading.contrast, reading.droplets, truth.contrast,
            truth.droplets;
    }
    return records;
}

/// Estimates the weather from the last eight frames.
inline SmartEntity weather_entity() {
    SmartEntity entity{{.environment = {"contrast", "droplets"},
                        .results = {"visibility", "wetness"},
                        .window = 8},
                       training_drive(),
                       learn::Learners{learn::Linear{}, learn::Huber{}, learn::DecisionTree{}},
                       {.threshold = 1e-3}};
    if (!entity.learn()) throw greybox::Error("perception: " + entity.reason());
    return entity;
}

/// What the readings say about the road.
struct Assessment {
    double grip = 0.9;                                            ///< A friction coefficient.
    double safe_speed = std::numeric_limits<double>::infinity();  ///< m/s
};

/// Turns a stream of readings into assessments. It never sees the true weather.
class Inference {
public:
    Assessment assess(const Reading& reading) {
        const auto* answer = entity_.respond(std::array{reading.contrast, reading.droplets});
        if (answer == nullptr) return {};
        const double visibility = answer->results[0];
        const double wetness = std::clamp(answer->results[1], 0.0, 1.0);

        // Both thresholds lie beyond the noise, and the gap between them prevents flicker.
        alert_ = std::max(1 - visibility, wetness) > (alert_ ? 0.1 : 0.2);
        if (!alert_) return {};
        return {.grip = 0.9 - 0.4 * wetness, .safe_speed = 8 + 26 * visibility - 8 * wetness};
    }

private:
    /// Copies share what it has learned, so it is trained once.
    static const SmartEntity& trained() {
        static const SmartEntity entity = weather_entity();
        return entity;
    }

    SmartEntity entity_ = trained();
    bool alert_ = false;
};

}  // namespace vehicle
