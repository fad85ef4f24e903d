#pragma once

#include <algorithm>
#include <limits>

#include "sensors.hpp"

namespace vehicle {

/// What the readings say about the road.
struct Assessment {
    double grip = 0.9;                                            ///< A friction coefficient.
    double safe_speed = std::numeric_limits<double>::infinity();  ///< m/s
};

/// Turns a stream of readings into assessments. It never sees the true weather.
class Inference {
public:
    Assessment assess(const Reading& reading) {
        smooth_.contrast += smoothing * (reading.contrast - smooth_.contrast);
        smooth_.droplets += smoothing * (reading.droplets - smooth_.droplets);

        // Both thresholds lie beyond the noise, and the gap between them prevents flicker.
        const double hazard = std::max(1 - smooth_.contrast, smooth_.droplets);
        alert_ = hazard > (alert_ ? 0.1 : 0.2);
        if (!alert_) return {};

        const double wetness = std::clamp(smooth_.droplets, 0.0, 1.0);
        return {.grip = 0.9 - 0.4 * wetness, .safe_speed = 8 + 26 * smooth_.contrast - 8 * wetness};
    }

private:
    static constexpr double smoothing = 0.15;

    Reading smooth_{.contrast = 1, .droplets = 0};
    bool alert_ = false;
};

}  // namespace vehicle
