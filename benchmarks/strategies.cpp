// How many events each strategy delivers late, and how often it gives the defined result.

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include <fmt/format.h>

#include "tests/schedule/harness.hpp"
#include "tests/schedule/reference.hpp"

using namespace random_systems;

namespace {

struct Tally {
    gb::Statistics statistics;
    std::uint64_t equal = 0;
};

Tally measure(const gb::Options& options, int rigidity, std::uint64_t systems) {
    Tally tally;
    for (std::uint64_t seed = 0; seed < systems; ++seed) {
        const System system = four_plus_four(seed, rigidity);
        const Result result = Harness(system, {options}).run();
        tally.statistics += result.statistics;
        if (result.outcomes == unobserved(Reference(system).run())) ++tally.equal;
    }
    return tally;
}

}  // namespace

int main(int argc, char** argv) {
    const std::uint64_t systems = argc > 1 && std::string_view(argv[1]) == "--small" ? 3 : 60;
    bool exact_is_exact = true;
    const auto report = [&](std::string_view name, const gb::Options& options) {
        const Tally similar = measure(options, 1, systems);
        const Tally rigid = measure(options, 10, systems);
        const std::uint64_t equal = similar.equal + rigid.equal;
        fmt::print(
            "{}: {} late with similar steps, {} with black steps 10 times as long; {} "
            "rollbacks; {} of {} runs equal the reference\n",
            name, similar.statistics.late_events, rigid.statistics.late_events,
            similar.statistics.rollbacks + rigid.statistics.rollbacks, equal, 2 * systems);
        if (options.strategy == gb::Strategy::exact && equal != 2 * systems) exact_is_exact = false;
    };
    report("conservative", {gb::Strategy::conservative});
    report("paper, distance zero", {gb::Strategy::paper, Time{}});
    report("paper", {gb::Strategy::paper});
    report("exact", {});
    report("exact, distance 150 ms", {.secure_distance = quantum * 150});
    return exact_is_exact ? EXIT_SUCCESS : EXIT_FAILURE;
}
