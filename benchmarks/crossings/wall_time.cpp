// Whole runs, set-up included, beside the same model in the same console with no step control.
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>

#include <greybox/console/console.hpp>
#include <greybox/stepping/bisection.hpp>
#include <greybox/stepping/markov.hpp>
#include <greybox/stepping/predictive.hpp>

#include "benchmarks/support/report.hpp"
#include "benchmarks/support/timing.hpp"
#include "ring.hpp"
#include "run.hpp"

namespace crossings {
namespace {

/// Gives the first state at the stop time.
template <class Proxy>
double run(Proxy proxy, double stop) {
    gb::Console console{gb::Options{.stop_time = gb::Time::from_seconds(stop)}, proxy};
    console.run();
    return proxy.output().get()[0];
}

template <class Model>
void report_model(const char* name, const Model& model, double stop, int rounds) {
    const std::chrono::milliseconds step{100};
    const auto watch = first_state(tolerance);
    double grid = 0;
    std::array<double, 4> last{};
    const auto timings = support::time_interleaved(
        rounds, [&] { last[0] = run(gb::white_box("m", model, step, gb::bisection(watch)), stop); },
        [&] { last[1] = run(gb::white_box("m", model, step, gb::markov(watch)), stop); },
        [&] { last[2] = run(gb::white_box("m", model, step, watch), stop); },
        [&] { last[3] = run(gb::black_box("m", model, step, watch), stop); },
        [&] { grid = run(gb::white_box("m", model, step), stop); });

    fmt::print("\nWall time of {}, step 0.1 s, {} s, median of {}\n", name, stop, rounds);
    const support::Timing& baseline = timings.back();
    for (std::size_t i = 0; i < last.size(); ++i) {
        // Cut steps change RK4's error, which is well below this on an amplitude of 2.
        require(std::abs(last[i] - grid) < 0.01,
                fmt::format("{} ends {} at {}, but the fixed grid at {}", methods[i].name, name,
                            last[i], grid));
        support::report({methods[i].name, "ms", 1e3 * timings[i].median(), "fixed grid",
                         1e3 * baseline.median()},
                        {timings[i].ratio_to(baseline)});
    }
}

}  // namespace

void report_wall_time(double stop, int rounds) {
    report_model("one Van der Pol oscillator", van_der_pol(1), stop, rounds);
    report_model("a ring of 200", ring(), stop, rounds);
}

}  // namespace crossings
