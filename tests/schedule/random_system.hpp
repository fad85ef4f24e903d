#pragma once

// Random systems of models that remember everything: any difference in a step's bounds, in an
// input, or in the order of events changes all that the model does from then on.

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/core/time.hpp>

namespace random_systems {

using greybox::never;
using greybox::Step;
using greybox::Time;

inline std::uint64_t mix(std::uint64_t a, std::uint64_t b) {
    std::uint64_t x = (a ^ (b + 0x9e3779b97f4a7c15U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 29U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 32U);
}

inline std::uint64_t mix(std::uint64_t a, Time time) {
    return mix(a, static_cast<std::uint64_t>(time.ticks()));
}

/// All times are multiples of this, so that many things happen at once.
inline constexpr Time quantum = Time::from_ticks(Time::ticks_per_second / 1000);

struct Dice {
    std::uint64_t state;
    std::uint64_t below(std::uint64_t bound) { return (state = mix(state, bound)) % bound; }
    bool percent(std::uint64_t chance) { return below(100) < chance; }
};

enum class Kind : unsigned char { white, locator, black, fixed_black };

struct Event {
    std::uint64_t value;
    std::uint64_t hops;  // how many more replies it may cause
    friend bool operator==(const Event&, const Event&) = default;
};

struct Sent {
    std::size_t port;
    Event event;
};

/// What a model does, with no port in it.
struct Behaviour {
    std::uint64_t memory = 0;
    std::uint64_t send_percent = 0;
    bool announces = false;

    /// Its outputs depend on time alone, so that after a rollback it sends the same again.
    bool stubborn = false;

    std::array<std::uint64_t, 2> inputs{};
    std::uint64_t output = 0;
    std::uint64_t received = 0;
    Time alarm = never;
    std::vector<Sent> sent{};

    void start(Time now) {
        memory = mix(mix(mix(memory, now), inputs[0]), inputs[1]);
        act(now);
    }

    /// Where a model that locates events ends this step.
    [[nodiscard]] Time locate(Step step) const {
        Dice dice{mix(mix(memory, step.end), inputs[0])};
        const auto quanta =
            static_cast<std::uint64_t>((step.end - step.start).ticks() / quantum.ticks());
        return quanta > 1 && dice.percent(30) ? step.start + quantum * (1 + dice.below(quanta))
                                              : step.end;
    }

    void step(Step step) {
        memory = mix(mix(mix(mix(memory, step.start), step.end), inputs[0]), inputs[1]);
        act(step.end);
    }

    void feed_through(std::uint64_t input) { output = mix(memory, input); }

    void receive(Time now, std::size_t port, Event event) {
        memory = mix(mix(mix(mix(memory, now), port), event.value), inputs[0]);
        ++received;
        if (stubborn) return;
        output = memory;
        Dice dice{memory};
        if (event.hops > 0 && dice.percent(30)) {
            sent.push_back({dice.below(2), {memory, event.hops - 1}});
        }
    }

private:
    void act(Time now) {
        Dice dice{stubborn ? mix(1, now) : memory};
        output = stubborn ? static_cast<std::uint64_t>(now.ticks() / quantum.ticks() / 50) : memory;
        while (dice.percent(send_percent))
            sent.push_back({dice.below(2), {dice.state, dice.below(4)}});
        if (announces && (alarm == never || alarm <= now))
            alarm = now + quantum * (1 + dice.below(300));
    }
};

struct Member {
    Kind kind;
    Time step;
    Behaviour behaviour;
    bool direct = false;  // its output follows its first input within the instant
};

struct Wire {
    bool sampled;
    std::size_t from, from_port, to, to_port;
};

struct HostAction {
    enum class What : unsigned char { send, set_input, set_step, set_state };
    Time time;
    What what;
    std::size_t model;
    std::uint64_t value;

    [[nodiscard]] Time step() const { return quantum * (1 + value % 100); }
};

struct System {
    std::vector<Member> members;
    std::vector<Wire> wires;
    std::vector<HostAction> host;  // by time
    Time end;

    [[nodiscard]] bool driven(std::size_t model, std::size_t port) const {
        for (const Wire& wire : wires) {
            if (wire.sampled && wire.to == model && wire.to_port == port) return true;
        }
        return false;
    }

    /// Unless it would be a second driver or the same wire again.
    void add(const Wire& wire) {
        if (wire.sampled && driven(wire.to, wire.to_port)) return;
        for (const Wire& other : wires) {
            if (!other.sampled && !wire.sampled && other.from == wire.from && other.to == wire.to &&
                other.from_port == wire.from_port && other.to_port == wire.to_port) {
                return;
            }
        }
        wires.push_back(wire);
    }
};

inline void add_host_actions(System& system, Dice& dice) {
    using What = HostAction::What;
    for (Time time; time < system.end; time += quantum * (1 + dice.below(900))) {
        const HostAction action{time, static_cast<What>(dice.below(4)),
                                dice.below(system.members.size()), dice.state};
        const Kind kind = system.members[action.model].kind;
        if (action.what == What::set_input && system.driven(action.model, 0)) continue;
        if (action.what == What::set_step && kind == Kind::fixed_black) continue;
        if (action.what == What::set_state && kind >= Kind::black) continue;
        system.host.push_back(action);
    }
}

/// 1 to 16 models of every kind, with steps from 1 to 1,000 quanta, wired at random.
inline System any_system(std::uint64_t seed, bool with_events = true) {
    static constexpr std::array<int, 14> steps{1,  2,  3,  7,   10,  20,  25,
                                               30, 50, 70, 100, 250, 500, 1000};
    Dice dice{mix(seed, 1)};
    System system;
    system.end = quantum * (1000 + dice.below(1100));
    const std::size_t count = 1 + dice.below(16);
    for (std::size_t i = 0; i < count; ++i) {
        const auto kind = static_cast<Kind>(dice.below(4));
        const int step = steps[dice.below(steps.size())];
        const bool gridless = (kind == Kind::white || kind == Kind::black) && dice.percent(10);
        system.members.push_back({kind,
                                  gridless ? never : quantum * step,
                                  {.memory = dice.state,
                                   .send_percent = dice.below(step < 10 ? 5 : 50),
                                   .announces = kind != Kind::fixed_black && dice.percent(25),
                                   .stubborn = dice.percent(25)}});
    }
    for (std::size_t i = dice.below(3 * count + 1); i > 0; --i) {
        const bool sampled = !with_events || dice.percent(50);
        system.add({sampled, dice.below(count), dice.below(2), dice.below(count), dice.below(2)});
    }
    if (with_events && dice.percent(50)) add_host_actions(system, dice);
    return system;
}

/// Gives many members direct feedthrough, but so that it runs from later places to earlier ones.
inline System with_feedthrough(System system, std::uint64_t seed) {
    Dice dice{mix(seed, 3)};
    for (Member& member : system.members) member.direct = dice.percent(60);
    for (const Wire& wire : system.wires) {
        if (wire.sampled && wire.to_port == 0 && wire.from <= wire.to &&
            system.members[wire.from].direct) {
            system.members[wire.to].direct = false;
        }
    }
    return system;
}

/// Four white and four black boxes joined by events. `rigidity` stretches the black boxes' steps.
inline System four_plus_four(std::uint64_t seed, int rigidity) {
    Dice dice{mix(seed, 2)};
    System system;
    system.end = quantum * 10000;
    for (std::size_t i = 0; i < 8; ++i) {
        const Time step = quantum * (50 + dice.below(100));
        system.members.push_back({i < 4 ? Kind::white : Kind::black,
                                  i < 4 ? step : step * rigidity,
                                  {.memory = dice.state, .send_percent = 15}});
    }
    for (std::size_t i = 0; i < 16; ++i) {
        const std::size_t from = i / 2;
        system.add({false, from, i % 2, (from + 1 + dice.below(7)) % 8, dice.below(2)});
    }
    return system;
}

struct Seen {
    Time time;
    std::uint64_t value;
    friend bool operator==(const Seen&, const Seen&) = default;
};

/// An output that is stamped again with the same time and value is no news.
inline void note(std::vector<Seen>& outputs, Seen seen) {
    if (outputs.empty() || outputs.back() != seen) outputs.push_back(seen);
}

/// All that can be known of one model after a run.
struct Outcome {
    std::uint64_t memory = 0;
    std::uint64_t output = 0;
    std::vector<Step> steps;                  // of a black box
    std::vector<Seen> outputs;                // if observed
    std::array<std::vector<Seen>, 2> events;  // if observed
    friend bool operator==(const Outcome&, const Outcome&) = default;
};

}  // namespace random_systems
