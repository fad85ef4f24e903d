// What the DEVS kernel costs, beside SystemC and beside hand-written loops.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "compile_time.hpp"
#include "loops.hpp"
#include "measure.hpp"
#include "models.hpp"
#include "systemc.hpp"

#include "benchmarks/support/benchmark.hpp"

namespace bench {
namespace {

constexpr const char* usage = R"(Usage: devs [--small]
       devs WORKLOAD|times|memory|compile
       devs WORKLOAD greybox|systemc|loop LAPS

The second form measures one part. The third builds one side of one workload and runs it for so
many laps, for a profiler. Workloads: hi, hold1000, hold100000, gpt.
)";

struct Size {
    int rounds;
    Hi hi;
    Hold few;
    Hold many;
    Gpt gpt;
};

constexpr Size full{7, {100, 100}, {1'000, 1'000'000}, {100'000, 1'000'000}, {1'000'000}};
constexpr Size small{1, {10, 10}, {10, 2'000}, {500, 5'000}, {2'000}};

constexpr std::array<std::string_view, 3> sides{"greybox", "systemc", "loop"};

struct Contest {
    std::string name;
    double target;  ///< How many times as fast as SystemC greybox should be.
    std::array<std::function<Sample(int laps)>, sides.size()> run;
};

template <class Ours, class Loop, class Workload>
Contest contest(const std::string& name, const Workload& workload, double target) {
    return {name,
            target,
            {[=](int laps) { return measure<Ours>(workload, laps); },
             [=](int laps) { return systemc::run(workload, laps); },
             [=](int laps) { return measure<Loop>(workload, laps); }}};
}

std::string name_of(const Hold& hold) {
    return fmt::format("hold{}", hold.atomics);
}

std::vector<Contest> contests(const Size& size) {
    return {contest<HiSide, loop::HiSide>("hi", size.hi, 4),
            contest<HoldSide, loop::HoldSide>(name_of(size.few), size.few, 2),
            contest<HoldSide, loop::HoldSide>(name_of(size.many), size.many, 5),
            contest<GptSide, loop::GptSide>("gpt", size.gpt, 5)};
}

std::string describe(const Outcome& outcome) {
    return fmt::format("{} internal, {} external, checksum {:016x}", outcome.internal,
                       outcome.external, outcome.checksum);
}

void require_same(const std::string& name, const Outcome& ours, std::string_view side,
                  const Outcome& theirs) {
    if (ours == theirs && ours.transitions() > 0) return;
    throw std::runtime_error(fmt::format("{}: greybox computed {}, but {} computed {}", name,
                                         describe(ours), side, describe(theirs)));
}

void time_contest(const Contest& contest, int rounds) {
    std::array<support::Timing, sides.size()> building, running;
    Outcome outcome;
    for (int round = 0; round < rounds; ++round) {
        for (std::size_t side = 0; side < sides.size(); ++side) {
            const Sample sample = in_child([&] { return contest.run[side](1); });
            if (round == 0 && side == 0) outcome = sample.outcome;
            require_same(contest.name, outcome, sides[side], sample.outcome);
            building[side].seconds.push_back(sample.building);
            running[side].seconds.push_back(sample.running);
        }
    }
    const auto each = [&](const support::Timing& timing) {
        return timing.median() * 1e9 / static_cast<double>(outcome.transitions());
    };
    const auto& [ours, theirs, by_hand] = running;
    const double speed = theirs.ratio_to(ours);
    fmt::print("{}, work: {}\n", contest.name, describe(outcome));
    fmt::print("{}, building: {:.3g} ms; SystemC: {:.4g} ms; loop: {:.3g} ms\n", contest.name,
               building[0].median() * 1e3, building[1].median() * 1e3, building[2].median() * 1e3);
    fmt::print(
        "{}, a transition: {:.4g} ns; SystemC: {:.4g} ns; {:.3g} x as fast (target: at least {}, "
        "{})\n",
        contest.name, each(ours), each(theirs), speed, contest.target,
        speed >= contest.target ? "met" : "MISSED");
    fmt::print("{}, a transition: {:.4g} ns; loop: {:.4g} ns; {:.3g} x as fast\n", contest.name,
               each(ours), each(by_hand), by_hand.ratio_to(ours));
}

struct Heap {
    double bytes;        ///< All that the side holds after two laps.
    double allocations;  ///< For each transition of the second lap.
    Outcome outcome;
};

template <class Side, class Workload>
Heap watch_heap(const Workload& workload) {
    const std::int64_t base = support::live_bytes();
    Side side{workload};
    side.run_lap();
    const std::uint64_t warm = side.outcome().transitions();
    const std::size_t before = support::allocations();
    side.run_lap();
    const auto allocations = static_cast<double>(support::allocations() - before);
    const auto bytes = static_cast<double>(support::live_bytes() - base);
    const Outcome outcome = side.outcome();
    return {bytes, allocations / static_cast<double>(outcome.transitions() - warm), outcome};
}

template <class Ours, class Loop, class Workload>
std::array<Heap, 2> count_allocations(const std::string& name, const Workload& workload) {
    const Heap ours = watch_heap<Ours>(workload);
    const Heap theirs = watch_heap<Loop>(workload);
    require_same(name, ours.outcome, "loop", theirs.outcome);
    support::report({name + ", once warm", "allocations a transition", ours.allocations, "loop",
                     theirs.allocations},
                    {ours.allocations - theirs.allocations, "more"});
    return {ours, theirs};
}

void measure_memory(const Size& size) {
    count_allocations<HiSide, loop::HiSide>("hi", size.hi);
    count_allocations<HoldSide, loop::HoldSide>(name_of(size.few), size.few);
    const auto [ours, theirs] =
        count_allocations<HoldSide, loop::HoldSide>(name_of(size.many), size.many);
    count_allocations<GptSide, loop::GptSide>("gpt", size.gpt);

    const auto atomics = static_cast<double>(size.many.atomics);
    const auto report = [&](const char* side, const Heap& heap, std::size_t own,
                            std::optional<double> target) {
        support::report({fmt::format("{}, {}, heap an atomic", name_of(size.many), side), "bytes",
                         heap.bytes / atomics, "its own state", static_cast<double>(own)},
                        {heap.bytes / atomics - static_cast<double>(own), "more", target});
    };
    report("greybox", ours, Holder::own_bytes, 128);
    report("loop", theirs, sizeof(HoldState), std::nullopt);
}

/// False if `part` names nothing. An empty one is every part.
bool run_part(const Size& size, const std::string& part) {
    bool found = false;
    const auto wanted = [&](const std::string& name) {
        const bool matches = part.empty() || part == name;
        found = found || matches;
        return matches;
    };
    for (const Contest& contest : contests(size)) {
        if (wanted("times") || wanted(contest.name)) time_contest(contest, size.rounds);
    }
    if (wanted("memory")) measure_memory(size);
    if (&size == &small) {
        fmt::print("compile time: skipped in a small run\n");
    } else if (wanted("compile")) {
        std::fflush(stdout);
        time_compiler(3);
    }
    return found;
}

/// False if the words name no side of a workload.
bool run_one(const std::string& name, const std::string& side, const std::string& laps) {
    const auto place =
        static_cast<std::size_t>(std::find(sides.begin(), sides.end(), side) - sides.begin());
    if (place == sides.size() || laps.empty() || laps.size() > 5) return false;
    if (laps.find_first_not_of("0123456789") != std::string::npos) return false;
    const int count = std::stoi(laps);
    for (const Contest& contest : contests(full)) {
        if (contest.name != name || count == 0) continue;
        const Sample sample = in_child([&] { return contest.run[place](count); });
        fmt::print("{}, {}: {:.4g} ns a transition; {}\n", name, side,
                   sample.running * 1e9 / static_cast<double>(sample.outcome.transitions()),
                   describe(sample.outcome));
        return true;
    }
    return false;
}

bool obey(const std::vector<std::string>& words) {
    if (words.empty()) return run_part(full, "");
    if (words.size() == 3) return run_one(words[0], words[1], words[2]);
    if (words.size() != 1) return false;
    if (words[0] == "--small") return run_part(small, "");
    if (words[0] != "--help") return run_part(full, words[0]);
    fmt::print("{}", usage);
    return true;
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
    try {
        if (bench::obey({argv + 1, argv + argc})) return 0;
        fmt::print(stderr, "{}", bench::usage);
        return 2;
    } catch (const std::exception& error) {
        fmt::print(stderr, "devs: {}\n", error.what());
        return 1;
    }
}
