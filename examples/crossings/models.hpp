#pragma once

// Four systems whose first state crosses zero, and a model of each that is integrated by RK4.

#include <Eigen/Core>

#include <greybox/proxy/ode.hpp>
#include <greybox/stepping/watch.hpp>

namespace crossings {

namespace gb = greybox;
using Eigen::Vector2d;
using Eigen::Vector3d;

struct VanDerPol {
    double mu = 1;

    static Vector2d start() { return {2, 0}; }
    Vector2d operator()(double /*t*/, const Vector2d& x) const {
        return {x[1], mu * (1 - x[0] * x[0]) * x[1] - x[0]};
    }
};

struct Lorenz {
    static Vector3d start() { return {1, 1, 1}; }
    Vector3d operator()(double /*t*/, const Vector3d& x) const {
        return {10 * (x[1] - x[0]), x[0] * (28 - x[2]) - x[1], x[0] * x[1] - 8.0 / 3 * x[2]};
    }
};

inline constexpr double chirp_rate = 0.004;

/// The first state is cos(t + chirp_rate t² / 2), so no two half periods are alike.
struct Chirp {
    static Vector2d start() { return {1, 0}; }
    Vector2d operator()(double t, const Vector2d& x) const {
        const double frequency = 1 + chirp_rate * t;
        return {-frequency * x[1], frequency * x[0]};
    }
};

inline constexpr double gravity = 9.81;
inline constexpr double restitution = 0.7;

/// Dropped from one metre. The states are height, speed, and 1 while it is in flight.
struct Ball {
    static Vector3d start() { return {1, 0, 1}; }
    Vector3d operator()(double /*t*/, const Vector3d& x) const {
        return {x[1], -gravity * x[2], 0};
    }
};

/// Bounces come ever closer, so the ball is put to rest when the next would be too low to resolve.
struct Bounce {
    double tolerance;

    void operator()(auto& ball) const {
        Vector3d& x = *ball.output;
        x[1] *= -restitution;
        if (x[0] + x[1] * x[1] / (2 * gravity) < 10 * tolerance) x.setZero();
    }
};

inline auto van_der_pol(double mu) {
    return gb::ode(VanDerPol{mu}, VanDerPol::start());
}
inline auto lorenz() {
    return gb::ode(Lorenz{}, Lorenz::start());
}
inline auto chirp() {
    return gb::ode(Chirp{}, Chirp::start());
}
inline auto ball() {
    return gb::ode(Ball{}, Ball::start());
}

inline auto first_state(double tolerance) {
    return gb::watch("x", 0, {.tolerance = tolerance});
}

inline auto floor_contact(double tolerance) {
    return gb::watch("x", 0, {.direction = gb::Direction::falling, .tolerance = tolerance})
        .then(Bounce{tolerance});
}

}  // namespace crossings
