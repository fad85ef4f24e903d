#pragma once

// Settles how an FMU is to be run, from its description and the user's options.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/instance.hpp>
#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/values.hpp>
#include <greybox/fmi/options.hpp>

namespace greybox::fmi::detail {

/// Puts the variable's name before an error from `action`.
template <class Action>
void about(const Variable& variable, Action&& action) {
    try {
        action();
    } catch (const Error& error) {
        fail("variable '{}': {}", variable.name, error.what());
    }
}

struct Setup {
    Setup(Description read, const Options& options)
        : description(std::move(read)),
          interface(choose_interface(options)),
          capabilities(interface == Interface::co_simulation ? *description.co_simulation
                                                             : *description.model_exchange),
          fixed_step(interface == Interface::co_simulation && !capabilities.variable_step),
          white(capabilities.gets_and_sets_state && !options.black_box && !fixed_step),
          step(choose_step(options)),
          origin(options.start_time.value_or(description.experiment.start.value_or(0))),
          duration(options.duration),
          tolerance(options.tolerance ? options.tolerance : description.experiment.tolerance) {
        if (!std::isfinite(origin)) fail("its start time cannot be {}", origin);
        if (duration < Time{}) fail("its duration cannot be {}", duration);
        if (step.time() == never) fail("its step cannot be `never`");
        if (options.tolerance && !(*tolerance > 0 && std::isfinite(*tolerance)))
            fail("its tolerance cannot be {}", *tolerance);
        for (const Variable& variable : description.variables) {
            if (variable.periodic && variable.causality == Causality::input) {
                fail("it needs its clock '{}' to be ticked, and greybox does not drive clocks",
                     variable.name);
            }
        }
        for (const auto& [name, value] : options.start_values) {
            const std::size_t index = find_variable(description, name);
            const Variable& variable = description.variables[index];
            const bool has_start =
                variable.initial == Initial::exact || variable.initial == Initial::approx;
            if (variable.variability == Variability::constant ||
                !(has_start || variable.causality == Causality::input)) {
                fail("variable '{}' is {}, so it takes no start value", name,
                     variable.variability == Variability::constant ? "a constant"
                                                                   : "calculated by the FMU");
            }
            given.emplace_back(index, value);
        }
    }

    [[nodiscard]] Instance::Mode mode() const {
        const bool own_solver = interface == Interface::co_simulation;
        return {interface, own_solver && capabilities.event_mode,
                own_solver && capabilities.early_return && white};
    }

    /// What the FMU is told. Fixed steps add up with rounding, so they get room for that.
    [[nodiscard]] std::optional<double> stop() const {
        if (duration == never) return std::nullopt;
        return origin + duration.seconds() + (fixed_step ? step.seconds() / 2 : 0);
    }

    /// The user's start value, or else the file's, or else zero.
    [[nodiscard]] Value start_value(std::size_t index) const {
        const Variable& variable = description.variables[index];
        Value value = blank(index);
        about(variable, [&] {
            for (auto entry = given.rbegin(); entry != given.rend(); ++entry) {
                if (entry->first == index) return assign(value, entry->second);
            }
            if (variable.start.size() == 1) return assign(value, variable.start[0]);
            if (!variable.start.empty()) assign(value, variable.start);
        });
        return value;
    }

    [[nodiscard]] Value blank(std::size_t index) const {
        constexpr std::uint64_t most_elements = std::uint64_t{1} << 26U;
        const Variable& variable = description.variables[index];
        std::uint64_t count = 1;
        for (const Dimension& dimension : variable.dimensions) {
            Value size = dimension.size;
            if (dimension.variable) {
                if (!description.variables[*dimension.variable].dimensions.empty()) {
                    fail("the size of '{}' is itself an array", variable.name);
                }
                about(variable, [&] { assign(size, start_value(*dimension.variable)); });
            }
            if (__builtin_mul_overflow(count, std::get<std::uint64_t>(size), &count) ||
                count > most_elements) {
                fail("variable '{}' has more than {} elements", variable.name, most_elements);
            }
        }
        return blank_value(variable, count);
    }

    Description description;
    Interface interface;
    Capabilities capabilities;
    bool fixed_step;
    bool white;
    Period step;
    double origin;  // the FMU's own time at its start
    Time duration;
    std::optional<double> tolerance;
    std::vector<std::pair<std::size_t, Value>> given;  // start values, by variable

private:
    [[nodiscard]] Interface choose_interface(const Options& options) const {
        const bool own_solver = description.co_simulation.has_value();
        if (!own_solver && !description.model_exchange) {
            fail("it holds {}, and greybox runs Co-Simulation and Model Exchange",
                 description.scheduled_execution ? "only Scheduled Execution" : "no interface");
        }
        const Interface chosen = options.interface.value_or(own_solver ? Interface::co_simulation
                                                                       : Interface::model_exchange);
        if (chosen == Interface::co_simulation ? !own_solver : !description.model_exchange) {
            fail("it holds only {}", own_solver ? "Co-Simulation" : "Model Exchange");
        }
        return chosen;
    }

    [[nodiscard]] Period choose_step(const Options& options) const {
        if (options.step) return *options.step;
        for (const std::optional<double>& declared :
             {description.experiment.step, capabilities.internal_step}) {
            if (declared.value_or(0) > 0) return Period::from_seconds(*declared);
        }
        return Period::from_seconds(0.01);
    }
};

}  // namespace greybox::fmi::detail
