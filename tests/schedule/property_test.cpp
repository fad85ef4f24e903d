// options: -O1
#include <algorithm>
#include <cstdint>

#include <support/catch.hpp>
#include <support/sanitizer.hpp>

#include "harness.hpp"
#include "reference.hpp"

using namespace random_systems;

namespace {

Result run(const System& system, const Manner& manner) {
    return Harness(system, manner).run();
}

}  // namespace

TEST_CASE("exact gives the defined result on random systems, however it is run") {
    gb::Statistics near;
    gb::Statistics far;
    for (std::uint64_t seed = 0; seed < support::cases(1000); ++seed) {
        CAPTURE(seed);
        const System system = any_system(seed);
        const auto observed = Reference(system).run();
        const auto expected = unobserved(observed);
        int way = 0;
        for (const Manner& manner : exact_manners(seed)) {
            CAPTURE(way++);
            const Result result = run(system, manner);
            REQUIRE(result.outcomes == (manner.observed ? observed : expected));
            REQUIRE(result.statistics.late_events == 0);
            REQUIRE(each_stretch_once(result.outcomes));
            (manner.options.secure_distance ? far : near) += result.statistics;
        }
    }
    // The systems must have put rollback and revocation to work.
    CHECK(near.rollbacks > support::cases(10000));
    CHECK(near.revoked_events > support::cases(1000));
    CHECK(far.rollbacks > near.rollbacks);
    CHECK(far.revoked_events > near.revoked_events);
}

TEST_CASE("conservative is exact where all connections are sampled, and takes no checkpoint") {
    for (std::uint64_t seed = 0; seed < support::cases(200); ++seed) {
        CAPTURE(seed);
        System system = any_system(seed, false);
        const Result result = run(system, {{.strategy = gb::Strategy::conservative}, true});
        auto expected = Reference(system).run();
        for (std::size_t i = 0; i < expected.size(); ++i) {
            // With no checkpoint, a model that locates events is past the end of the run.
            if (system.members[i].kind == Kind::locator)
                expected[i].memory = result.outcomes[i].memory;
        }
        REQUIRE(result.outcomes == expected);
        REQUIRE(result.statistics.checkpoints == 0);
    }
}

TEST_CASE("the inexact strategies end, run each stretch once, and report each late event") {
    for (std::uint64_t seed = 0; seed < support::cases(300); ++seed) {
        for (const auto strategy : {gb::Strategy::paper, gb::Strategy::conservative}) {
            CAPTURE(seed, strategy);
            std::uint64_t reported = 0;
            const gb::Options options{.strategy = strategy,
                                      .on_late = [&](const gb::LateEvent& late) {
                                          if (late.due <= late.model_time) ++reported;
                                      }};
            const System system = any_system(seed);
            const Result result = run(system, {options, seed % 2 == 0});
            REQUIRE(each_stretch_once(result.outcomes));
            REQUIRE(reported == result.statistics.late_events);
        }
    }
}

TEST_CASE("paper is exact where there are white boxes only") {
    for (std::uint64_t seed = 0; seed < support::cases(200); ++seed) {
        CAPTURE(seed);
        System system = any_system(seed);
        for (Member& member : system.members) {
            if (member.kind >= Kind::black) member.kind = Kind::white;
        }
        const Result result = run(system, {{.strategy = gb::Strategy::paper}, true});
        REQUIRE(result.outcomes == Reference(system).run());
    }
}

TEST_CASE("the secure distance of the paper makes fewer events late than none") {
    const int rigidity = GENERATE(1, 10);
    std::uint64_t with = 0;
    std::uint64_t without = 0;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        const System system = four_plus_four(seed, rigidity);
        with += run(system, {{gb::Strategy::paper}}).statistics.late_events;
        without += run(system, {{gb::Strategy::paper, Time{}}}).statistics.late_events;
    }
    CHECK(with > 0);
    CHECK(with < without);
}
