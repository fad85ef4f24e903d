#pragma once

// One type for all four models, and one for their watches. Each step control is then compiled
// once, and not once for each model.

#include <functional>

#include <Eigen/Core>

#include <greybox/proxy/ode.hpp>
#include <greybox/stepping/watch.hpp>

#include "models.hpp"

namespace crossings {

using AnyModel = gb::Ode<std::function<Vector3d(double, const Vector3d&)>, Vector3d>;
using AnyReaction = std::function<void(AnyModel&)>;
using AnyWatch = decltype(first_state(1).then(AnyReaction{}));

/// A system of two states gets a third that stays zero, which leaves the two as they were.
template <class System>
AnyModel any_model(System system) {
    using State = decltype(System::start());
    constexpr int size = State::SizeAtCompileTime;
    const auto padded = [](const State& x) {
        Vector3d result = Vector3d::Zero();
        result.head<size>() = x;
        return result;
    };
    return {[=](double t, const Vector3d& x) { return padded(system(t, x.head<size>())); },
            padded(System::start())};
}

inline AnyWatch any_first_state(double tolerance) {
    return first_state(tolerance).then(AnyReaction{[](AnyModel& /*model*/) {}});
}

inline AnyWatch any_floor_contact(double tolerance) {
    return floor_contact(tolerance).then(AnyReaction{Bounce{tolerance}});
}

}  // namespace crossings
