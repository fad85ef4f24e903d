// Runs an FMU or an SSP system, with inputs from a table and outputs to one.
// options: -O0
// shares: examples/support/session.cpp
#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "../support/program.hpp"
#include "../support/session.hpp"
#include "../support/supervisor.hpp"
#include "arguments.hpp"
#include "inputs.hpp"
#include "output.hpp"
#include "setup.hpp"

using namespace cosimulate;

static InputTable read_inputs(const Arguments& arguments, const std::vector<fmi::Fmu>& fmus) {
    std::vector<Input> inputs;
    for (const fmi::Fmu& fmu : fmus) {
        for (const fmi::Variable& variable : fmu.description().variables) {
            if (variable.causality != fmi::Causality::input || variable.clocked ||
                variable.type == fmi::Type::clock)
                continue;
            inputs.push_back({prefix_of(arguments, fmu.name()), &fmu.description(), &variable,
                              fmu.get(variable.name), [fmu, &variable](const fmi::Value& value) {
                                  fmu.set(variable.name, value);
                              }});
        }
    }
    InputTable table{arguments.input, std::move(inputs), fmus.front().start_time()};
    for (const auto& [name, value] : arguments.settings) {
        if (table.drives(name)) throw gb::Error("both --set and --input give '" + name + "'");
    }
    return table;
}

static Results open_results(const Arguments& arguments, const std::vector<fmi::Fmu>& fmus) {
    std::vector<Output> outputs;
    for (const fmi::Fmu& fmu : fmus) {
        for (const std::string& name : fmu.outputs()) {
            outputs.push_back({prefix_of(arguments, fmu.name()) + name,
                               !fmu.variable(name).dimensions.empty(),
                               [fmu, name] { return fmu.get(name); }});
        }
    }
    return {arguments.output, std::move(outputs)};
}

static void simulate(const Arguments& arguments) {
    Adjuster adjuster{arguments};
    const fmi::System system = load(arguments, adjuster);
    const std::vector<fmi::Fmu>& fmus = system.fmus;
    std::optional<InputTable> inputs;
    if (!arguments.input.empty()) inputs = read_inputs(arguments, fmus);

    gb::Console console{fmus, system.connections};
    std::vector<gb::Period> grids;
    for (const fmi::Fmu& fmu : fmus) {
        if (std::ranges::count(grids, fmu.step_size()) == 0) grids.push_back(fmu.step_size());
    }
    if (inputs) {
        const auto apply = [&](gb::Time time) { inputs->apply(time); };
        for (const gb::Period& grid : grids) console.every(grid, apply);
        if (adjuster.duration > gb::Time{}) console.every(adjuster.duration, apply);
        apply(gb::Time{});
    }
    bool row_is_due = true;
    console.every(std::ranges::min(grids, {}, &gb::Period::seconds),
                  [&](gb::Time) { row_is_due = true; });

    std::uint64_t crossings = 0, missed = 0;
    for (const auto& [component, variable] : adjuster.watched) {
        const fmi::Fmu& fmu = system.fmu(component);
        console.observe(fmu.crossings(variable), [&](gb::Time, const gb::Crossing& crossing) {
            row_is_due = true;
            ++crossings;
            if (crossing.missed) ++missed;
        });
    }

    support::Session session{console, arguments.report};
    console.start();

    std::optional<Results> results;
    if (!arguments.output.empty()) results = open_results(arguments, fmus);
    const gb::Time start = gb::Time::from_seconds(fmus.front().start_time());
    std::optional<gb::Time> written;
    for (;; console.step()) {
        const bool ended = console.status() == gb::Status::stopped;
        if (results && (row_is_due || ended) && written != console.time()) {
            written = console.time();
            results->write_row(start + console.time());
        }
        row_is_due = false;
        if (ended) break;
        session.attend(adjuster.duration);
    }
    if (results) results->close();
    session.finish();

    const gb::Statistics statistics = console.statistics();
    fmt::print("end: {}\n", (start + console.time()).seconds());
    fmt::print("steps: {}\n", statistics.steps);
    fmt::print("rollbacks: {}\n", statistics.rollbacks);
    if (arguments.watched.empty()) return;
    fmt::print("crossings: {}\n", crossings);
    fmt::print("missed: {}\n", missed);
}

int main(int argc, char** argv) {
    return support::run_program("cosimulate", [&] {
        const std::optional<Arguments> arguments = parse_arguments(argc, argv);
        if (!arguments) return;
        support::supervise([&] {
            return support::run_program("cosimulate", [&] {
                try {
                    arguments->info ? describe(*arguments) : simulate(*arguments);
                } catch (const gb::Error& error) {
                    throw gb::Error(one_line(error.what()));
                }
            });
        });
    });
}
