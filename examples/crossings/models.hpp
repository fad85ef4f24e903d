#pragma once

// Four models whose first state crosses zero, each integrated by RK4.

#include <cmath>

#include <Eigen/Core>

#include <greybox/proxy/ode.hpp>
#include <greybox/stepping/watch.hpp>

namespace crossings {

namespace gb = greybox;
using Eigen::Vector2d;
using Eigen::Vector3d;

inline auto van_der_pol(double mu) {
    const auto slope = [mu](double /*t*/, const Vector2d& x) {
        return Vector2d{x[1], mu * (1 - x[0] * x[0]) * x[1] - x[0]};
    };
    return gb::ode(slope, Vector2d{2, 0});
}

inline auto lorenz() {
    const auto slope = [](double /*t*/, const Vector3d& x) {
        return Vector3d{10 * (x[1] - x[0]), x[0] * (28 - x[2]) - x[1],
                        x[0] * x[1] - 8.0 / 3 * x[2]};
    };
    return gb::ode(slope, Vector3d{1, 1, 1});
}

/// The first state is cos(t + chirp_rate t² / 2), so no two half periods are alike.
inline constexpr double chirp_rate = 0.004;

inline auto chirp() {
    const auto slope = [](double t, const Vector2d& x) {
        const double frequency = 1 + chirp_rate * t;
        return Vector2d{-frequency * x[1], frequency * x[0]};
    };
    return gb::ode(slope, Vector2d{1, 0});
}

inline constexpr double gravity = 9.81;
inline constexpr double restitution = 0.7;

/// Dropped from one metre. The states are height, speed, and 1 while it is in flight.
inline auto ball() {
    const auto slope = [](double /*t*/, const Vector3d& x) {
        return Vector3d{x[1], -gravity * x[2], 0};
    };
    return gb::ode(slope, Vector3d{1, 0, 1});
}

inline auto first_state(double tolerance) {
    return gb::watch("x", 0).tolerance(tolerance);
}

/// Bounces come ever closer, so the ball is put to rest when the next would be too low to resolve.
inline auto floor_contact(double tolerance) {
    return first_state(tolerance).direction(gb::Direction::falling).then([tolerance](auto& ball) {
        Vector3d& x = *ball.output;
        x[1] *= -restitution;
        if (x[0] + x[1] * x[1] / (2 * gravity) < 10 * tolerance) x.setZero();
    });
}

}  // namespace crossings
