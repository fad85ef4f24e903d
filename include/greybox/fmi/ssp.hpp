#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/fmi/connect.hpp>
#include <greybox/fmi/detail/ssp_settle.hpp>
#include <greybox/fmi/fmu.hpp>
#include <greybox/fmi/read_system.hpp>

namespace greybox::fmi {

/// A loaded SSP system, which runs as `Console console{system.fmus, system.connections}`.
struct System {
    std::vector<Fmu> fmus;
    std::vector<Connection<detail::FmuBox, detail::FmuBox>> connections;

    /// In the FMUs' own time, which is `start`, or else zero, when the console's is zero.
    std::optional<double> start, stop;

    /// By the component's full name.
    [[nodiscard]] const Fmu& fmu(std::string_view name) const {
        std::vector<std::string> names;
        for (const Fmu& one : fmus) {
            if (names.emplace_back(one.name()) == name) return one;
        }
        detail::fail("The system has no component '{}'; nearest names: {}", name,
                     detail::nearest_names(name, {names.begin(), names.end()}));
    }
};

/// Loads the FMUs of a .ssd, a .ssp or its folder, and runs their native code. Each gets `defaults`
/// with the system's parameters added, and its start time and step where `defaults` has none.
/// `adjust` has the last word on a component's options.
[[nodiscard]] inline System load_system(
    const std::filesystem::path& path, const Options& defaults = {},
    const std::function<void(std::string_view component, const Description&, Options&)>& adjust =
        nullptr) {
    const detail::ssp::Package package{path};
    return package.naming_errors([&] {
        const SystemDescription read = detail::ssp::Flattener{package}.read();
        System system{{}, {}, defaults.start_time ? defaults.start_time : read.start, read.stop};
        for (const SystemDescription::Component& component : read.components) {
            try {
                const std::filesystem::path file = package.file(component.source);
                const Description description = read_description(file);
                Options options =
                    detail::ssp::settled_options(read, component, file, description, defaults);
                if (adjust) adjust(component.name, description, options);
                system.fmus.push_back(load(component.name, file, options));
            } catch (const Error& error) {
                detail::fail("{}: component '{}': {}", path.string(), component.name, error.what());
            }
        }
        for (const SystemDescription::Connection& link : read.connections) {
            try {
                const Fmu &from = system.fmu(link.from), &to = system.fmu(link.to);
                const detail::Scale scale =
                    detail::ssp::settled_scale(link, from.description(), to.description());
                system.connections.push_back(connect(
                    from, link.output, to, link.input,
                    {.factor = scale.factor, .offset = scale.offset, .convert_units = false}));
            } catch (const Error& error) {
                detail::fail("{}: the connection from '{}.{}' to '{}.{}': {}", path.string(),
                             link.from, link.output, link.to, link.input, error.what());
            }
        }
        return system;
    });
}

}  // namespace greybox::fmi
