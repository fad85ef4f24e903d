// What the scheduler costs, beside hand-written loops over the same models.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "chain.hpp"
#include "vehicle.hpp"

#include "benchmarks/support/benchmark.hpp"

namespace bench {
namespace {

constexpr const char* usage = R"(Usage: scheduler [--small]
       scheduler WORKLOAD console|loop SECONDS

The second form runs one side of one workload for so many simulated seconds, for a profiler.
Workloads: sampled, events, dense, ahead, paper, conservative, chain10, chain10000.
)";

const std::map<std::string, Scenario> scenarios{
    {"sampled", {.events = false}},
    {"events", {}},
    {"dense", {.marker_spacing = 5, .deadband = 0}},
    {"ahead", {.options = {.secure_distance = 100ms}}},
    {"paper", {.options = {.strategy = gb::Strategy::paper}}},
    {"conservative", {.options = {.strategy = gb::Strategy::conservative}}}};

struct Size {
    int rounds;
    int lap_seconds;
    gb::Time long_chain_span;  ///< A multiple of 20 ms, so that each round has the same steps.
    std::size_t long_chain;
};

constexpr Size full{21, 600, 40ms, 10'000};
constexpr Size small{1, 100, 20ms, 100};

void require(bool agreed, const std::string& workload) {
    if (!agreed) throw std::runtime_error(workload + ": the console and the loop disagree");
}

template <class System, class Setting>
System run(const Setting& setting, gb::Time end) {
    System system{setting};
    system.run_until(end);
    return system;
}

double nanoseconds_a_step(const support::Timing& timing, std::uint64_t steps) {
    return timing.median() * 1e9 / static_cast<double>(steps);
}

void time_sampled(const Size& size) {
    const gb::Time span = std::chrono::seconds{3 * size.lap_seconds};
    VehicleConsole console{scenarios.at("sampled")};
    VehicleLoop<false> loop{scenarios.at("sampled")};
    gb::Time console_end, loop_end;
    const auto [ours, theirs] = support::time_interleaved(
        size.rounds, [&] { console.run_until(console_end += span); },
        [&] { loop.run_until(loop_end += span); });
    require(console.outcome() == loop.outcome(), "sampled");

    const std::uint64_t steps = loop.steps() / static_cast<std::uint64_t>(size.rounds + 1);
    support::report({"sampled, time a step", "ns", nanoseconds_a_step(ours, steps), "loop",
                     nanoseconds_a_step(theirs, steps)},
                    {ours.ratio_to(theirs), "x", 1.25});
}

/// Counts the second of two laps, so that start-up cancels. Both sides are divided by the steps of
/// the result: a step that is rolled back adds to the cost, but not to the count. The loop's
/// figure is the models' work and its own bookkeeping.
template <bool Events>
void count_instructions(const std::string& name, const Size& size, std::optional<double> target) {
    const gb::Time lap = std::chrono::seconds{size.lap_seconds};
    auto console = run<VehicleConsole>(scenarios.at(name), lap);
    auto loop = run<VehicleLoop<Events>>(scenarios.at(name), lap);
    const gb::Statistics before = console.statistics();
    const std::uint64_t steps_before = loop.steps();
    console.run_until(2 * lap);
    loop.run_until(2 * lap);
    const gb::Statistics after = console.statistics();
    require(console.outcome() == loop.outcome() && after.late_events == 0, name);
    if (Events && after.rollbacks == 0) throw std::runtime_error(name + ": nothing rolled back");

    const std::uint64_t steps = loop.steps() - steps_before;
    fmt::print("{}, work: {} steps, {} attempts, {} checkpoints, {} events, {} rollbacks\n", name,
               steps, after.steps - before.steps, after.checkpoints - before.checkpoints,
               after.events - before.events, after.rollbacks - before.rollbacks);

    // Starting valgrind is slow, so a small run starts it only where there is a target.
    if (&size == &small && !target) return;
    const auto a_step = [&](const std::string& side) -> std::optional<double> {
        const auto count = [&](int laps) {
            return support::count_instructions(
                {name, side, std::to_string(laps * size.lap_seconds)});
        };
        const auto one = count(1);
        if (!one) return std::nullopt;
        return static_cast<double>(count(2).value() - *one) / static_cast<double>(steps);
    };
    const auto ours = a_step("console");
    if (!ours) return;
    const double theirs = a_step("loop").value();
    support::report({name + ", a step", "instructions", *ours, "loop", theirs},
                    {*ours - theirs, "more", target});
}

struct Heap {
    double allocations_a_step;
    double peak;
    double peak_later;  ///< After ten times as long.
    Outcome outcome;
};

template <class System>
Heap watch_heap(const Scenario& scenario, gb::Time warm, std::uint64_t later_steps) {
    const std::int64_t base = support::live_bytes();
    support::reset_peak_bytes();
    auto system = run<System>(scenario, warm);
    const std::int64_t peak = support::peak_bytes() - base;
    const std::size_t allocations = support::allocations();
    system.run_until(10 * warm);
    return {static_cast<double>(support::allocations() - allocations) /
                static_cast<double>(later_steps),
            static_cast<double>(peak), static_cast<double>(support::peak_bytes() - base),
            system.outcome()};
}

void measure_memory(const std::string& name, const Size& size) {
    const Scenario& scenario = scenarios.at(name);
    const gb::Time warm = std::chrono::seconds{size.lap_seconds};
    const std::uint64_t steps = run<VehicleLoop<true>>(scenario, 10 * warm).steps() -
                                run<VehicleLoop<true>>(scenario, warm).steps();
    const Heap ours = watch_heap<VehicleConsole>(scenario, warm, steps);
    const Heap theirs = watch_heap<VehicleLoop<true>>(scenario, warm, steps);

    if (scenario.options.strategy == gb::Strategy::exact) {
        require(ours.outcome == theirs.outcome, name);
    } else {
        // A late advisory can leave another speed in force, but distance and fuel move little.
        for (const std::size_t i : {0U, 2U}) {
            require(std::abs(ours.outcome[i] - theirs.outcome[i]) <= 0.02 * theirs.outcome[i],
                    name);
        }
    }
    support::report({name + ", once warm", "allocations a step", ours.allocations_a_step, "loop",
                     theirs.allocations_a_step},
                    {ours.allocations_a_step - theirs.allocations_a_step, "more", 0});
    support::report({name + ", peak heap of a run 10 times as long", "bytes", ours.peak_later,
                     "short run", ours.peak},
                    {ours.peak_later / ours.peak, "x", 1});
    if (name == "events") {
        support::report({name + ", peak heap", "bytes", ours.peak_later, "loop", theirs.peak_later},
                        {ours.peak_later - theirs.peak_later, "more"});
    }
}

/// Both chains take the same number of steps in each round.
void time_chains(const Size& size) {
    const gb::Time long_span = size.long_chain_span;
    const gb::Time short_span = long_span * (size.long_chain / 10);
    ChainConsole few{10}, many{size.long_chain};
    ChainLoop few_loop{10}, many_loop{size.long_chain};
    const auto go_on = [](auto& system, gb::Time span) {
        return [&system, span, end = gb::Time{}]() mutable { system.run_until(end += span); };
    };
    const auto [among_few, among_many, loop_few, loop_many] =
        support::time_interleaved(size.rounds, go_on(few, short_span), go_on(many, long_span),
                                  go_on(few_loop, short_span), go_on(many_loop, long_span));
    require(few.outcome() == few_loop.outcome() && many.outcome() == many_loop.outcome() &&
                few.statistics().steps == many_loop.steps() &&
                many.statistics().steps == few_loop.steps(),
            "chain");

    const std::uint64_t steps = few_loop.steps() / static_cast<std::uint64_t>(size.rounds + 1);
    const auto report = [&](const char* side, const support::Timing& large,
                            const support::Timing& little, std::optional<double> target) {
        support::report(
            {fmt::format("chain, {}, a step among {}", side, size.long_chain), "ns",
             nanoseconds_a_step(large, steps), "among 10", nanoseconds_a_step(little, steps)},
            {large.ratio_to(little), "x", target});
    };
    report("console", among_many, among_few, 3);
    report("loop", loop_many, loop_few, std::nullopt);
}

void run_all(const Size& size) {
    time_sampled(size);
    count_instructions<false>("sampled", size, std::nullopt);
    count_instructions<true>("events", size, 150);
    count_instructions<true>("dense", size, std::nullopt);
    count_instructions<true>("ahead", size, std::nullopt);
    for (const char* name : {"events", "dense", "ahead", "paper", "conservative"}) {
        measure_memory(name, size);
    }
    time_chains(size);
}

/// False if the words name no workload.
bool run_one(const std::string& name, const std::string& side, const std::string& seconds) {
    if (side != "console" && side != "loop") return false;
    if (seconds.empty() || seconds.size() > 6) return false;
    if (seconds.find_first_not_of("0123456789") != std::string::npos) return false;
    const gb::Time end = std::chrono::seconds{std::stoi(seconds)};

    if (name == "chain10" || name == "chain10000") {
        const std::size_t size = name == "chain10" ? 10 : 10'000;
        support::keep(side == "console" ? run<ChainConsole>(size, end).outcome()
                                        : run<ChainLoop>(size, end).outcome());
        return true;
    }
    if (!scenarios.contains(name)) return false;
    const Scenario& scenario = scenarios.at(name);
    if (side == "console") {
        support::keep(run<VehicleConsole>(scenario, end).outcome());
    } else if (scenario.events) {
        support::keep(run<VehicleLoop<true>>(scenario, end).outcome());
    } else {
        support::keep(run<VehicleLoop<false>>(scenario, end).outcome());
    }
    return true;
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
    const std::vector<std::string> words(argv + 1, argv + argc);
    try {
        if (words.empty()) {
            bench::run_all(bench::full);
        } else if (words.size() == 1 && words[0] == "--small") {
            bench::run_all(bench::small);
        } else if (words.size() == 1 && words[0] == "--help") {
            fmt::print("{}", bench::usage);
        } else if (words.size() != 3 || !bench::run_one(words[0], words[1], words[2])) {
            fmt::print(stderr, "{}", bench::usage);
            return 2;
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "scheduler: {}\n", error.what());
        return 1;
    }
}
