#pragma once

// Reads the variables of a model description, and how they refer to each other.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/xml.hpp>

namespace greybox::fmi::detail {

/// The most elements of an array, and the most event indicators: memory is set aside for each.
inline constexpr std::uint64_t max_declared_count = 100'000'000;

/// Fills in the variables of a description that has its version and its units.
class VariableParser {
public:
    VariableParser(const Xml& xml, Description& description)
        : xml_(xml), description_(description), fmi2_(description.version == 2) {}

    void parse() {
        for (const Node node : Xml::children(Xml::child(xml_.root(), "TypeDefinitions"))) {
            types_.emplace(Xml::text(node, "name"), fmi2_ ? type_element(node) : node);
        }
        for (const auto* units : {&description_.units, &description_.display_units}) {
            for (const Unit& unit : *units) {
                if (unit.base) units_.emplace(unit.name, &unit);
            }
        }
        const std::vector<Node> nodes = Xml::children(Xml::child(xml_.root(), "ModelVariables"));
        for (const Node node : nodes) add(node);
        // A variable may refer to one that comes after it.
        for (std::size_t i = 0; i < nodes.size(); ++i) link(nodes[i], description_.variables[i]);
        read_structure(Xml::child(xml_.root(), "ModelStructure"));
    }

private:
    using Node = Xml::Node;

    static constexpr std::array<std::string_view, 5> variability_names{
        "constant", "fixed", "tunable", "discrete", "continuous"};
    static constexpr std::array<std::string_view, 4> initial_names{"", "exact", "approx",
                                                                   "calculated"};

    /// In FMI 2, the child that names the type and has its attributes.
    static Node type_element(Node node) {
        for (const Node child : Xml::children(node)) {
            if (Xml::local_name(child) != "Annotations") return child;
        }
        return {};
    }

    /// The position of an attribute's value among `names`.
    std::optional<std::size_t> choice(Node node, const char* attribute,
                                      std::span<const std::string_view> names) const {
        const std::string_view value = Xml::trimmed(Xml::text(node, attribute));
        if (value.empty()) return std::nullopt;
        const auto found = std::ranges::find(names, value);
        if (found == names.end()) {
            xml_.refuse(node, "the {} of '{}' is '{}', which FMI {} does not have", attribute,
                        Xml::text(node, "name"), value, description_.version);
        }
        return static_cast<std::size_t>(found - names.begin());
    }

    Type type_of(Node node, Node typed) const {
        const std::string_view name = Xml::local_name(typed);
        if (fmi2_) {
            if (name == "Real") return Type::float64;
            if (name == "Integer") return Type::int32;
            if (name == "Enumeration") return Type::enumeration;
            if (name == "Boolean") return Type::boolean;
            if (name == "String") return Type::string;
        } else if (const auto at = std::ranges::find(type_names, name); at != type_names.end()) {
            return static_cast<Type>(at - type_names.begin());
        }
        if (!typed) xml_.refuse(node, "'{}' has no type", Xml::text(node, "name"));
        xml_.refuse(typed, "the type of '{}' is {}, which FMI {} does not have",
                    Xml::text(node, "name"), name, description_.version);
    }

    void add(Node node) {
        const Node typed = fmi2_ ? type_element(node) : node;
        Variable& variable = description_.variables.emplace_back();
        variable.name = xml_.required(node, "name");
        variable.description = Xml::text(node, "description");
        xml_.required(node, "valueReference");
        variable.value_reference = xml_.number<std::uint32_t>(node, "valueReference").value_or(0);
        variable.type = type_of(node, typed);
        read_kind(node, variable);
        read_inherited(typed, variable);
        read_start(typed, variable);
        variable.clocked = !Xml::words(node, "clocks").empty();

        claim(node, Xml::text(node, "name"));
        for (const Node alias : Xml::children(node, "Alias")) {
            claim(alias, xml_.required(alias, "name"));
            variable.aliases.emplace_back(Xml::text(alias, "name"));
        }
        if (fmi2_) return;
        const auto [at, fresh] =
            references_.emplace(variable.value_reference, description_.variables.size() - 1);
        if (!fresh) at->second.reset();
    }

    /// Gives a name to the latest variable. It may be repeated, but only for the same value.
    void claim(Node node, std::string_view name) {
        const std::vector<Variable>& all = description_.variables;
        const Variable& first = all[names_.emplace(name, all.size() - 1).first->second];
        if (first.value_reference != all.back().value_reference || first.type != all.back().type) {
            xml_.refuse(node, "two different variables are named '{}'", name);
        }
    }

    void read_kind(Node node, Variable& variable) const {
        using enum Causality;
        if (const auto index = choice(node, "causality", causality_names)) {
            variable.causality = static_cast<Causality>(*index);
        }
        const Causality causality = variable.causality;
        const bool given = causality == parameter || causality == structural_parameter;

        if (const auto index = choice(node, "variability", variability_names)) {
            variable.variability = static_cast<Variability>(*index);
        }
        // FMI 3's defaults also mend what cannot be continuous, yet is declared so.
        if (variable.variability == Variability::continuous) {
            if (given || causality == calculated_parameter) {
                variable.variability = Variability::fixed;
            } else if (variable.type != Type::float32 && variable.type != Type::float64) {
                variable.variability = Variability::discrete;
            }
        }

        if (const auto index = choice(node, "initial", initial_names)) {
            variable.initial = static_cast<Initial>(*index);
        } else if (causality == independent || variable.type == Type::clock ||
                   (fmi2_ && causality == input)) {
            variable.initial = Initial::none;
        } else if (given || causality == input || variable.variability == Variability::constant) {
            variable.initial = Initial::exact;
        } else {
            variable.initial = Initial::calculated;
        }
    }

    /// What a variable takes from its declared type unless it has its own.
    void read_inherited(Node typed, Variable& variable) const {
        const auto type = types_.find(Xml::text(typed, "declaredType"));
        const auto holder = [&](const char* attribute) {
            return Xml::text(typed, attribute).empty() && type != types_.end() ? type->second
                                                                               : typed;
        };
        if (const std::string_view name = Xml::text(holder("unit"), "unit"); !name.empty()) {
            const auto defined = units_.find(name);
            variable.unit = defined != units_.end() ? *defined->second : Unit{std::string{name}};
        }
        variable.relative = xml_.flag(holder("relativeQuantity"), "relativeQuantity");
        const std::string_view interval =
            Xml::trimmed(Xml::text(holder("intervalVariability"), "intervalVariability"));
        variable.periodic = !interval.empty() && interval != "triggered";
    }

    static void read_start(Node typed, Variable& variable) {
        for (const Node start : Xml::children(typed, "Start")) {
            variable.start.emplace_back(Xml::text(start, "value"));
        }
        if (!variable.start.empty() || !typed.attribute("start")) return;
        if (variable.type == Type::string) {
            variable.start.emplace_back(Xml::text(typed, "start"));
            return;
        }
        for (const std::string_view word : Xml::words(typed, "start")) {
            variable.start.emplace_back(word);
        }
    }

    /// FMI 2 refers to a variable by its position from 1, and FMI 3 by its value reference.
    std::size_t resolve(Node node, const char* attribute, std::string_view word) const {
        const auto number = xml_.to_number<std::uint32_t>(node, attribute, Xml::trimmed(word));
        if (fmi2_) {
            if (number >= 1 && number <= description_.variables.size()) return number - 1;
            xml_.refuse(node, "{} refers to variable {}, but they run from 1 to {}", attribute,
                        number, description_.variables.size());
        }
        const auto found = references_.find(number);
        if (found != references_.end() && found->second) return *found->second;
        xml_.refuse(node, "{} refers to the value reference {}, which {}", attribute, number,
                    found == references_.end() ? "no variable has" : "several variables have");
    }

    std::size_t resolve(Node node, const char* attribute) const {
        return resolve(node, attribute, xml_.required(node, attribute));
    }

    void link(Node node, Variable& variable) const {
        const Node typed = fmi2_ ? type_element(node) : node;
        if (!Xml::words(typed, "derivative").empty()) {
            variable.derivative_of = resolve(typed, "derivative");
        }
        if (fmi2_) return;
        std::uint64_t count = 1;
        for (const Node dimension : Xml::children(node, "Dimension")) {
            variable.dimensions.push_back(read_dimension(dimension));
            const std::uint64_t size = variable.dimensions.back().size;
            if (size > max_declared_count / count) {
                xml_.refuse(dimension, "'{}' has more elements than the limit of {}", variable.name,
                            max_declared_count);
            }
            count *= std::max<std::uint64_t>(size, 1);
        }
    }

    /// Where a variable gives the size, `size` is that variable's start value.
    Dimension read_dimension(Node node) const {
        if (!node.attribute("valueReference")) {
            const std::string_view size = Xml::trimmed(xml_.required(node, "start"));
            return {xml_.to_number<std::uint64_t>(node, "start", size)};
        }
        const std::size_t index = resolve(node, "valueReference");
        const Variable& size = description_.variables[index];
        if (size.type < Type::int8 || size.type > Type::uint64 || size.start.size() != 1) {
            xml_.refuse(node, "the size '{}' is not one integer with a start value", size.name);
        }
        return {xml_.to_number<std::uint64_t>(node, "the size", size.start.front()), index};
    }

    void read_structure(Node structure) {
        const char* const key = fmi2_ ? "index" : "valueReference";
        const Node outputs = fmi2_ ? Xml::child(structure, "Outputs") : structure;
        for (const Node node : Xml::children(outputs, fmi2_ ? "Unknown" : "Output")) {
            Variable& output = description_.variables[resolve(node, key)];
            if (!node.attribute("dependencies")) continue;
            if (!output.dependencies) output.dependencies.emplace();
            for (const std::string_view word : Xml::words(node, "dependencies")) {
                output.dependencies->push_back(resolve(node, "dependencies", word));
            }
        }
        if (!fmi2_) return;
        for (const Node node : Xml::children(Xml::child(structure, "Derivatives"), "Unknown")) {
            resolve(node, key);
            ++description_.continuous_states;
        }
    }

    const Xml& xml_;
    Description& description_;
    bool fmi2_;
    std::map<std::string_view, Node> types_;
    std::map<std::string_view, const Unit*> units_;
    std::map<std::string_view, std::size_t> names_;
    std::map<std::uint32_t, std::optional<std::size_t>> references_;  ///< Nothing if ambiguous.
};

}  // namespace greybox::fmi::detail
