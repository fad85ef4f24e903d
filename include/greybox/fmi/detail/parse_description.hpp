#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/parse_variables.hpp>
#include <greybox/fmi/detail/units.hpp>
#include <greybox/fmi/detail/xml.hpp>

namespace greybox::fmi::detail {

inline int parse_version(const Xml& xml) {
    const Xml::Node root = xml.root();
    if (Xml::local_name(root) != "fmiModelDescription") {
        xml.refuse(root, "this is not an FMU's model description: it starts with <{}>",
                   root.name());
    }
    const std::string_view version = Xml::trimmed(xml.required(root, "fmiVersion"));
    const std::string_view major = version.substr(0, version.find('.'));
    // The drafts of FMI 3 have functions of the same names with other arguments.
    const bool draft =
        version.find("alpha") != version.npos || version.find("beta") != version.npos;
    if (!draft && (major == "2" || major == "3")) return major == "2" ? 2 : 3;

    std::string holds = fmt::format("an FMI {} model", version);
    if (major == "1") {
        holds += Xml::child(root, "Implementation") ? " for Co-Simulation" : " for Model Exchange";
    }
    holds += fmt::format(", '{}'", Xml::text(root, "modelName"));
    if (const std::string_view tool = Xml::text(root, "generationTool"); !tool.empty()) {
        holds += fmt::format(" from {}", tool);
    }
    fail("{}: it holds {}; export it again as FMI 2.0 or 3.0", xml.source(), holds);
}

/// Exporters write zero or infinity for a value that they do not have.
inline std::optional<double> parse_setting(const Xml& xml, Xml::Node node, const char* attribute,
                                           bool positive) {
    const auto value = xml.number<double>(node, attribute);
    if (value && std::isfinite(*value) && (!positive || *value > 0)) return value;
    return std::nullopt;
}

inline std::optional<Capabilities> parse_capabilities(const Xml& xml, std::string_view kind,
                                                      int version) {
    const Xml::Node node = Xml::child(xml.root(), kind);
    if (!node) return std::nullopt;
    Capabilities can;
    can.model_identifier = Xml::trimmed(xml.required(node, "modelIdentifier"));
    // It becomes the name of the library that is loaded.
    if (can.model_identifier.find_first_of("/\\") != std::string::npos) {
        xml.refuse(node, "the modelIdentifier '{}' is a path, not a name", can.model_identifier);
    }
    can.gets_and_sets_state =
        xml.flag(node, "canGetAndSetFMUstate") || xml.flag(node, "canGetAndSetFMUState");
    can.variable_step = xml.flag(node, "canHandleVariableCommunicationStepSize");
    can.once_per_process = xml.flag(node, "canBeInstantiatedOnlyOncePerProcess");
    can.needs_execution_tool = xml.flag(node, "needsExecutionTool");
    if (version == 2) {
        can.needs_completed_step =
            kind == "ModelExchange" && !xml.flag(node, "completedIntegratorStepNotNeeded");
        return can;
    }
    can.event_mode = xml.flag(node, "hasEventMode");
    can.early_return = xml.flag(node, "mightReturnEarlyFromDoStep");
    can.needs_completed_step = xml.flag(node, "needsCompletedIntegratorStep");
    can.internal_step = parse_setting(xml, node, "fixedInternalStepSize", true);
    return can;
}

/// Nothing if it cannot be inverted, so that such a unit converts nothing.
inline std::optional<Scale> parse_scale(const Xml& xml, Xml::Node node) {
    const Scale scale{xml.number<double>(node, "factor").value_or(1),
                      xml.number<double>(node, "offset").value_or(0)};
    if (!std::isnormal(scale.factor) || !std::isfinite(scale.offset)) return std::nullopt;
    return scale;
}

inline void parse_unit(const Xml& xml, Xml::Node node, Description& description) {
    Unit& unit = description.units.emplace_back(Unit{std::string{Xml::text(node, "name")}});
    const Xml::Node defined = Xml::child(node, "BaseUnit");
    if (const auto scale = parse_scale(xml, defined); defined && scale) {
        unit.base = Unit::Base{{}, scale->factor, scale->offset};
        for (std::size_t i = 0; i < base_unit_names.size(); ++i) {
            unit.base->exponents[i] = xml.number<int>(defined, base_unit_names[i]).value_or(0);
        }
    }
    for (const Xml::Node display : Xml::children(node, "DisplayUnit")) {
        Unit& shown =
            description.display_units.emplace_back(Unit{std::string{Xml::text(display, "name")}});
        const auto base = base_of(unit);
        const auto scale = parse_scale(xml, display);
        if (!base || !scale || xml.flag(display, "inverse")) continue;
        // A display unit's scale leads away from its unit, where a base unit's leads to SI.
        const double factor = base->factor / scale->factor;
        shown.base = Unit::Base{base->exponents, factor, base->offset - factor * scale->offset};
    }
}

inline Description parse_description(const Xml& xml) {
    const Xml::Node root = xml.root();
    Description description;
    description.version = parse_version(xml);
    description.model_name = Xml::text(root, "modelName");
    description.generation_tool = Xml::text(root, "generationTool");
    description.token = Xml::text(root, description.version == 2 ? "guid" : "instantiationToken");
    description.co_simulation = parse_capabilities(xml, "CoSimulation", description.version);
    description.model_exchange = parse_capabilities(xml, "ModelExchange", description.version);
    description.scheduled_execution = !Xml::child(root, "ScheduledExecution").empty();

    const Xml::Node experiment = Xml::child(root, "DefaultExperiment");
    description.experiment = {.start = parse_setting(xml, experiment, "startTime", false),
                              .stop = parse_setting(xml, experiment, "stopTime", false),
                              .step = parse_setting(xml, experiment, "stepSize", true),
                              .tolerance = parse_setting(xml, experiment, "tolerance", true)};

    if (description.version == 2) {
        description.event_indicators =
            xml.number<std::size_t>(root, "numberOfEventIndicators").value_or(0);
        if (description.event_indicators > max_declared_count) {
            xml.refuse(root, "numberOfEventIndicators exceeds the limit of {}", max_declared_count);
        }
    }
    for (const Xml::Node unit : Xml::children(Xml::child(root, "UnitDefinitions"), "Unit")) {
        parse_unit(xml, unit, description);
    }
    VariableParser{xml, description}.parse();
    return description;
}

}  // namespace greybox::fmi::detail
