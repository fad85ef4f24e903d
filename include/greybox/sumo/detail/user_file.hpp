#pragma once

// A user's own file for SUMO, which reads it itself.

#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>
#include <vector>

#include <greybox/core/error.hpp>

namespace greybox::sumo::detail {

inline std::vector<std::string> arguments_for(const std::filesystem::path& file) {
    const std::string name = file.string();
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) {
        greybox::detail::fail("there is no file '{}'; SUMO needs a .sumocfg or a .net.xml", name);
    }
    std::string extension = file.extension();
    for (char& c : extension) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    // SUMO would take a name that begins with a dash for an option.
    const std::string word = name.starts_with('-') ? "./" + name : name;
    if (extension.ends_with("cfg")) return {"--configuration-file", word};
    if (name.find(',') != std::string::npos) {
        greybox::detail::fail("SUMO takes the comma in '{}' for a list of files; rename it", name);
    }
    return {"--net-file", word};
}

/// For the error if SUMO cannot load it. SUMO's own message does not point to the encoding.
inline std::string describe(const std::filesystem::path& file) {
    std::string mark(2, '\0');
    std::error_code error;
    if (std::filesystem::is_regular_file(file, error)) {
        std::ifstream{file, std::ios::binary}.read(mark.data(), 2);
    }
    const bool wide = mark == "\xff\xfe" || mark == "\xfe\xff";
    return fmt::format("'{}'{}", file.string(), wide ? " (it is UTF-16; save it as UTF-8)" : "");
}

}  // namespace greybox::sumo::detail
