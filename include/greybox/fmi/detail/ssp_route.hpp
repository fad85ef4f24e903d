#pragma once

// The way of a value through the units and transformations of an SSP system.

#include <cstddef>
#include <optional>
#include <vector>

#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/units.hpp>
#include <greybox/fmi/value.hpp>

namespace greybox::fmi::detail::ssp {

/// One connection or mapping: the value is converted to `unit`, and then scaled.
struct Stage {
    Scale scale{};
    bool convert_units = true;
    std::optional<Unit> unit{};
};

/// The way of a value to a variable. It is kept because only the FMUs know the units that the
/// system leaves out.
struct Route {
    std::optional<Unit> unit{};
    std::vector<Stage> stages{};
};

/// A connector with no unit has that of the next one, unless conversion is suppressed there.
inline Scale compose(Route route, bool relative = false) {
    std::vector<Stage>& stages = route.stages;
    for (std::size_t i = stages.size(); i-- > 1;) {
        if (!stages[i - 1].unit && stages[i].convert_units) stages[i - 1].unit = stages[i].unit;
    }
    Scale total;
    const auto then = [&](const Scale& next) {
        total = {next.factor * total.factor, next.factor * total.offset + next.offset};
    };
    for (const Stage& stage : stages) {
        if (stage.convert_units && route.unit && stage.unit)
            then(conversion(*route.unit, *stage.unit, relative));
        then(stage.scale);
        route.unit = stage.unit;
    }
    return total;
}

/// Where a parameter's value comes from.
struct Origin {
    Value written{};
    bool item = false;  ///< It is the name of an enumeration's item.
    Route route{};
};

inline Value arriving(const Origin& origin, bool relative = false) {
    const Scale scale = compose(origin.route, relative);
    if (scale.factor == 1 && scale.offset == 0) return origin.written;
    const double* real = std::get_if<double>(&origin.written);
    if (real == nullptr) fail("only real values can be scaled");
    return scale.factor * *real + scale.offset;
}

}  // namespace greybox::fmi::detail::ssp
