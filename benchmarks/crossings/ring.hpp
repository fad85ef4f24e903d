#pragma once

#include <cmath>

#include <Eigen/Core>

#include <greybox/proxy/ode.hpp>

namespace crossings {

/// Van der Pol oscillators in a ring, each pulled towards the speeds of its two neighbours. That
/// locks them together, so runs with different steps can be compared, and their unequal damping
/// keeps them from becoming identical. The state is all the positions, then all the speeds.
struct Ring {
    static constexpr Eigen::Index size = 200;

    static Eigen::VectorXd start() {
        Eigen::VectorXd x = Eigen::VectorXd::Zero(2 * size);
        for (Eigen::Index i = 0; i < size; ++i) x[i] = 2 + 0.3 * std::sin(static_cast<double>(i));
        return x;
    }

    void operator()(double /*t*/, const Eigen::VectorXd& x, Eigen::VectorXd& slope) const {
        slope.resize(x.size());
        for (Eigen::Index i = 0; i < size; ++i) {
            const double here = x[i], speed = x[size + i];
            const double mu = i % 2 == 0 ? 0.8 : 1.2;
            const double pull = std::sin(x[size + (i + 1) % size] - speed) +
                                std::sin(x[size + (i + size - 1) % size] - speed);
            slope[i] = speed;
            slope[size + i] = mu * (1 - here * here) * speed - here + 0.1 * pull;
        }
    }
};

inline auto ring() {
    return greybox::ode(Ring{}, Ring::start());
}

}  // namespace crossings
