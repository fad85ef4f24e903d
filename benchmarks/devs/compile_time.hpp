#pragma once

// How the time to compile a coupled model grows with the number of its atomic types.

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "benchmarks/support/report.hpp"
#include "benchmarks/support/timing.hpp"

namespace bench {

/// Whether the compiler succeeded. The shell splits CXX and CXXFLAGS into words, as a build does.
inline bool run_compiler(const std::vector<std::string>& arguments) {
    std::vector<std::string> command{"sh", "-c", R"(exec ${CXX:-c++} $CXXFLAGS "$@" >/dev/null)",
                                     "devs"};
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

inline void time_compiler(int rounds) {
    const auto folder = std::filesystem::path{__FILE__}.parent_path();
    const std::string source = folder / "compile/chain.cpp";
    const std::string headers = folder / "../../include";
    if (!std::filesystem::exists(source)) {
        fmt::print("compile time: skipped, because {} is not there\n", source);
        return;
    }
    if (!run_compiler({"--version"})) {
        fmt::print("compile time: skipped, because there is no compiler; name one in CXX\n");
        return;
    }
    const auto compile = [&](int types) {
        if (!run_compiler({"-std=c++20", "-O2", "-DNDEBUG", fmt::format("-DTYPES={}", types), "-I",
                           headers, "-c", source, "-o", "/dev/null"})) {
            throw std::runtime_error(source + " does not compile");
        }
    };
    const auto [many, few] =
        support::time_interleaved(rounds, [&] { compile(64); }, [&] { compile(4); });
    support::report({"compile time, 64 types", "s", many.median(), "4 types", few.median()},
                    {many.ratio_to(few), "x", 3});
}

}  // namespace bench
