#pragma once

// Completes what a system says with what its FMUs say.

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/ssp_files.hpp>
#include <greybox/fmi/system_description.hpp>

namespace greybox::fmi::detail::ssp {

/// The FMU supplies a unit that the system leaves out, or the meaning of one that it only names.
inline void complete(std::optional<Unit>& unit, const Description& fmu, const Variable& variable) {
    if (!unit) {
        unit = variable.unit;
    } else if (!unit->base) {
        unit = find_unit(fmu, unit->name);
    }
}

inline Scale settled_scale(const SystemDescription::Connection& connection, const Description& from,
                           const Description& to) {
    const Variable& output = from.variables[find_variable(from, connection.output)];
    const Variable& input = to.variables[find_variable(to, connection.input)];
    Route route = connection.route;
    complete(route.unit, from, output);
    complete(route.stages.back().unit, to, input);
    return compose(std::move(route), output.relative || input.relative);
}

/// The number of an item is the FMU's affair, and `Description` does not keep it.
inline std::int64_t item_number(const Xml& model, std::string_view variable,
                                std::string_view item) {
    const auto named = [&](const char* list, std::string_view name) {
        for (const Xml::Node node : Xml::children(Xml::child(model.root(), list))) {
            if (Xml::text(node, "name") != name) continue;
            // FMI 2 has one more level than FMI 3.
            const Xml::Node inner = Xml::child(node, "Enumeration");
            return inner ? inner : node;
        }
        return Xml::Node{};
    };
    const Xml::Node type =
        named("TypeDefinitions", Xml::text(named("ModelVariables", variable), "declaredType"));
    std::vector<std::string_view> known;
    for (const Xml::Node node : Xml::children(type, "Item")) {
        if (known.emplace_back(Xml::text(node, "name")) != item) continue;
        if (const auto number = model.number<std::int64_t>(node, "value")) return *number;
    }
    fail("it has no item '{}'; nearest names: {}", item, nearest_names(item, known));
}

/// `file` is the component's FMU, and `fmu` its description.
inline Options settled_options(const SystemDescription& system,
                               const SystemDescription::Component& component,
                               const std::filesystem::path& file, const Description& fmu,
                               Options options) {
    if (!options.start_time) options.start_time = system.start.value_or(0);
    if (!options.step && system.step) options.step = Period::from_seconds(*system.step);
    if (component.interface) options.interface = component.interface;

    std::unordered_map<std::string_view, const Variable*> variables;
    for (const Variable& variable : fmu.variables) {
        variables.emplace(variable.name, &variable);
        for (const std::string& alias : variable.aliases) variables.emplace(alias, &variable);
    }
    std::optional<Xml> model;
    for (const SystemDescription::Parameter& parameter : component.parameters) {
        const auto found = variables.find(parameter.name);
        if (found == variables.end()) {
            // The standard lets a set hold more than its FMU has, but it may be a misspelling.
            if (!options.on_log) continue;
            const std::string text = fmt::format(
                "the parameter '{}' is left out: there is no such variable", parameter.name);
            options.on_log({component.name, Severity::warning, "ssp", text});
            continue;
        }
        const Variable& variable = *found->second;
        Origin origin = parameter.origin;
        try {
            if (origin.item) {
                if (!model) model.emplace(xml_inside(file, "modelDescription.xml"));
                origin.written =
                    item_number(*model, variable.name, std::get<std::string>(origin.written));
            }
            if (origin.route.unit) complete(origin.route.unit, fmu, variable);
            complete(origin.route.stages.back().unit, fmu, variable);
            options.start_values.emplace_back(parameter.name, arriving(origin, variable.relative));
        } catch (const Error& error) {
            fail("parameter '{}': {}", parameter.name, error.what());
        }
    }

    // A calculated parameter may feed an input, and needs a port for that.
    for (const SystemDescription::Connection& connection : system.connections) {
        if (connection.from != component.name) continue;
        const Variable& sent = fmu.variables[find_variable(fmu, connection.output)];
        if (sent.causality == Causality::calculated_parameter &&
            std::ranges::count(options.extra_outputs, sent.name) == 0)
            options.extra_outputs.push_back(sent.name);
    }
    return options;
}

}  // namespace greybox::fmi::detail::ssp
