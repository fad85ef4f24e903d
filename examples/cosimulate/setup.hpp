#pragma once

// Loads an FMU or a system as the command line asks.

#include <cmath>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/ssp.hpp>

#include "arguments.hpp"
#include "output.hpp"

namespace cosimulate {

namespace gb = greybox;
namespace fmi = gb::fmi;

/// What stands before the name of a variable, on the command line and in tables.
inline std::string prefix_of(const Arguments& arguments, const std::string& component) {
    return arguments.is_system ? component + "." : "";
}

inline gb::Time duration_of(const Arguments& arguments, double start, std::optional<double> stop) {
    const double end = arguments.stop.value_or(stop && *stop > start ? *stop : start + 1);
    const double longest = 4e18 / gb::Time::ticks_per_second;
    if (end < start || std::abs(start) > longest || end - start > longest) {
        throw gb::Error(
            fmt::format("cannot run from {} s to {} s; give a --stop that is 0 to {:g} "
                        "s after the start",
                        start, end, longest));
    }
    return gb::Time::from_seconds(end) - gb::Time::from_seconds(start);
}

/// Hands --set and --watch to the FMUs whose variables they name.
class Adjuster {
public:
    explicit Adjuster(const Arguments& arguments) : arguments_(&arguments) {}

    void adjust(const std::string& component, const fmi::Description& description,
                fmi::Options& options) {
        const std::string prefix = prefix_of(*arguments_, component);
        std::set<std::string> own;
        for (const fmi::Variable& variable : description.variables) {
            own.insert(prefix + variable.name);
            for (const std::string& alias : variable.aliases) own.insert(prefix + alias);
        }
        known_.insert(own.begin(), own.end());

        for (const auto& [name, value] : arguments_->settings) {
            if (own.contains(name))
                options.start_values.emplace_back(name.substr(prefix.size()), value);
        }
        for (const std::string& name : arguments_->watched) {
            if (!own.erase(name)) continue;
            const std::string variable = name.substr(prefix.size());
            options.watches.push_back({variable, {.tolerance = arguments_->tolerance}});
            options.extra_outputs.push_back(variable);
            watched.emplace_back(component, variable);
        }
        duration = options.duration;

        // The library's last resort of 10 ms would give a short run too few steps.
        const bool has_step =
            options.step || description.experiment.step ||
            (description.co_simulation && description.co_simulation->internal_step);
        if (const double seconds = options.duration.seconds();
            !has_step && seconds >= 1e-6 && seconds < 1)
            options.step =
                gb::Period::from_seconds(std::pow(10, std::floor(std::log10(seconds)) - 2));
    }

    void require_known_names() const {
        for (const auto& setting : arguments_->settings) require_known("--set", setting.first);
        for (const std::string& name : arguments_->watched) require_known("--watch", name);
    }

    gb::Time duration;
    std::vector<std::pair<std::string, std::string>> watched;  // components and their variables

private:
    void require_known(const char* option, const std::string& name) const {
        if (known_.contains(name)) return;
        throw gb::Error(
            fmt::format("{}: no variable is called '{}'; nearest names: {}", option, name,
                        fmi::detail::nearest_names(name, {known_.begin(), known_.end()})));
    }

    const Arguments* arguments_;
    std::set<std::string> known_;
};

/// One FMU is a system of one component.
inline fmi::System load(const Arguments& arguments, Adjuster& adjuster) {
    fmi::Options options = arguments.options;
    options.on_log = print_message;
    if (arguments.is_system) {
        const fmi::SystemDescription read = fmi::read_system(arguments.file);
        if (read.components.empty())
            throw gb::Error(arguments.file.string() + ": the system has no components");
        options.duration = duration_of(arguments, read.start.value_or(0), read.stop);
        fmi::System system = fmi::load_system(
            arguments.file, options,
            [&](std::string_view component, const fmi::Description& fmu, fmi::Options& own) {
                adjuster.adjust(std::string(component), fmu, own);
            });
        adjuster.require_known_names();
        return system;
    }
    const fmi::Description fmu = fmi::read_description(arguments.file);
    options.duration =
        duration_of(arguments, fmu.experiment.start.value_or(0), fmu.experiment.stop);
    const std::string name = fmu.model_name.empty() ? "fmu" : fmu.model_name;
    adjuster.adjust(name, fmu, options);
    adjuster.require_known_names();
    return {{fmi::load(name, arguments.file, options)}, {}, {}, {}};
}

inline void describe(const Arguments& arguments) {
    if (!arguments.is_system) return print_description(fmi::read_description(arguments.file));
    print_description(fmi::read_system(arguments.file));
}

}  // namespace cosimulate
