// options: -O1
#include <cstdint>
#include <string>
#include <variant>

#include <support/catch.hpp>
#include <support/sanitizer.hpp>

#include "harness.hpp"
#include "reference.hpp"

using namespace random_systems;

namespace {

using DirectWhite = Wired<false, false, true>;
using DirectLocator = Wired<false, true, true>;
using DirectBlack = Wired<true, false, true>;

struct DirectProxies {
    using Any = std::variant<gb::WhiteBox<White>, gb::BlackBox<Black>, gb::WhiteBox<DirectWhite>,
                             gb::WhiteBox<DirectLocator>, gb::BlackBox<DirectBlack>>;

    template <class M>
    static Any black(const std::string& name, const Member& member, Outcome& outcome) {
        M model{member.behaviour, {&outcome}};
        if (member.kind == Kind::black) return gb::black_box(name, std::move(model), member.step);
        return gb::black_box(name, std::move(model), gb::FixedStep{member.step});
    }

    static Any make(const std::string& name, const Member& member, Outcome& outcome) {
        if (member.kind >= Kind::black) {
            return member.direct ? black<DirectBlack>(name, member, outcome)
                                 : black<Black>(name, member, outcome);
        }
        if (member.kind == Kind::locator)
            return gb::white_box(name, DirectLocator{member.behaviour}, member.step);
        if (member.direct) return gb::white_box(name, DirectWhite{member.behaviour}, member.step);
        return gb::white_box(name, White{member.behaviour}, member.step);
    }
};

}  // namespace

TEST_CASE("exact gives the defined result on random systems with direct feedthrough") {
    for (std::uint64_t seed = 0; seed < support::cases(300); ++seed) {
        CAPTURE(seed);
        System system = with_feedthrough(any_system(seed), seed);
        for (Member& member : system.members) {
            if (member.kind == Kind::locator && !member.direct) member.kind = Kind::white;
        }
        const auto observed = Reference(system).run();
        int way = 0;
        for (const Manner& manner : threaded_manners(seed, seed % 5 == 0 ? 2 : 1)) {
            CAPTURE(way++);
            const Result result = Harness<DirectProxies>(system, manner).run();
            REQUIRE(result.outcomes == (manner.observed ? observed : unobserved(observed)));
            REQUIRE(result.statistics.late_events == 0);
        }
        for (const auto strategy : {gb::Strategy::paper, gb::Strategy::conservative}) {
            REQUIRE(each_stretch_once(Harness<DirectProxies>(system, {{strategy}}).run().outcomes));
        }
    }
}
