// The two short cuts of the kernel: the timing wheel, and unrolled rounds.

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/devs/simulator.hpp>
#include <support/catch.hpp>

namespace gb = greybox;
namespace devs = greybox::devs;
using gb::Time;

namespace {

/// Remembers all that it sees. Its time advances are often zero, and often equal to others'.
struct Gossip {
    gb::Random random;
    devs::In<std::uint64_t> in{};
    devs::Out<std::uint64_t> out{};
    std::uint64_t memory = 0;
    Time wait = Time::from_ticks(1);

    [[nodiscard]] Time time_advance() const { return wait; }
    void output() const { out.send(memory); }
    void internal(Time now) { remember(now.ticks()); }

    void external(Time elapsed) {
        for (const std::uint64_t message : in) memory = memory * 31 + message;
        remember(elapsed.ticks());
    }

    void remember(std::int64_t ticks) {
        memory = memory * 37 + static_cast<std::uint64_t>(ticks);
        wait = Time::from_ticks(random.integer(0, 2));
    }
};

template <class Members>
struct Circle {
    Members members;
    devs::Out<std::uint64_t> out{};

    void couple(devs::Couplings& connect) {
        connect(at<0>().out, at<1>().in);
        connect(at<0>().out, at<2>().in);
        connect(at<1>().out, at<2>().in);
        connect(at<2>().out, at<0>().in);
        connect(at<1>().out, out);
    }

    template <std::size_t I>
    [[nodiscard]] const Gossip& at() const {
        if constexpr (requires { members[I]; }) {
            return members[I];
        } else {
            return std::get<I>(members);
        }
    }
};

template <class Members>
std::vector<std::uint64_t> gossip(std::uint64_t seed) {
    const auto member = [&](std::uint64_t i) { return Gossip{gb::Random{seed, i}}; };
    devs::Simulator simulator{Circle<Members>{{member(0), member(1), member(2)}}};
    const Circle<Members>& circle = simulator.model();
    std::vector<std::uint64_t> seen;
    simulator.observe(circle.out,
                      [&](Time /*now*/, std::uint64_t value) { seen.push_back(value); });
    for (int end = 0; end < 3000; end += 7) {
        simulator.run_until(Time::from_ticks(end));
        if (end % 2 == 0) simulator.step();
    }
    seen.push_back(circle.template at<0>().memory);
    seen.push_back(circle.template at<2>().memory);
    return seen;
}

}  // namespace

TEST_CASE("unrolled rounds give what the general ones give") {
    using Unrolled = std::tuple<Gossip, Gossip, Gossip>;
    STATIC_REQUIRE(std::is_same_v<devs::detail::LineupOf<Circle<Unrolled>>,
                                  devs::detail::List<Gossip, Gossip, Gossip>>);
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
        REQUIRE(gossip<Unrolled>(seed) == gossip<std::vector<Gossip>>(seed));
    }
}

TEST_CASE("the agenda agrees with a search of all atomics") {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        gb::Random random{seed};
        const auto count = random.integer<std::uint32_t>(13, 600);
        const int widest = random.integer(0, 50);
        std::vector<devs::detail::Atom> atoms(count);
        devs::detail::Agenda agenda;
        agenda.reset(atoms);
        Time now;
        const auto schedule = [&](std::uint32_t i) {
            const std::int64_t range = std::int64_t{1} << random.integer(0, widest);
            const Time next = random.bernoulli(0.1)
                                  ? gb::never
                                  : now + Time::from_ticks(random.integer<std::int64_t>(1, range));
            if (std::exchange(atoms[i].next, next) != next) agenda.enter(i, next);
        };
        for (int round = 0; round < 500; ++round) {
            for (int i = random.integer(0, 4); i > 0; --i)
                schedule(random.integer<std::uint32_t>(0, count - 1));
            Time first = gb::never;
            for (const auto& atom : atoms) first = std::min(first, atom.next);
            REQUIRE(agenda.first() == first);
            // A host may inject before the next event.
            if (first == gb::never || random.bernoulli(0.2)) continue;

            now = first;
            std::vector<std::uint32_t> due;
            for (std::uint32_t i = 0; i < count; ++i) {
                if (atoms[i].next == now) due.push_back(i);
            }
            std::vector<std::uint32_t> taken(count);
            taken.resize(static_cast<std::size_t>(agenda.take(now, taken.data()) - taken.data()));
            REQUIRE(taken == due);
            for (const std::uint32_t i : due) schedule(i);
        }
    }
}
