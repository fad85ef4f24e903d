#pragma once

// What an SSP system says of itself, with its hierarchy flattened.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/units.hpp>
#include <greybox/fmi/options.hpp>
#include <greybox/fmi/value.hpp>

namespace greybox::fmi {
namespace detail::ssp {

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

}  // namespace detail::ssp

/// Values and factors include the transformations and the units that the system declares. Units
/// that only the FMUs declare come into it when they are loaded.
struct SystemDescription {
    struct Parameter {
        std::string name;  ///< The FMU need not have such a variable.
        Value value;       ///< An enumeration's item is its name.
        detail::ssp::Origin origin{};
    };

    struct Component {
        std::string name;              ///< After those of its nested systems, with dots between.
        std::filesystem::path source;  ///< From the folder of the .ssd, or the root of the .ssp.
        std::optional<Interface> interface{};
        std::vector<Parameter> parameters{};  ///< One for each name, in rising precedence.
    };

    /// From a component's output to a component's input, which gets `factor * value + offset`.
    struct Connection {
        std::string from, output, to, input;
        double factor = 1, offset = 0;
        detail::ssp::Route route{};
    };

    std::string name;
    std::optional<double> start, stop, step;
    std::vector<Component> components;
    std::vector<Connection> connections;

    /// The types of other tools' annotations, such as scenarios, that have no effect here.
    std::vector<std::string> unused_annotations;
};

}  // namespace greybox::fmi
