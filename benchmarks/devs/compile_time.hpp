#pragma once

// How the time to compile a coupled model grows with the number of its atomic types.

#include "benchmarks/support/compiler.hpp"
#include "benchmarks/support/report.hpp"
#include "benchmarks/support/timing.hpp"

namespace bench {

inline void time_compiler(int rounds) {
    if (!support::can_compile()) return;
    const auto compile = [](int types) {
        support::compile("benchmarks/devs/compile/chain.cpp",
                         {"-O2", "-DNDEBUG", fmt::format("-DTYPES={}", types)});
    };
    const auto [many, few] =
        support::time_interleaved(rounds, [&] { compile(64); }, [&] { compile(4); });
    support::report({"compile time, 64 types", "s", many.median(), "4 types", few.median()},
                    {many.ratio_to(few), "x", 3});
}

}  // namespace bench
