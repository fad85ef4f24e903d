#pragma once

#include <string>

#include <fmt/format.h>
#include <CLI/CLI.hpp>

namespace support {

/// Refuses an empty name, which is what an unset shell variable gives.
inline CLI::Validator file_name() {
    return {[](const std::string& path) { return path.empty() ? "the file name is empty" : ""; },
            ""};
}

/// False if it has printed the help instead. A bad command line throws.
inline bool parse(CLI::App& app, int argc, char** argv) {
    try {
        app.parse(argc, argv);
        return true;
    } catch (const CLI::CallForHelp&) {
        fmt::print("{}", app.help());
        return false;
    }
}

}  // namespace support
