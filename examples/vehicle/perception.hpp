#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <memory>

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>

#include "inference.hpp"
#include "sensors.hpp"

namespace vehicle {

namespace gb = greybox;

/// A black box around a Smart Entity: it owns its sensors, cannot be copied, and cannot take a
/// frame twice.
class Perception {
public:
    static constexpr gb::Time frame = std::chrono::milliseconds{125};

    gb::Input<double> speed;
    gb::EventInput<double> marker;  ///< The car's true place, which corrects the odometer.
    gb::Output<double> grip{Assessment{}.grip};
    gb::EventOutput<double> advisory;  ///< The safe speed. Infinity lifts the last advisory.

    /// It advises when the safe speed has moved by `deadband` m/s or more.
    explicit Perception(Weather weather, double deadband = 1, std::uint64_t seed = 1)
        : sensors_(std::make_unique<Sensors>(weather, seed)), deadband_(deadband) {}

    void ports(auto& visit) {
        visit("speed", speed);
        visit("marker", marker);
        visit("grip", grip);
        visit("advisory", advisory);
    }

    /// A black box may send only at times that it has announced.
    [[nodiscard]] gb::Time next_event() const { return next_frame_; }

    void step(gb::Step step) {
        odometer_ += speed * step.seconds();
        if (step.end < next_frame_) return;  // a marker has cut the step between two frames
        next_frame_ += frame;

        const Assessment road = inference_.assess(sensors_->read(odometer_));
        grip = road.grip;
        if (road.safe_speed != advised_ && std::abs(road.safe_speed - advised_) >= deadband_) {
            advised_ = road.safe_speed;
            advisory.send(advised_);
        }
    }

    void on_event(gb::Time /*now*/) { set_odometer(*marker); }

    void set_odometer(double metres) { odometer_ = metres; }
    [[nodiscard]] double advised() const { return advised_; }

private:
    std::unique_ptr<Sensors> sensors_;
    Inference inference_;
    double deadband_;
    double odometer_ = 0;
    double advised_ = Assessment{}.safe_speed;
    gb::Time next_frame_ = frame;
};

}  // namespace vehicle
