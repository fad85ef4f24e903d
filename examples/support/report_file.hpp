#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

#include <greybox/io/detail/replace_file.hpp>

namespace support {

inline constexpr const char* report_help = "Writes a page that shows the run";

/// Keeps --report from overwriting what any of the `others` on the command line names. A bad
/// path shows here, before any other file is opened.
inline void check_report_file(const std::string& file, const std::vector<std::string>& others) {
    namespace fs = std::filesystem;
    if (!file.ends_with(".html") && !file.ends_with(".htm"))
        throw std::runtime_error("--report needs a file name that ends in .html");
    std::error_code unknown;
    const auto place = [&](const std::string& name) {
        return fs::weakly_canonical(fs::absolute(name, unknown), unknown);
    };
    for (const std::string& other : others) {
        if (fs::equivalent(file, other, unknown) ||
            (!place(file).empty() && place(file) == place(other))) {
            throw std::runtime_error(file + ": --report would overwrite it; name another file");
        }
    }
    greybox::detail::io::Replacement(file).rehearse();
}

}  // namespace support
