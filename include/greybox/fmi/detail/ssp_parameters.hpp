#pragma once

// Reads parameter sets and mappings, and the parts that they share with a system's structure.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/fmi/detail/parse_description.hpp>
#include <greybox/fmi/detail/ssp_files.hpp>
#include <greybox/fmi/detail/values.hpp>
#include <greybox/fmi/system_description.hpp>

namespace greybox::fmi::detail::ssp {

inline void check_root(const Xml& xml, Xml::Node root, std::string_view name) {
    if (Xml::local_name(root) != name)
        xml.refuse(root, "<{}> was expected, and this is <{}>", name, root.name());
    const std::string_view version = Xml::trimmed(Xml::text(root, "version"));
    if (!version.empty() && version.substr(0, version.find('.')) != "1")
        xml.refuse(root, "this is SSP {}; export it again as SSP 1.0", version);
}

/// Something misspelt or unknown must not pass for something absent.
inline void allow_only(const Xml& xml, Xml::Node parent,
                       std::initializer_list<std::string_view> names) {
    for (const Xml::Node node : Xml::children(parent)) {
        const std::string_view name = Xml::local_name(node);
        if (name != "Annotations" && std::ranges::find(names, name) == names.end())
            xml.refuse(node, "<{}> in <{}> is not supported", name, Xml::local_name(parent));
    }
}

inline std::vector<Xml::Node> listed(const Xml& xml, Xml::Node parent, std::string_view list,
                                     std::string_view item) {
    std::vector<Xml::Node> items;
    for (const Xml::Node node : Xml::children(parent, list)) {
        allow_only(xml, node, {item});
        for (const Xml::Node one : Xml::children(node, item)) items.push_back(one);
    }
    return items;
}

inline void check_type(const Xml& xml, Xml::Node node, std::string_view supported) {
    const std::string_view type = Xml::trimmed(Xml::text(node, "type"));
    if (!type.empty() && type != supported) {
        xml.refuse(node, "a <{}> of the type '{}' is not supported, only {}", Xml::local_name(node),
                   type, supported);
    }
}

inline std::optional<double> finite(const Xml& xml, Xml::Node node, const char* attribute) {
    const auto value = xml.number<double>(node, attribute);
    if (value && !std::isfinite(*value)) xml.refuse(node, "{} cannot be {}", attribute, *value);
    return value;
}

/// The units that a file or a parameter set defines.
class Units {
public:
    Units(const Xml& xml, Xml::Node root, const Units* outer = nullptr) : outer_(outer) {
        Description defined;
        for (const Xml::Node unit : listed(xml, root, "Units", "Unit"))
            parse_unit(xml, unit, defined);
        for (const Unit& unit : defined.units) units_.emplace(unit.name, unit);
    }

    std::optional<Unit> of(Xml::Node real) const {
        const std::string name{Xml::text(real, "unit")};
        if (name.empty()) return std::nullopt;
        if (const auto found = units_.find(name); found != units_.end()) return found->second;
        return outer_ != nullptr ? outer_->of(real) : Unit{name};
    }

private:
    std::map<std::string, Unit> units_;
    const Units* outer_;
};

/// Of a connection or a mapping's entry.
inline Stage parse_stage(const Xml& xml, Xml::Node node) {
    if (Xml::children(node, "LinearTransformation").size() > 1)
        xml.refuse(node, "there is more than one transformation");
    const Xml::Node linear = Xml::child(node, "LinearTransformation");
    return {{finite(xml, linear, "factor").value_or(1), finite(xml, linear, "offset").value_or(0)},
            !xml.flag(node, "suppressUnitConversion")};
}

inline Value parse_value(const Xml& xml, Xml::Node node, const char* attribute,
                         std::string_view type) {
    if (type == "String" || type == "Binary") {
        if (!node.attribute(attribute)) xml.refuse(node, "<{}> has no {}", type, attribute);
        const std::string_view text = Xml::text(node, attribute);
        if (type == "String") return std::string{text};
        try {
            return convert<Binary>(std::string{Xml::trimmed(text)});
        } catch (const Error& error) {
            xml.refuse(node, "{}", error.what());
        }
    }
    const std::string_view text = xml.required(node, attribute);
    if (type == "Enumeration") return std::string{text};
    if (type == "Boolean") return xml.flag(node, attribute);
    if (type == "Integer") return xml.to_number<std::int64_t>(node, attribute, Xml::trimmed(text));
    const auto real = xml.to_number<double>(node, attribute, Xml::trimmed(text));
    if (std::isnan(real)) xml.refuse(node, "a parameter cannot be NaN");
    return real;
}

/// By name, in the order of their file. Each route has one stage.
using Bound = std::vector<std::pair<std::string, Origin>>;

inline Bound parse_set(const Xml& xml, Xml::Node root, const Units& outer) {
    check_root(xml, root, "ParameterSet");
    allow_only(xml, root, {"Parameters", "Enumerations", "Units"});
    const Units units{xml, root, &outer};
    std::set<std::string_view> names;
    Bound values;
    for (const Xml::Node parameter : listed(xml, root, "Parameters", "Parameter")) {
        const std::string_view name = xml.required(parameter, "name");
        if (!names.insert(name).second) xml.refuse(parameter, "'{}' is in the set twice", name);
        allow_only(xml, parameter,
                   {"Real", "Integer", "Boolean", "String", "Enumeration", "Binary"});
        std::vector<Xml::Node> given = Xml::children(parameter);
        std::erase(given, Xml::child(parameter, "Annotations"));
        if (given.size() != 1 || Xml::local_name(given[0]) == "Annotations")
            xml.refuse(parameter, "the parameter '{}' must have one value", name);
        const std::string_view type = Xml::local_name(given[0]);
        values.emplace_back(name, Origin{parse_value(xml, given[0], "value", type),
                                         type == "Enumeration",
                                         {units.of(given[0]), {Stage{}}}});
    }
    return values;
}

/// Applies an entry's table, if it has one. A value that is not in the table stays as it is.
inline void map_value(const Xml& xml, Xml::Node entry, Origin& origin) {
    for (const auto& [type, fits] :
         {std::pair{"Boolean", std::holds_alternative<bool>(origin.written)},
          std::pair{"Integer", std::holds_alternative<std::int64_t>(origin.written)},
          std::pair{"Enumeration", origin.item}}) {
        const Xml::Node table = Xml::child(entry, std::string{type} + "MappingTransformation");
        if (table && !fits)
            xml.refuse(table, "'{}' is not of the type {}", Xml::text(entry, "source"), type);
        for (const Xml::Node row : Xml::children(table, "MapEntry")) {
            if (parse_value(xml, row, "source", type) != origin.written) continue;
            origin.written = parse_value(xml, row, "target", type);
            break;
        }
    }
}

inline Bound apply_mapping(const Xml& xml, Xml::Node root, const Bound& values) {
    check_root(xml, root, "ParameterMapping");
    allow_only(xml, root, {"MappingEntry"});
    std::map<std::string_view, const Origin*> sources;
    for (const auto& [name, origin] : values) sources.emplace(name, &origin);
    std::set<std::string_view> targets;
    Bound mapped;
    for (const Xml::Node entry : Xml::children(root, "MappingEntry")) {
        allow_only(xml, entry,
                   {"LinearTransformation", "BooleanMappingTransformation",
                    "IntegerMappingTransformation", "EnumerationMappingTransformation"});
        const std::string_view target = xml.required(entry, "target");
        const auto source = sources.find(xml.required(entry, "source"));
        if (source == sources.end()) continue;
        if (!targets.insert(target).second)
            xml.refuse(entry, "two parameters are mapped to '{}'", target);
        Origin& origin = mapped.emplace_back(target, *source->second).second;
        origin.route.stages = {parse_stage(xml, entry)};
        map_value(xml, entry, origin);
    }
    return mapped;
}

/// `component` is the source of the component that the binding is in, and empty in a system.
inline Bound read_binding(const Package& package, const Xml& xml, Xml::Node binding,
                          const Units& units, const std::filesystem::path& component) {
    // Gives `use` the content of `node`, which is in a file or else inside `holder`.
    const auto with_content = [&](Xml::Node node, Xml::Node holder, const auto& use) {
        const std::vector<Xml::Node> inside = Xml::children(holder);
        const bool external = !Xml::trimmed(Xml::text(node, "source")).empty();
        if (inside.size() != (external ? 0U : 1U)) {
            xml.refuse(node, "a <{}> must have either a source or one inline definition",
                       Xml::local_name(node));
        }
        if (!external) return use(xml, inside[0]);
        const std::string_view base = Xml::trimmed(Xml::text(node, "sourceBase"));
        const bool in_fmu = base == "component" && !component.empty();
        if (!in_fmu && !base.empty() && base != "SSD")
            xml.refuse(node, "the sourceBase cannot be '{}' here", base);
        const std::filesystem::path source = source_path(xml, node, in_fmu || package.packed());
        const Xml file =
            in_fmu ? xml_inside(package.file(component), source) : Xml{package.file(source)};
        return use(file, file.root());
    };

    check_type(xml, binding, "application/x-ssp-parameter-set");
    allow_only(xml, binding, {"ParameterValues", "ParameterMapping"});
    Bound values =
        with_content(binding, Xml::child(binding, "ParameterValues"),
                     [&](const Xml& file, Xml::Node root) { return parse_set(file, root, units); });
    for (auto& value : values) value.first.insert(0, Xml::text(binding, "prefix"));

    const Xml::Node mapping = Xml::child(binding, "ParameterMapping");
    if (!mapping) return values;
    check_type(xml, mapping, "application/x-ssp-parameter-mapping");
    return with_content(mapping, mapping, [&](const Xml& file, Xml::Node root) {
        return apply_mapping(file, root, values);
    });
}

}  // namespace greybox::fmi::detail::ssp
