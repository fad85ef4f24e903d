// options: -O1

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/devs/network.hpp>

#include "built_model.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"
#include "textbook.hpp"

using namespace random_model;

namespace {

/// For each port of a model, the ports of atomics that it stands for.
struct Rim {
    std::array<std::vector<End>, 2> in, out;
};

/// Adds a model's atomics and inner couplings to `flat`.
Rim flatten(const Spec& spec, Spec& flat) {
    Rim rim;
    if (spec.kind != Kind::coupled) {
        for (std::size_t port = 0; port < 2; ++port) {
            rim.in[port] = rim.out[port] = {End{flat.parts.size(), port}};
        }
        flat.parts.push_back(spec);
        return rim;
    }
    std::vector<Rim> parts;
    for (const Spec& part : spec.parts) parts.push_back(flatten(part, flat));
    for (const auto& [from, to] : spec.links) {
        if (from.part == own) {
            for (const End sink : parts[to.part].in[to.port]) rim.in[from.port].push_back(sink);
            continue;
        }
        for (const End source : parts[from.part].out[from.port]) {
            if (to.part == own) {
                rim.out[to.port].push_back(source);
                continue;
            }
            for (const End sink : parts[to.part].in[to.port]) flat.links.emplace_back(source, sink);
        }
    }
    return rim;
}

/// The atomic that the nested Select functions lead to. `first` is the model's first atomic.
std::size_t select_nested(const Spec& spec, std::size_t first, const devs::Imminent& imminent) {
    if (spec.kind != Kind::coupled) return first;
    std::vector<std::size_t> places, firsts;
    for (const Spec& part : spec.parts) {
        const auto found = std::lower_bound(imminent.begin(), imminent.end(), first);
        const std::size_t end = first + part.atomics();
        if (found != imminent.end() && *found < end) places.push_back(firsts.size());
        firsts.push_back(std::exchange(first, end));
    }
    const std::size_t chosen = spec.select(places);
    return select_nested(spec.parts[chosen], firsts[chosen], imminent);
}

/// Nothing if two paths join the same ports, because one level cannot couple them twice.
std::optional<Result> run_flat(const Case& given, bool classic) {
    Spec flat;
    const Rim rim = flatten(given.top, flat);
    devs::Network network;
    std::vector<const Brain*> brains;
    std::vector<const Inputs*> ins;
    std::vector<const Outputs*> outs;
    for (const Spec& part : flat.parts) {
        const auto add = [&](auto atomic) {
            const auto& added = network.add(std::to_string(brains.size()), atomic);
            brains.push_back(&added.brain);
            ins.push_back(&added.in);
            outs.push_back(&added.out);
        };
        part.kind == Kind::plain ? add(Plain{{part.seed}}) : add(Custom{{part.seed}});
    }
    const std::array in{&network.add_input<Value>("a"), &network.add_input<Value>("b")};
    const std::array out{&network.add_output<Value>("c"), &network.add_output<Value>("d")};
    for (std::size_t port = 0; port < 2; ++port) {
        for (const End sink : rim.in[port]) flat.links.emplace_back(End{own, port}, sink);
        for (const End source : rim.out[port]) flat.links.emplace_back(source, End{own, port});
    }
    for (const Link& link : flat.links) {
        if (std::count(flat.links.begin(), flat.links.end(), link) > 1) return std::nullopt;
        const auto [from, to] = link;
        if (from.part == own) {
            network.connect(*in[from.port], (*ins[to.part])[to.port]);
        } else if (to.part == own) {
            network.connect((*outs[from.part])[from.port], *out[to.port]);
        } else {
            network.connect((*outs[from.part])[from.port], (*ins[to.part])[to.port]);
        }
    }
    network.set_select(
        [&](const devs::Imminent& imminent) { return select_nested(given.top, 0, imminent); });
    devs::Simulator simulator{std::move(network), options_for(classic)};
    Result result = drive(
        simulator, given, Way::observed, [&](std::size_t port) { return in[port]; },
        [&](std::size_t port) { return out[port]; });
    result.states = states_of(brains);
    return result;
}

}  // namespace

TEST_CASE("random nested models agree with the textbook simulator, however they are run") {
    const bool classic = GENERATE(false, true);
    unsigned small = 0, large = 0, twins = 0;
    std::array<unsigned, 4> kinds{};
    for (Value seed = 0; seed < support::cases(1000); ++seed) {
        CAPTURE(classic, seed);
        const Case given(seed, {.self_links = !classic});
        Marks expected_marks, marks;
        const Result expected = run_textbook(given, classic, expected_marks);

        REQUIRE(run_nested(given, classic, Way::observed, &marks) == expected);
        REQUIRE(marks == expected_marks);
        REQUIRE(run_nested(given, classic, Way::plain).states == expected.states);
        for (const Way way : {Way::observed, Way::sliced, Way::by_round}) {
            CAPTURE(way);
            REQUIRE(run_nested(given, classic, way) == expected);
        }
        if (const auto flat = run_flat(given, classic)) {
            REQUIRE(*flat == expected);
            twins += seed % 4 != 0 ? 1U : 0U;
        }

        small += marks.size() <= 4 ? 1U : 0U;
        large += marks.size() > 20 ? 1U : 0U;
        for (const auto& of_atomic : marks) {
            for (const Mark& mark : of_atomic) ++kinds[mark[1]];
        }
    }
    // The models cover what they are meant to: a scanned agenda and a wheel, and every transition.
    CHECK(small > support::cases(100));
    CHECK(large > support::cases(50));
    CHECK(twins > support::cases(300));
    CHECK(kinds[1] > support::cases(10'000));
    CHECK(kinds[2] > support::cases(10'000));
    CHECK((classic ? kinds[3] == 0 : kinds[3] > support::cases(5'000)));
}
