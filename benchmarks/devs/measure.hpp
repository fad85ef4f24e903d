#pragma once

// How one side of one workload is timed. A side is a class that builds its model when it is
// constructed, and has `run_lap()` and `outcome()`.

#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <exception>
#include <stdexcept>

#include <fmt/format.h>

#include "workloads.hpp"

namespace bench {

struct Sample {
    double building = 0;  ///< Seconds.
    double running = 0;   ///< Seconds.
    Outcome outcome;
};

template <class Side, class Workload>
Sample measure(const Workload& workload, int laps) {
    using Clock = std::chrono::steady_clock;
    using Seconds = std::chrono::duration<double>;
    const auto start = Clock::now();
    Side side{workload};
    const auto built = Clock::now();
    for (int lap = 0; lap < laps; ++lap) side.run_lap();
    const auto done = Clock::now();
    return {Seconds{built - start}.count(), Seconds{done - built}.count(), side.outcome()};
}

/// SystemC elaborates only once in a process. The other sides get a process of their own too, so
/// that all start from the same heap.
template <class Measure>
Sample in_child(Measure measure_side) {
    int ends[2];
    if (pipe(ends) != 0) throw std::runtime_error("cannot open a pipe");
    std::fflush(stdout);
    Sample sample;
    constexpr auto size = static_cast<ssize_t>(sizeof sample);

    const pid_t child = fork();
    if (child == 0) {
        // SystemC never frees its kernel, so the child leaves without the check for leaks.
        try {
            sample = measure_side();
            _exit(write(ends[1], &sample, sizeof sample) == size ? 0 : 1);
        } catch (const std::exception& error) {
            fmt::print(stderr, "devs: {}\n", error.what());
            _exit(1);
        }
    }
    close(ends[1]);
    const bool received = read(ends[0], &sample, sizeof sample) == size;
    close(ends[0]);
    if (child < 0) throw std::runtime_error("cannot start a process");
    waitpid(child, nullptr, 0);
    if (!received) throw std::runtime_error("a run ended without a result");
    return sample;
}

}  // namespace bench
