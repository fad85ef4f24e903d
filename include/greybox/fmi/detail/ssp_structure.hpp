#pragma once

// Flattens a hierarchy of systems into components and the connections between them.

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/ssp_parameters.hpp>

namespace greybox::fmi::detail::ssp {

class Flattener {
public:
    /// A small file could otherwise multiply its sets and its connections without bound.
    static constexpr std::size_t max_work = 1'000'000;

    explicit Flattener(const Package& package)
        : package_(package), xml_(package.structure()), units_(xml_, xml_.root()) {}

    SystemDescription read() && {
        const Xml::Node root = xml_.root();
        check_root(xml_, root, "SystemStructureDescription");
        allow_only(xml_, root, {"System", "Enumerations", "Units", "DefaultExperiment"});
        if (Xml::children(root, "System").size() != 1)
            xml_.refuse(root, "there must be one <System> at the top");
        system_.name = Xml::text(root, "name");
        read_annotations(root);
        read_experiment(Xml::child(root, "DefaultExperiment"));
        read_element(Xml::child(root, "System"), "");
        for (std::size_t i = 0; i < elements_.size(); ++i) {
            if (!elements_[i].component) continue;
            for (const std::string_view name : elements_[i].fed) trace(i, name);
            list_parameters(elements_[i]);
        }
        system_.unused_annotations.assign(unused_.begin(), unused_.end());
        return std::move(system_);
    }

private:
    struct End {
        std::size_t element;
        std::string_view name;
    };
    struct Connector {
        std::string_view kind;
        std::optional<Unit> unit{};
        std::optional<End> source{};
        Stage stage{};           ///< From the source.
        Xml::Node connection{};  ///< Likewise.
    };
    struct Given {
        std::size_t rank = 0;  ///< The highest wins.
        Origin origin{};
    };
    struct Element {
        std::string prefix;  ///< Its full name and a dot, or nothing for the root.
        std::optional<std::size_t> component{};
        std::map<std::string_view, Connector> connectors{};
        std::vector<std::string_view> fed{};  ///< Connectors with a source, in the file's order.
        std::map<std::string, Given> given{};
    };
    using Members = std::map<std::string_view, std::size_t>;

    void spend(Xml::Node node) {
        if (++work_ > max_work) {
            xml_.refuse(node, "the system exceeds the limit of {} bound values and connections",
                        max_work);
        }
    }

    Connector& at(const End& end) { return elements_[end.element].connectors.at(end.name); }
    std::string name_of(const End& end) const {
        return elements_[end.element].prefix + std::string{end.name};
    }

    void read_annotations(Xml::Node owner) {
        for (const Xml::Node note : Xml::children(Xml::child(owner, "Annotations"))) {
            const std::string_view type = Xml::text(note, "type");
            const Xml::Node fixed = Xml::child(Xml::child(note, "Algorithm"), "FixedStepAlgorithm");
            if (type == "com.opensimulationplatform" && fixed &&
                Xml::local_name(owner) == "DefaultExperiment") {
                system_.step = finite(xml_, fixed, "baseStepSize");
                if (system_.step.value_or(0) <= 0)
                    xml_.refuse(fixed, "baseStepSize must be above zero");
            } else {
                unused_.insert(type);
            }
        }
    }

    void read_experiment(Xml::Node node) {
        system_.start = finite(xml_, node, "startTime");
        system_.stop = parse_setting(xml_, node, "stopTime", false);
        if (system_.stop && *system_.stop < system_.start.value_or(0))
            xml_.refuse(node, "the stopTime is before the startTime");
        read_annotations(node);
    }

    /// An element's bindings are read after those of all inside it, which is their precedence.
    void read_element(Xml::Node node, const std::string& prefix) {
        const std::size_t index = elements_.size();
        elements_.push_back({prefix});
        by_prefix_.emplace(prefix, index);
        read_annotations(node);
        for (const Xml::Node connector : listed(xml_, node, "Connectors", "Connector"))
            read_connector(connector, elements_[index]);

        std::filesystem::path source;
        if (Xml::local_name(node) == "Component") {
            elements_[index].component = system_.components.size();
            system_.components.push_back(read_component(node, prefix.substr(0, prefix.size() - 1)));
            source = system_.components.back().source;
        } else {
            read_members(node, index, prefix);
        }
        for (const Xml::Node binding :
             listed(xml_, node, "ParameterBindings", "ParameterBinding")) {
            for (const auto& [name, origin] : read_binding(package_, xml_, binding, units_, source))
                bind(binding, index, prefix + name, origin);
        }
    }

    void read_connector(Xml::Node node, Element& owner) const {
        const std::string_view name = xml_.required(node, "name");
        const std::string_view kind = Xml::trimmed(xml_.required(node, "kind"));
        if (kind != "input" && kind != "output" && kind != "parameter" &&
            kind != "calculatedParameter")
            xml_.refuse(node, "a connector of the kind '{}' is not supported", kind);
        if (!owner.connectors.emplace(name, Connector{kind, units_.of(Xml::child(node, "Real"))})
                 .second)
            xml_.refuse(node, "there are two connectors named '{}{}'", owner.prefix, name);
    }

    SystemDescription::Component read_component(Xml::Node node, const std::string& name) {
        check_type(xml_, node, "application/x-fmu-sharedlibrary");
        allow_only(xml_, node, {"Connectors", "ElementGeometry", "ParameterBindings"});
        if (!names_.insert(name).second)
            xml_.refuse(node, "two components have the full name '{}'", name);
        SystemDescription::Component component{name, source_path(xml_, node, package_.packed())};
        const std::string_view wanted = Xml::trimmed(Xml::text(node, "implementation"));
        if (wanted == "CoSimulation") {
            component.interface = Interface::co_simulation;
        } else if (wanted == "ModelExchange") {
            component.interface = Interface::model_exchange;
        } else if (!wanted.empty() && wanted != "any") {
            xml_.refuse(node, "the implementation '{}' is not supported", wanted);
        }
        return component;
    }

    void read_members(Xml::Node node, std::size_t system, const std::string& prefix) {
        allow_only(xml_, node,
                   {"Connectors", "ElementGeometry", "ParameterBindings", "Elements", "Connections",
                    "SystemGeometry", "GraphicalElements"});
        Members members;
        for (const Xml::Node list : Xml::children(node, "Elements")) {
            allow_only(xml_, list, {"Component", "System"});
            for (const Xml::Node member : Xml::children(list)) {
                if (Xml::local_name(member) == "Annotations") continue;
                const std::string_view name = xml_.required(member, "name");
                if (prefix.size() + name.size() > 1000)
                    xml_.refuse(member, "its full name exceeds the limit of 1000 bytes");
                if (!members.emplace(name, elements_.size()).second)
                    xml_.refuse(member, "there are two elements named '{}{}'", prefix, name);
                read_element(member, prefix + std::string{name} + '.');
            }
        }
        for (const Xml::Node connection : listed(xml_, node, "Connections", "Connection"))
            read_connection(connection, system, members);
    }

    template <class T>
    const T& find(Xml::Node node, const std::map<std::string_view, T>& known, std::string_view name,
                  std::string_view what) const {
        if (const auto found = known.find(name); found != known.end()) return found->second;
        std::vector<std::string_view> names;
        for (const auto& entry : known) names.push_back(entry.first);
        xml_.refuse(node, "there is no {}{}'; nearest names: {}", what, name,
                    nearest_names(name, names));
    }

    void read_connection(Xml::Node node, std::size_t system, const Members& members) {
        allow_only(xml_, node, {"LinearTransformation", "ConnectionGeometry"});
        const auto end_at = [&](const char* element, const char* connector) {
            const std::string_view owner = Xml::text(node, element);
            const End end{owner.empty() ? system : find(node, members, owner, "element '"),
                          xml_.required(node, connector)};
            const Element& found = elements_[end.element];
            find(node, found.connectors, end.name, "connector '" + found.prefix);
            return end;
        };
        // Start and end say nothing of the direction. Seen from inside, a system's inputs send.
        const auto sends = [&](const End& end) {
            const std::string_view kind = at(end).kind;
            return (kind == "output" || kind == "calculatedParameter") != (end.element == system);
        };
        End from = end_at("startElement", "startConnector");
        End to = end_at("endElement", "endConnector");
        if (sends(from) == sends(to)) {
            xml_.refuse(node, "'{}' and '{}' cannot be connected: both {} values", name_of(from),
                        name_of(to), sends(from) ? "send" : "receive");
        }
        if (sends(to)) std::swap(from, to);
        Connector& sink = at(to);
        if (sink.source) xml_.refuse(node, "two connections lead into '{}'", name_of(to));
        sink.source = from;
        sink.stage = parse_stage(xml_, node);
        sink.stage.unit = sink.unit;
        sink.connection = node;
        elements_[to.element].fed.push_back(to.name);
    }

    /// Names may have dots in them, so a full name can mean several variables, and all get it.
    void bind(Xml::Node node, std::size_t scope, const std::string& name, const Origin& origin) {
        ++rank_;
        spend(node);
        for (std::size_t cut = elements_[scope].prefix.size(); cut < name.size(); ++cut) {
            if (cut != 0 && name[cut - 1] != '.') continue;
            const auto [first, last] = by_prefix_.equal_range(name.substr(0, cut));
            for (auto entry = first; entry != last; ++entry) {
                // All that has been read since the scope began is inside it.
                if (entry->second < scope) continue;
                Element& element = elements_[entry->second];
                const std::string variable = name.substr(cut);
                const auto connector = element.connectors.find(variable);
                const bool declared = connector != element.connectors.end();
                if (!declared && !element.component) continue;
                Given& given = element.given[variable] = {rank_, origin};
                if (declared) given.origin.route.stages.back().unit = connector->second.unit;
            }
        }
    }

    /// Follows a component's connector upstream, to another component or to bound values.
    void trace(std::size_t index, std::string_view name) {
        const End sink{index, name};
        const Xml::Node node = at(sink).connection;
        std::vector<Stage> stages;  // the last first
        std::set<const Connector*> seen;
        for (End end = sink; at(end).source;) {
            spend(node);
            if (!seen.insert(&at(end)).second)
                xml_.refuse(node, "the connections into '{}' go in a circle", name_of(sink));
            stages.push_back(at(end).stage);
            end = *at(end).source;
            const Element& owner = elements_[end.element];
            if (owner.component)
                return join(end, sink, {at(end).unit, {stages.rbegin(), stages.rend()}});
            const auto bound = owner.given.find(std::string{end.name});
            if (bound == owner.given.end()) continue;
            Given& given = elements_[index].given[std::string{name}];
            if (given.rank > bound->second.rank) continue;
            given = bound->second;
            std::vector<Stage>& way = given.origin.route.stages;
            way.insert(way.end(), stages.rbegin(), stages.rend());
        }
    }

    void join(const End& from, const End& to, const Route& route) {
        const auto owner = [&](const End& end) {
            return system_.components[*elements_[end.element].component].name;
        };
        try {
            if (at(to).kind != "input") fail("a parameter that an FMU computes is not supported");
            const Scale scale = compose(route);
            system_.connections.push_back({owner(from), std::string{from.name}, owner(to),
                                           std::string{to.name}, scale.factor, scale.offset,
                                           route});
        } catch (const Error& error) {
            xml_.refuse(at(to).connection, "'{}' cannot be connected to '{}': {}", name_of(from),
                        name_of(to), error.what());
        }
    }

    void list_parameters(const Element& element) {
        std::multimap<std::size_t, const std::pair<const std::string, Given>*> ranked;
        for (const auto& entry : element.given) ranked.emplace(entry.second.rank, &entry);
        for (const auto& entry : ranked) {
            const auto& [name, given] = *entry.second;
            try {
                system_.components[*element.component].parameters.push_back(
                    {name, arriving(given.origin), given.origin});
            } catch (const Error& error) {
                fail("{}: parameter '{}{}': {}", xml_.source(), element.prefix, name, error.what());
            }
        }
    }

    const Package& package_;
    const Xml xml_;
    const Units units_;
    SystemDescription system_;
    std::vector<Element> elements_;
    std::multimap<std::string, std::size_t> by_prefix_;
    std::set<std::string> names_;
    std::set<std::string_view> unused_;
    std::size_t rank_ = 0, work_ = 0;
};

}  // namespace greybox::fmi::detail::ssp
