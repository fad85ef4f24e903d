#pragma once

// The example's vehicle, run by a console and by a hand-written loop.

#include <array>
#include <chrono>
#include <cstdint>

#include <greybox/greybox.hpp>

#include "examples/vehicle/controller.hpp"
#include "examples/vehicle/fuel.hpp"
#include "examples/vehicle/perception.hpp"

namespace bench {

namespace gb = greybox;
using namespace std::chrono_literals;
using vehicle::Controller;
using vehicle::Fuel;
using vehicle::Perception;

inline constexpr gb::Time car_step = 20ms;
inline constexpr gb::Time fuel_step = 100ms;

struct Scenario {
    bool events = true;
    double marker_spacing = 250;
    double deadband = 1;
    gb::Options options = {};
};

/// Distance, speed, fuel and grip.
using Outcome = std::array<double, 4>;

/// The default cycle, again and again for longer than any run here.
inline const vehicle::Cycle& long_cycle() {
    static const vehicle::Cycle cycle = [] {
        const auto lap = vehicle::default_cycle().points;
        vehicle::Cycle laps{{lap.front()}};
        for (int count = 0; count < 1000; ++count) {
            const double start = laps.points.back().seconds;
            for (auto point = lap.begin() + 1; point != lap.end(); ++point) {
                laps.points.push_back({start + point->seconds, point->speed});
            }
        }
        return laps;
    }();
    return cycle;
}

class VehicleConsole {
public:
    explicit VehicleConsole(const Scenario& scenario)
        : car_(gb::white_box("controller", Controller{long_cycle(), scenario.marker_spacing},
                             car_step)),
          perception_(gb::black_box("perception",
                                    Perception{vehicle::Weather::mixed, scenario.deadband},
                                    Perception::frame)),
          console_(scenario.options,
                   gb::connect(car_.port(&Controller::speed), fuel_.port(&Fuel::speed)),
                   gb::connect(car_.port(&Controller::power), fuel_.port(&Fuel::power)),
                   gb::connect(car_.port(&Controller::speed), perception_.port(&Perception::speed)),
                   gb::connect(perception_.port(&Perception::grip), car_.port(&Controller::grip))) {
        if (!scenario.events) return;
        console_.add(
            gb::connect(car_.port(&Controller::marker), perception_.port(&Perception::marker)),
            gb::connect(perception_.port(&Perception::advisory), car_.port(&Controller::advisory)));
    }

    void run_until(gb::Time end) { console_.run_until(end); }
    [[nodiscard]] gb::Statistics statistics() const { return console_.statistics(); }

    [[nodiscard]] Outcome outcome() const {
        return {car_.port(&Controller::distance).get(), car_.port(&Controller::speed).get(),
                fuel_.port(&Fuel::litres).get(), perception_.port(&Perception::grip).get()};
    }

private:
    gb::WhiteBox<Controller> car_;
    gb::WhiteBox<Fuel> fuel_ = gb::white_box("fuel", Fuel{}, fuel_step);
    gb::BlackBox<Perception> perception_;
    gb::Console console_;
};

/// Knows the wiring, and that the car has the shortest step. With events it copies the car only
/// before a step inside which a frame falls, the least that a correct loop can do.
template <bool Events>
class VehicleLoop {
public:
    explicit VehicleLoop(const Scenario& scenario)
        : car_(long_cycle(), scenario.marker_spacing),
          saved_(car_),
          perception_(vehicle::Weather::mixed, scenario.deadband) {
        fuel_.speed = *car_.speed;
        fuel_.power = *car_.power;
        perception_.speed = *car_.speed;
        car_.grip = *perception_.grip;
    }

    /// `end` must be on the grid of all three models.
    [[gnu::noinline]] void run_until(gb::Time end) {
        while (now_ < end) {
            const gb::Time start = now_;
            const gb::Time fuel_end = after(start, fuel_step);
            for (gb::Time grid = start; grid < fuel_end;) {
                grid = after(grid, car_step);
                while (now_ < grid) step_car(grid);
            }
            fuel_.step({start, fuel_end});
            fuel_.speed = *car_.speed;
            fuel_.power = *car_.power;
            ++steps_;
        }
    }

    /// Those that count towards the result, and not those that were undone.
    [[nodiscard]] std::uint64_t steps() const { return steps_; }

    [[nodiscard]] Outcome outcome() const {
        return {car_.distance, car_.speed, fuel_.litres, perception_.grip};
    }

private:
    /// Without the check for overflow, which a loop written by hand would not have.
    static gb::Time after(gb::Time time, gb::Time span) {
        return gb::Time::from_ticks(time.ticks() + span.ticks());
    }

    void step_car(gb::Time grid) {
        const gb::Time start = now_;
        const gb::Time frame = perception_.next_event();
        const double speed_before = car_.speed;
        const double marker_before = car_.last_marker();
        if (Events && frame < grid) saved_ = car_;
        now_ = car_.step({start, grid});
        ++steps_;

        if (frame <= now_) {
            const double advised_before = perception_.advised();
            step_perception(frame);
            if (Events && perception_.advised() != advised_before) {
                if (frame < now_) {
                    car_ = saved_;
                    now_ = car_.step({start, frame});
                }
                car_.limit_speed(perception_.advised());
            }
            perception_.speed = frame == now_ ? *car_.speed : speed_before;
            car_.grip = *perception_.grip;
        }
        if (Events && car_.last_marker() != marker_before) {
            if (perceived_ < now_) step_perception(now_);
            perception_.set_odometer(car_.last_marker());
            perception_.speed = *car_.speed;
        }
    }

    void step_perception(gb::Time end) {
        perception_.step({perceived_, end});
        perceived_ = end;
        ++steps_;
    }

    Controller car_;
    Controller saved_;
    Fuel fuel_;
    Perception perception_;
    gb::Time now_;
    gb::Time perceived_;
    std::uint64_t steps_ = 0;
};

}  // namespace bench
