#pragma once

#include <string>
#include <vector>

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include "report_file.hpp"

namespace support {

/// Refuses an empty name, which is what an unset shell variable gives.
inline CLI::Validator file_name() {
    return {[](const std::string& path) { return path.empty() ? "the file name is empty" : ""; },
            ""};
}

inline CLI::Option* add_report_option(CLI::App& app, std::string& file) {
    return app.add_option("--report", file, report_help)->type_name("FILE.html");
}

/// False if it has printed the help instead. A bad command line throws.
inline bool parse(CLI::App& app, int argc, char** argv) {
    try {
        app.parse(argc, argv);
    } catch (const CLI::CallForHelp&) {
        fmt::print("{}", app.help());
        return false;
    }
    const CLI::Option* report = app.get_option_no_throw("--report");
    if (report == nullptr || report->count() == 0) return true;
    std::vector<std::string> others;
    for (const CLI::Option* option : app.get_options()) {
        if (option == report) continue;
        others.insert(others.end(), option->results().begin(), option->results().end());
    }
    check_report_file(report->results().back(), others);
    return true;
}

}  // namespace support
