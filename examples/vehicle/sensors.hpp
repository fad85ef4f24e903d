#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <greybox/core/random.hpp>

namespace vehicle {

enum class Weather : unsigned char { clear, mixed };

/// The true weather at one place. Each part runs from 0 to 1.
struct Conditions {
    double rain = 0;
    double fog = 0;
};

/// Mixed weather repeats every 5 km: a shower, and later a bank of fog.
inline Conditions conditions_at(Weather weather, double metres) {
    if (weather == Weather::clear) return {};
    constexpr double repeat = 5000;
    constexpr double fade = 300;
    const double place = metres - repeat * std::floor(metres / repeat);
    const auto patch = [place](double from, double to) {
        return std::clamp(std::min(place - from, to - place) / fade, 0.0, 1.0);
    };
    return {.rain = patch(300, 2200), .fog = patch(3000, 4200)};
}

/// One frame of sensor data. Each part is near the range from 0 to 1.
struct Reading {
    double contrast;  ///< Of the camera's image. Fog lowers it, and so does rain.
    double droplets;  ///< On the windscreen.
};

/// What a sensor with no noise would read.
inline Reading true_reading(Conditions truth) {
    return {.contrast = (1 - 0.8 * truth.fog) * (1 - 0.3 * truth.rain), .droplets = truth.rain};
}

/// Makes noisy readings of the weather. It knows nothing of how they are interpreted.
class Sensors {
public:
    Sensors(Weather weather, std::uint64_t seed) : weather_(weather), random_(seed) {}

    Reading read(double metres) {
        const Reading truth = true_reading(conditions_at(weather_, metres));
        return {.contrast = truth.contrast + noise(), .droplets = truth.droplets + noise()};
    }

private:
    double noise() { return random_.uniform(-0.05, 0.05); }

    Weather weather_;
    greybox::Random random_;
};

}  // namespace vehicle
