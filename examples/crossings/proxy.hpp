#pragma once

#include <functional>

#include <greybox/console/console.hpp>
#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/white_box.hpp>
#include <greybox/stepping/bisection.hpp>
#include <greybox/stepping/markov.hpp>
#include <greybox/stepping/predictive.hpp>

#include "any_model.hpp"
#include "control.hpp"

namespace crossings {

using OnCrossing = std::function<void(gb::Time, const gb::Crossing&)>;

/// Adds a proxy under a control that is chosen at run time. A control is part of a proxy's type, so
/// all four are compiled.
inline void add_proxy(gb::Console& console, Control control, const char* name,
                      const AnyModel& model, gb::Period step, const AnyWatch& watch,
                      const OnCrossing& on_crossing) {
    const auto add = [&](auto proxy) {
        console.add(proxy);
        console.observe(proxy.crossings("x"), on_crossing);
    };
    switch (control) {
        case Control::bisection:
            return add(gb::white_box(name, model, step, gb::bisection(watch)));
        case Control::markov:
            return add(gb::white_box(name, model, step, gb::markov(watch)));
        case Control::predictive:
            return add(gb::white_box(name, model, step, watch));
        case Control::predictive_black_box:
            return add(gb::black_box(name, model, step, watch));
    }
}

}  // namespace crossings
