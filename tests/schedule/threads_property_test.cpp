// options: -O1
// sanitizer: thread
#include <cstdint>

#include <support/catch.hpp>
#include <support/sanitizer.hpp>

#include "harness.hpp"
#include "reference.hpp"

using namespace random_systems;

TEST_CASE("exact gives the same bits on 1, 2 and 4 threads") {
    std::uint64_t rollbacks = 0;
    for (std::uint64_t seed = 0; seed < support::cases(200); ++seed) {
        const System system = any_system(seed);
        const auto observed = Reference(system).run();
        for (const std::uint32_t threads : {1U, 2U, 4U}) {
            int way = 0;
            for (const Manner& manner : threaded_manners(seed, threads)) {
                CAPTURE(seed, threads, way++);
                const Result result = Harness(system, manner).run();
                REQUIRE(result.outcomes == (manner.observed ? observed : unobserved(observed)));
                REQUIRE(result.statistics.late_events == 0);
                if (threads > 1) rollbacks += result.statistics.rollbacks;
            }
        }
    }
    CHECK(rollbacks > support::cases(1000));
}
