#pragma once

// Runs the compiler that CXX names, with CXXFLAGS.

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

namespace support {

/// Whether the compiler succeeded. The shell splits CXX and CXXFLAGS into words, as a build does.
inline bool run_compiler(const std::vector<std::string>& arguments) {
    std::vector<std::string> command{"sh", "-c", R"(exec ${CXX:-c++} $CXXFLAGS "$@" >/dev/null)",
                                     "compiler"};
    command.insert(command.end(), arguments.begin(), arguments.end());
    std::vector<char*> argv;
    for (std::string& word : command) argv.push_back(word.data());
    argv.push_back(nullptr);

    pid_t child = 0;
    int status = -1;
    if (posix_spawnp(&child, argv[0], nullptr, nullptr, argv.data(), environ) == 0) {
        waitpid(child, &status, 0);
    }
    return status == 0;
}

inline std::filesystem::path checkout() {
    return std::filesystem::path{__FILE__}.parent_path() / "../..";
}

/// If not, it says why.
inline bool can_compile() {
    if (!std::filesystem::exists(checkout() / "include")) {
        fmt::print("compile time: skipped, because the sources are not there\n");
        return false;
    }
    if (run_compiler({"--version"})) return true;
    fmt::print("compile time: skipped, because there is no compiler; name one in CXX\n");
    return false;
}

/// Compiles one source of the checkout to an object, which is not kept.
inline void compile(const std::string& source, std::vector<std::string> flags) {
    flags.insert(flags.end(), {"-std=c++20", "-I", checkout() / "include", "-c",
                               checkout() / source, "-o", "/dev/null"});
    if (!run_compiler(flags)) throw std::runtime_error(source + " does not compile");
}

}  // namespace support
