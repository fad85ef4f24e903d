// What a layer costs: on SUMO, in allocations, and as the road grows.

#include <cmath>
#include <cstddef>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "benchmarks/support/benchmark.hpp"
#include "relay.hpp"
#include "road.hpp"
#include "sumo.hpp"
#include "tests/sumo/leaks.hpp"

namespace {

using namespace layers;

/// Runs the two in turn, and reports their CPU time for each of `units`.
void compare_times(support::Figure figure, int rounds, double units, std::optional<double> target,
                   auto ours, auto theirs) {
    support::Timing first;
    support::Timing second;
    for (int round = 0; round < rounds; ++round) {
        const Run a = ours();
        const Run b = theirs();
        if (!(a.result > 0 && std::abs(a.result - b.result) <= 1e-9 * a.result)) {
            throw std::runtime_error(fmt::format("{}: {} differs from the baseline's {}",
                                                 figure.name, a.result, b.result));
        }
        first.seconds.push_back(a.seconds);
        second.seconds.push_back(b.seconds);
    }
    figure.value = first.median() * 1e6 / units;
    figure.baseline = second.median() * 1e6 / units;
    support::report(figure, {first.ratio_to(second), "x", target});
}

void measure_sumo(bool small) {
    for (const bool drive : {true, false}) {
        const SumoLoad load{small ? 150U : 1000U, small ? 10 : 60, drive};
        compare_times(
            {fmt::format("SUMO behind the layer, {} vehicles, {}", load.vehicles,
                         drive ? "a controlled step" : "the calls alone"),
             "us", 0, "libsumo directly", 0},
            small ? 1 : 15, load.steps, drive ? std::optional{1.1} : std::nullopt,
            [&] { return sumo_behind_layer(load); }, [&] { return sumo_directly(load); });
    }
}

void measure_allocations(bool small) {
    const int steps = small ? 50 : 5000;
    const Relayed bus = relay_on_bus(steps);
    const Relayed direct = relay_directly(steps);
    if (bus.result != direct.result || !(bus.result > 0)) {
        throw std::runtime_error("the relay on the bus differs from the direct one");
    }
    const auto ours = static_cast<double>(bus.allocations);
    const auto theirs = static_cast<double>(direct.allocations);
    support::report({fmt::format("{} handovers, each with a get and a set",
                                 static_cast<std::size_t>(steps) * relayed),
                     "allocations", ours, "without the bus", theirs},
                    {ours - theirs, "more", 0});
    // A count, unlike a time, is the same on every machine.
    if (ours > theirs) throw std::runtime_error("the bus allocates");
}

void measure_growth(bool small) {
    const std::size_t few = small ? 200 : 10'000;
    const int seconds = small ? 5 : 100;
    compare_times(
        {fmt::format("the built-in road, a step of {} vehicles", 10 * few), "us", 0,
         fmt::format("of {}", few), 0},
        small ? 1 : 9, 2.0 * seconds, 12, [&] { return built_in_road(10 * few, seconds); },
        [&] { return built_in_road(few, seconds); });
}

/// One side alone, for a profiler.
bool run_one(const std::string& workload, std::size_t vehicles, int seconds) {
    if (workload == "layer") {
        support::keep(sumo_behind_layer({vehicles, seconds}));
    } else if (workload == "libsumo") {
        support::keep(sumo_directly({vehicles, seconds}));
    } else if (workload == "road") {
        support::keep(built_in_road(vehicles, seconds));
    } else {
        return false;
    }
    return true;
}

}  // namespace

int main(int argc, char** argv) {
    const std::vector<std::string> words(argv + 1, argv + argc);
    try {
        if (words.size() == 3 && run_one(words[0], std::stoul(words[1]), std::stoi(words[2]))) {
            return 0;
        }
        const bool small = words == std::vector<std::string>{"--small"};
        if (!small && !words.empty()) {
            fmt::print(
                "Usage: layers [--small]\n       layers layer|libsumo|road VEHICLES SECONDS\n");
            return words[0] == "--help" ? 0 : 2;
        }
        measure_allocations(small);
        measure_growth(small);
        measure_sumo(small);
    } catch (const std::exception& error) {
        fmt::print(stderr, "layers: {}\n", error.what());
        return 1;
    }
}
