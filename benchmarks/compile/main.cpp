// How long the smallest example takes to compile, beside a file that solves a 3x3 system.

#include <cstdio>
#include <exception>
#include <string>
#include <string_view>
#include <utility>

#include "benchmarks/support/compiler.hpp"
#include "benchmarks/support/report.hpp"
#include "benchmarks/support/timing.hpp"

namespace {

void solve(const std::string& level, const std::string& solver) {
    support::compile("benchmarks/compile/baseline/solve.cpp",
                     {level, "-DSOLVER=" + solver, "-isystem", "/usr/include/eigen3"});
}

void measure(const std::string& level) {
    const auto [ours, lu, qr] = support::time_interleaved(
        5, [&] { support::compile("examples/cooling.cpp", {level}); },
        [&] { solve(level, "partialPivLu"); }, [&] { solve(level, "colPivHouseholderQr"); });
    for (const auto& [name, baseline] : {std::pair{"LU", lu}, std::pair{"QR", qr}}) {
        support::report({"the smallest example at " + level, "s", ours.median(),
                         fmt::format("a solve by {}", name), baseline.median()},
                        {ours.ratio_to(baseline), "x", 1.5});
    }
}

}  // namespace

int main(int argc, char** argv) {
    try {
        if (!support::can_compile()) return 0;
        if (argc > 1 && std::string_view(argv[1]) == "--small") {
            solve("-fsyntax-only", "partialPivLu");
            return 0;
        }
        for (const char* level : {"-O0", "-O2"}) measure(level);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "compile: %s\n", error.what());
        return 1;
    }
}
