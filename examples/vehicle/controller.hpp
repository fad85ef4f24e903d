#pragma once

#include <algorithm>
#include <limits>

#include <Eigen/Core>

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>
#include <greybox/proxy/ode/rk4.hpp>

#include "cycle.hpp"

namespace vehicle {

namespace gb = greybox;

/// A white box: a compact car on a level road, and the controller that makes it follow a cycle.
/// Units are SI. A copy is a checkpoint, so all that a step changes is a member.
class Controller {
public:
    gb::Input<double> grip{0.9};      ///< The friction coefficient that it may count on.
    gb::EventInput<double> advisory;  ///< A speed not to exceed. Infinity lifts it.
    gb::Output<double> distance;
    gb::Output<double> speed;
    gb::Output<double> target;       ///< The cycle's speed, or the advised one if that is lower.
    gb::Output<double> power;        ///< At the wheels; negative while braking.
    gb::EventOutput<double> marker;  ///< The place of a road marker, as the car reaches it.

    /// The cycle must outlive the controller.
    explicit Controller(const Cycle& cycle, double marker_spacing = 250)
        : speed(cycle.points.front().speed),
          target(*speed),
          now_(cycle),
          ahead_(cycle),
          marker_spacing_(marker_spacing) {}

    void ports(auto& visit) {
        visit("grip", grip);
        visit("advisory", advisory);
        visit("distance", distance);
        visit("speed", speed);
        visit("target", target);
        visit("power", power);
        visit("marker", marker);
    }

    /// Ends early at a road marker, and returns where it ended.
    gb::Time step(gb::Step step) {
        const double force = control(step.start.seconds());
        Motion motion = drive(force, step);
        if (motion[0] >= last_marker_ + marker_spacing_) {
            last_marker_ += marker_spacing_;
            step.end = time_at(last_marker_, force, step);
            motion = drive(force, step);
            marker.send(last_marker_);
        }
        distance = motion[0];
        speed = std::max(motion[1], 0.0);
        power = force * speed;
        return step.end;
    }

    void on_event(gb::Time /*now*/) { limit_speed(*advisory); }

    void limit_speed(double limit) { limit_ = limit; }
    [[nodiscard]] double last_marker() const { return last_marker_; }

private:
    using Motion = Eigen::Vector2d;  // distance and speed

    static constexpr double mass = 1400;
    static constexpr double weight = mass * 9.81;
    static constexpr double rolling = 0.009 * weight;
    static constexpr double drag = 0.5 * 1.2 * 0.66;  // half of air density times drag area
    static constexpr double most_power = 100e3;
    static constexpr double driven_share = 0.55;  // of the weight, on the driven axle

    static constexpr double preview = 0.1;  // s
    static constexpr double gain = 1.5;     // 1/s
    static constexpr double most_correction = 2;
    static constexpr double creep = 0.01;  // below this speed the brake holds the car

    static double resistance(double v) { return rolling + drag * v * v; }

    /// The force at the wheels, which is held over the step.
    double control(double seconds) {
        target = std::min(now_.speed_at(seconds), limit_);
        const double soon = std::min(ahead_.speed_at(seconds + preview), limit_);
        if (soon == 0 && speed < creep) speed = 0.0;

        const double feed_forward = (soon - target) / preview;
        const double feedback =
            std::clamp(gain * (target - speed), -most_correction, most_correction);
        const double traction =
            std::min(grip * driven_share * weight, most_power / std::max(*speed, 1.0));
        return std::clamp(mass * (feed_forward + feedback) + resistance(speed), -grip * weight,
                          traction);
    }

    /// Where the car would be at the end of `step`. Braking never moves it backwards.
    Motion drive(double force, gb::Step step) {
        const auto slope = [force](double /*t*/, const Motion& x) {
            return Motion{std::max(x[1], 0.0), (force - resistance(x[1])) / mass};
        };
        Motion motion{*distance, *speed};
        rk4_.advance(slope, motion, step);
        return motion;
    }

    /// The first tick at which the car has reached `place`. Unlike an interpolation, this does not
    /// depend on where the step was planned to end, so a step that is cut later agrees with it.
    gb::Time time_at(double place, double force, gb::Step step) {
        gb::Time before = step.start;
        gb::Time after = step.end;
        while ((after - before).ticks() > 1) {
            const gb::Time middle = before + gb::Time::from_ticks((after - before).ticks() / 2);
            (drive(force, {step.start, middle})[0] < place ? before : after) = middle;
        }
        return after;
    }

    CycleCursor now_;
    CycleCursor ahead_;
    gb::Integrator<Motion, gb::Rk4> rk4_;
    double limit_ = std::numeric_limits<double>::infinity();
    double marker_spacing_;
    double last_marker_ = 0;
};

}  // namespace vehicle
