#pragma once

// What an SSP system says of itself, with its hierarchy flattened.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <greybox/fmi/detail/ssp_route.hpp>
#include <greybox/fmi/options.hpp>
#include <greybox/fmi/value.hpp>

namespace greybox::fmi {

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
