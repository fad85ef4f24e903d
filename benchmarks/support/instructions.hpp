#pragma once

// packages: valgrind

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "../../tests/support/sanitizer.hpp"

namespace support {

/// Runs this program again under callgrind with `arguments`, and returns all the instructions that
/// it executed. The difference between two sizes of a run cancels start-up. Without valgrind it
/// says so and returns nothing. A run that fails throws.
inline std::optional<std::int64_t> count_instructions(const std::vector<std::string>& arguments) {
    if (address_sanitizer) {
        fmt::print(stderr, "valgrind cannot run sanitized code, so instructions are not counted\n");
        return std::nullopt;
    }
    namespace fs = std::filesystem;
    std::string profile = (fs::temp_directory_path() / "greybox-callgrind-XXXXXX").string();
    const int descriptor = mkstemp(profile.data());
    if (descriptor < 0) throw std::runtime_error("cannot create " + profile);
    close(descriptor);

    std::vector<std::string> command{"valgrind", "--quiet", "--tool=callgrind",
                                     "--callgrind-out-file=" + profile,
                                     fs::read_symlink("/proc/self/exe").string()};
    command.insert(command.end(), arguments.begin(), arguments.end());
    std::vector<char*> argv;
    argv.reserve(command.size() + 1);
    for (std::string& word : command) argv.push_back(word.data());
    argv.push_back(nullptr);

    pid_t child = 0;
    int status = -1;
    const int error = posix_spawnp(&child, argv[0], nullptr, nullptr, argv.data(), environ);
    if (error == 0) waitpid(child, &status, 0);
    std::ifstream file{profile};
    fs::remove(profile);

    if (error == ENOENT) {
        fmt::print(stderr, "valgrind is not installed, so instructions are not counted\n");
        return std::nullopt;
    }
    const std::string key = "summary:";
    for (std::string line; status == 0 && std::getline(file, line);) {
        if (line.starts_with(key)) return std::stoll(line.substr(key.size()));
    }
    throw std::runtime_error("the run under callgrind failed");
}

}  // namespace support
