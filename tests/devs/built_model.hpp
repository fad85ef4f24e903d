#pragma once

// A random model in the library's terms, and the ways in which a host may run it.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <vector>

#include <greybox/devs/simulator.hpp>

#include "random_model.hpp"

namespace random_model {

namespace devs = greybox::devs;
using greybox::Time;

inline Time to_time(Millis millis) {
    return millis == forever ? greybox::never : Time{std::chrono::milliseconds{millis}};
}

inline Millis to_millis(Time time) {
    return time.ticks() / to_time(1).ticks();
}

using Inputs = std::array<devs::In<Value>, 2>;
using Outputs = std::array<devs::Out<Value>, 2>;

template <Kind K>
struct Hasher {
    Brain brain;
    Inputs in{};
    Outputs out{};

    void start(Time now) { brain.draw(to_millis(now)); }
    [[nodiscard]] Time time_advance() const { return to_time(brain.advance); }
    void output() const {
        brain.output([&](std::size_t port, Value value) { out[port].send(value); });
    }
    void internal(Time now) { brain.internal(to_millis(now)); }
    void external(Time elapsed, Time now) {
        brain.external(bags(), to_millis(elapsed), to_millis(now));
    }
    void confluent(Time elapsed, Time now)
        requires(K == Kind::custom_confluent)
    {
        brain.confluent(bags(), to_millis(elapsed), to_millis(now));
    }

    [[nodiscard]] Bags bags() const {
        return {std::vector(in[0].begin(), in[0].end()), std::vector(in[1].begin(), in[1].end())};
    }
};

using Plain = Hasher<Kind::plain>;
using Custom = Hasher<Kind::custom_confluent>;

struct Level {
    const Spec* spec;
    Inputs in{};
    Outputs out{};
    std::vector<Plain> plain{};
    std::vector<Level> levels{};
    std::vector<Custom> custom{};

    static Level of(const Spec& whole) {
        Level level{&whole};
        for (const Spec& part : whole.parts) {
            const Brain brain{part.seed, part.sees_order};
            if (part.kind == Kind::plain) level.plain.push_back({brain});
            if (part.kind == Kind::coupled) level.levels.push_back(of(part));
            if (part.kind == Kind::custom_confluent) level.custom.push_back({brain});
        }
        return level;
    }

    template <class Use>
    void for_each_part(Use use) const {
        for (const Plain& part : plain) use(part);
        for (const Level& part : levels) use(part);
        for (const Custom& part : custom) use(part);
    }

    void couple(devs::Couplings& connect) const {
        std::vector<const Inputs*> ins;
        std::vector<const Outputs*> outs;
        for_each_part([&](const auto& part) {
            ins.push_back(&part.in);
            outs.push_back(&part.out);
        });
        for (const auto& [from, to] : spec->links) {
            if (from.part == own) {
                connect(in[from.port], (*ins[to.part])[to.port]);
            } else if (to.part == own) {
                connect((*outs[from.part])[from.port], out[to.port]);
            } else {
                connect((*outs[from.part])[from.port], (*ins[to.part])[to.port]);
            }
        }
    }

    [[nodiscard]] std::size_t select(const devs::Imminent& imminent) const {
        return spec->select({imminent.begin(), imminent.end()});
    }

    /// They stay where they are when the level is moved.
    void find_brains(std::vector<const Brain*>& brains) const {
        for_each_part([&](const auto& part) {
            if constexpr (requires { part.brain; }) {
                brains.push_back(&part.brain);
            } else {
                part.find_brains(brains);
            }
        });
    }
};

inline std::vector<Value> states_of(const std::vector<const Brain*>& brains) {
    std::vector<Value> states;
    for (const Brain* brain : brains) states.push_back(brain->hash);
    return states;
}

enum class Way {
    plain,  // with nothing looking on, so the outputs are not seen
    observed,
    sliced,    // observed, in many calls
    by_round,  // with collect and advance
    joined,    // the same, but it collects before it injects, as a co-simulation does
};

/// `in` and `out` give a port of the top model by its number.
template <class M, class In, class Out>
Result drive(devs::Simulator<M>& simulator, const Case& given, Way way, In in, Out out) {
    Result result;
    for (std::size_t port = 0; port < 2 && (way == Way::observed || way == Way::sliced); ++port) {
        simulator.observe(*out(port), [&result, port](Time now, Value value) {
            result.outputs[port].emplace_back(to_millis(now), value);
        });
    }
    const auto run_until = [&](Time end) {
        while (way >= Way::by_round && simulator.next_time() <= end) {
            for (std::size_t port = 0; port < 2; ++port) {
                for (const Value value : simulator.collect(*out(port))) {
                    result.outputs[port].emplace_back(to_millis(simulator.time()), value);
                }
            }
            simulator.step();
        }
        const Time slice = std::chrono::microseconds{500};
        while (way == Way::sliced && simulator.time() + slice < end) {
            simulator.run_until(simulator.time() + slice);
        }
        simulator.run_until(end);
    };
    for (const Injection& injection : given.injections) {
        const Time when = to_time(injection.time);
        run_until(when - Time::from_ticks(injection.afterwards ? 0 : 1));
        if (way == Way::joined && simulator.next_time() == when) (void)simulator.collect(*out(0));
        for (std::size_t port = 0; port < 2; ++port) {
            for (const Value value : injection.bags[port]) simulator.inject(when, *in(port), value);
        }
    }
    run_until(to_time(horizon));
    return result;
}

inline devs::Options options_for(bool classic) {
    return {classic ? devs::Formalism::classic : devs::Formalism::parallel};
}

/// With `marks`, the run is traced.
inline Result run_nested(const Case& given, bool classic, Way way, Marks* marks = nullptr) {
    devs::Simulator simulator{Level::of(given.top), options_for(classic)};
    const Level& top = simulator.model();
    std::vector<const Brain*> brains;
    top.find_brains(brains);
    if (marks != nullptr) {
        marks->resize(brains.size());
        simulator.trace([&](const devs::Transition& made) {
            const Brain* brain = made.model<Plain>() != nullptr ? &made.model<Plain>()->brain
                                                                : &made.model<Custom>()->brain;
            const auto number = std::find(brains.begin(), brains.end(), brain) - brains.begin();
            (*marks)[static_cast<std::size_t>(number)].push_back(
                {static_cast<Value>(to_millis(made.time)), static_cast<Value>(made.kind),
                 static_cast<Value>(to_millis(made.elapsed)), brain->hash});
        });
    }
    Result result = drive(
        simulator, given, way, [&](std::size_t port) { return &top.in[port]; },
        [&](std::size_t port) { return &top.out[port]; });
    result.states = states_of(brains);
    return result;
}

}  // namespace random_model
