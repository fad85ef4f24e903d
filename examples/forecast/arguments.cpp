// options: -O0
#include "arguments.hpp"

#include <charconv>
#include <filesystem>
#include <system_error>

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <greybox/core/error.hpp>

#include "../support/command_line.hpp"

namespace forecast {
namespace {

using greybox::Error;

std::vector<std::string> names_in(const std::optional<std::string>& list, const char* option) {
    if (!list) return {};
    std::vector<std::string> names(1);
    for (const char letter : *list) {
        if (letter == ',') {
            names.emplace_back();
        } else {
            names.back() += letter;
        }
    }
    std::erase_if(names, [](const std::string& name) {
        return name.find_first_not_of(' ') == std::string::npos;
    });
    if (names.empty()) throw Error(fmt::format("{} needs names, with commas between", option));
    return names;
}

std::size_t window_in(const std::string& text) {
    std::size_t rows = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, rows);
    if (error == std::errc{} && stop == end && rows > 0) return rows;
    throw Error(fmt::format("--window must be a number of rows from 1, but it is \"{}\"", text));
}

/// Before the training, which may be long.
void check_save(const Arguments& arguments) {
    namespace fs = std::filesystem;
    const fs::path path = arguments.save;
    std::error_code absent;
    if (fs::equivalent(path, arguments.file, absent))
        throw Error(fmt::format("--save {} would overwrite the data file", arguments.save));
    if (fs::is_directory(path, absent))
        throw Error(fmt::format("--save {} is a folder; name a file", arguments.save));
    if (path.has_parent_path() && !fs::is_directory(path.parent_path(), absent))
        throw Error(fmt::format("--save: there is no folder {}", path.parent_path().string()));
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, char** argv) {
    Arguments arguments;
    std::optional<std::string> inputs, window, learners;
    CLI::App app{"Trains a Smart Entity on a table, and tests it on rows that it has not seen.",
                 "forecast"};
    app.add_option("FILE", arguments.file, "The table, such as a CSV file")
        ->required()
        ->check(support::file_name());
    const auto add = [&](const char* name, auto& value, const char* type, const char* help) {
        return app.add_option(name, value, help)->type_name(type);
    };
    add("--target", arguments.target, "COLUMN", "What to predict");
    add("--inputs", inputs, "A,B,C", "What to predict it from; by default the numeric columns");
    auto* time = add("--time", arguments.time, "COLUMN", "Predict the next row of a series");
    add("--window", window, "N", "How many rows of a series a prediction sees")->needs(time);
    add("--learners", learners, "a,b", "Which learners to try; by default all");
    auto* save = add("--save", arguments.save, "FILE", "Save the trained entity");
    save->check(support::file_name());
    add("--load", arguments.load, "FILE", "Test a saved entity, and train nothing")
        ->check(support::file_name())
        ->excludes(save);
    support::add_report_option(app, arguments.report);
    if (!support::parse(app, argc, argv)) return std::nullopt;

    arguments.inputs = names_in(inputs, "--inputs");
    arguments.learners = names_in(learners, "--learners");
    if (window) arguments.window = window_in(*window);
    if (arguments.load.empty()) {
        if (!arguments.target) throw Error("--target is required, unless --load is given");
        if (arguments.time && !window) throw Error("--time requires --window");
    }
    if (!arguments.save.empty()) check_save(arguments);
    return arguments;
}

}  // namespace forecast
