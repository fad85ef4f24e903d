#pragma once

// What is predicted from what: as the command line says, or as a saved entity does.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <greybox/entity/schema.hpp>
#include <greybox/io/table.hpp>

#include "arguments.hpp"

namespace forecast {

struct Task {
    std::vector<std::string> inputs;
    std::string target;
    std::size_t window = 1;
    std::size_t horizon = 0;

    /// The target's place among the entity's results.
    std::ptrdiff_t result = 0;
};

/// Why a column makes no input unless it is asked for. Empty if it does make one.
inline std::string flaw(const greybox::Table& table, std::size_t column) {
    if (table.names()[column].empty()) return "has no name";
    try {
        const auto missing = std::ranges::count_if(table.numbers(column),
                                                   [](double x) { return !std::isfinite(x); });
        return 2 * static_cast<std::size_t>(missing) > table.rows() ? "is mostly empty" : "";
    } catch (const greybox::Error& error) {
        if (table.is_numeric(column)) throw;
        // One stray word may be all that is wrong, so the user is told where it is.
        return fmt::format("holds text ({})", error.what());
    }
}

/// Says on standard error which columns it leaves out.
inline std::vector<std::string> default_inputs(const greybox::Table& table, std::size_t target,
                                               const Arguments& arguments) {
    const std::size_t excluded = arguments.time ? table.column(*arguments.time) : target;
    std::vector<std::string> inputs, left_out;
    for (std::size_t column = 0; column < table.columns(); ++column) {
        const std::string& name = table.names()[column];
        if (column == excluded) continue;
        if (const std::string why = column == target ? "" : flaw(table, column); !why.empty()) {
            left_out.push_back(name.empty() ? fmt::format("column {} {}", column + 1, why)
                                            : fmt::format("\"{}\" {}", name, why));
        } else {
            inputs.push_back(name);
        }
    }
    if (inputs.empty()) {
        left_out.insert(left_out.begin(), "no column is left to predict from");
        throw greybox::Error(fmt::format("{}: {}", table.source(), fmt::join(left_out, "; ")));
    }
    if (!left_out.empty())
        fmt::print(stderr, "forecast: left out of the inputs: {}\n", fmt::join(left_out, "; "));
    return inputs;
}

inline Task new_task(const greybox::Table& table, const Arguments& arguments) {
    const std::size_t target = table.column(arguments.target.value_or(""));
    if (arguments.time && table.column(*arguments.time) == target)
        throw greybox::Error("--time and --target name the same column");
    Task task{.inputs = {},
              .target = table.names()[target],
              .window = arguments.window.value_or(1),
              .horizon = arguments.time ? 1U : 0U};
    for (const std::string& name : arguments.inputs)
        task.inputs.push_back(table.names()[table.column(name)]);
    if (task.inputs.empty()) task.inputs = default_inputs(table, target, arguments);
    return task;
}

/// Refuses the options that contradict the schema.
inline Task saved_task(const greybox::entity::Schema& schema, const greybox::Table& table,
                       const Arguments& arguments) {
    const auto require = [&](bool holds, const std::string& fact) {
        if (!holds) throw greybox::Error(fmt::format("{}: the entity {}", arguments.load, fact));
    };
    const auto columns = [&](const std::vector<std::string>& names) {
        std::vector<std::size_t> found;
        found.reserve(names.size());
        for (const std::string& name : names) found.push_back(table.column(name));
        return found;
    };
    require(schema.neighbours.empty() && schema.decisions.empty() && !schema.results.empty(),
            "has neighbours or decisions, or no results, so it cannot be played from a table");

    const auto results = columns(schema.results);
    const auto target = arguments.target
                            ? std::ranges::find(results, table.column(*arguments.target))
                            : results.begin();
    require(target != results.end() && (arguments.target || results.size() == 1),
            fmt::format("predicts \"{}\"; give --target one of its results",
                        fmt::join(schema.results, "\", \"")));
    require(std::ranges::is_permutation(
                columns(schema.environment),
                columns(arguments.inputs.empty() ? schema.environment : arguments.inputs)),
            fmt::format("has the inputs \"{}\"; leave out --inputs",
                        fmt::join(schema.environment, "\", \"")));
    const bool series = schema.window > 1 || schema.horizon > 0;
    require(series == arguments.time.has_value(),
            series ? "predicts a series; name the time column with --time"
                   : "does not predict a series; leave out --time");
    require(arguments.window.value_or(schema.window) == schema.window,
            fmt::format("has a window of {}; leave out --window", schema.window));

    const std::ptrdiff_t result = target - results.begin();
    return {schema.environment, schema.results[static_cast<std::size_t>(result)], schema.window,
            schema.horizon, result};
}

}  // namespace forecast
