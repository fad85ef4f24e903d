#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <vector>

namespace support {

/// Keeps the optimiser from dropping the work that produced `value`.
template <class T>
void keep(const T& value) {
    asm volatile("" : : "r"(&value) : "memory");
}

inline double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// What one callable took in each round.
struct Timing {
    std::vector<double> seconds;

    [[nodiscard]] double min() const { return *std::min_element(seconds.begin(), seconds.end()); }
    [[nodiscard]] double median() const { return support::median(seconds); }

    /// The median of the ratios within each round, in which a change of machine load cancels.
    [[nodiscard]] double ratio_to(const Timing& baseline) const {
        std::vector<double> ratios = seconds;
        for (std::size_t i = 0; i < ratios.size(); ++i) ratios[i] /= baseline.seconds[i];
        return support::median(ratios);
    }
};

/// Calls each callable once to warm up, then times them in turn for `rounds` rounds (at least one):
///
///     const auto [library, loop] = support::time_interleaved(11, run_library, run_loop);
template <class... Callables>
std::array<Timing, sizeof...(Callables)> time_interleaved(int rounds, Callables&&... callables) {
    using Clock = std::chrono::steady_clock;
    const auto time = [](Timing& timing, auto& callable) {
        const auto start = Clock::now();
        static_cast<void>(callable());
        timing.seconds.push_back(std::chrono::duration<double>(Clock::now() - start).count());
    };
    std::array<Timing, sizeof...(Callables)> timings;
    (static_cast<void>(callables()), ...);
    for (int round = 0; round < std::max(rounds, 1); ++round) {
        std::size_t next = 0;
        (time(timings[next++], callables), ...);
    }
    return timings;
}

}  // namespace support
