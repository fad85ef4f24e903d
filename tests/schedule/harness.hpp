#pragma once

// Runs a random system in a console.

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/greybox.hpp>

#include "random_system.hpp"

namespace random_systems {

namespace gb = greybox;

/// A black box acts on the outside world: this is what it leaves there.
struct Footprints {
    Outcome* outcome;
    std::unique_ptr<int> not_copyable = nullptr;
};

struct NoFootprints {};

template <bool Black, bool Locates, bool Direct = false>
struct Wired {
    Behaviour behaviour;
    std::conditional_t<Black, Footprints, NoFootprints> footprints{};
    std::array<gb::Input<std::uint64_t>, 2> in{0U, 0U};
    gb::Output<std::uint64_t> out{};
    std::array<gb::EventInput<Event>, 2> events_in{};
    std::array<gb::EventOutput<Event>, 2> events_out{};

    void start(Time now) {
        behaviour.inputs = {*in[0], *in[1]};
        behaviour.start(now);
        put_out();
    }

    auto step(Step step) {
        behaviour.inputs = {*in[0], *in[1]};
        if constexpr (Locates) step.end = behaviour.locate(step);
        if constexpr (Black) footprints.outcome->steps.push_back(step);
        behaviour.step(step);
        put_out();
        if constexpr (Locates) return step.end;
    }

    void feedthrough(Time /*now*/)
        requires Direct
    {
        behaviour.feed_through(in[0]);
        out = behaviour.output;
    }

    void dependencies(auto& depends) { depends(out, in[0]); }

    void on_event(Time now) {
        const std::size_t port = events_in[0] ? 0 : 1;
        behaviour.receive(now, port, *events_in[port]);
        put_out();
    }

    [[nodiscard]] Time next_event() const { return behaviour.alarm; }

    void put_out() {
        out = behaviour.output;
        for (const Sent& sent : behaviour.sent) events_out[sent.port].send(sent.event);
        behaviour.sent.clear();
        if constexpr (Black) footprints.outcome->memory = behaviour.memory;
    }
};

using White = Wired<false, false>;
using Locator = Wired<false, true>;
using Black = Wired<true, false>;

/// Makes the proxies, with no step control.
struct PlainProxies {
    using Any = std::variant<gb::WhiteBox<White>, gb::WhiteBox<Locator>, gb::BlackBox<Black>>;

    static Any make(const std::string& name, const Member& member, Outcome& outcome) {
        if (member.kind == Kind::white)
            return gb::white_box(name, White{member.behaviour}, member.step);
        if (member.kind == Kind::locator)
            return gb::white_box(name, Locator{member.behaviour}, member.step);
        Black black{member.behaviour, {&outcome}};
        if (member.kind == Kind::black) return gb::black_box(name, std::move(black), member.step);
        return gb::black_box(name, std::move(black), gb::FixedStep{member.step});
    }
};

struct Manner {
    gb::Options options{};
    bool observed = false;
    Time slice = never;   // the length of each `run_until`
    bool peek = false;    // read every state after each
    bool pinned = false;  // every third model, to the threads in turn
};

struct Result {
    std::vector<Outcome> outcomes;
    gb::Statistics statistics;
};

template <class Proxies = PlainProxies>
class Harness {
public:
    Harness(const System& system, const Manner& manner)
        : system_(system),
          manner_(manner),
          outcomes_(system.members.size()),
          console_{manner.options} {
        for (std::size_t i = 0; i < outcomes_.size(); ++i) {
            proxies_.push_back(Proxies::make(std::to_string(i), system.members[i], outcomes_[i]));
            with(i, [&](const auto& proxy) {
                if (manner.pinned && i % 3 == 0)
                    proxy.pin(static_cast<std::uint32_t>(i + 1) % manner.options.threads);
                add(proxy, outcomes_[i]);
            });
        }
        for (const Wire& wire : system.wires) {
            with(wire.from, [&](const auto& from) {
                with(wire.to, [&](const auto& to) { connect(wire, from, to); });
            });
        }
    }

    Result run() {
        for (const HostAction& action : system_.host) {
            run_until(action.time);
            with(action.model, [&](const auto& proxy) { apply(action, proxy); });
        }
        run_until(system_.end);
        read_states();
        return {outcomes_, console_.statistics()};
    }

private:
    using Value = std::uint64_t;

    template <class Proxy>
    static constexpr bool is_white =
        std::remove_cvref_t<decltype(*gb::detail::HandleAccess::box(std::declval<Proxy>()))>::white;

    template <class Use>
    void with(std::size_t i, Use&& use) {
        std::visit(use, proxies_[i]);
    }

    template <class P, class Proxy>
    static auto port(const Proxy& proxy, const char* name, std::size_t i) {
        return proxy.template port<P>(fmt::format("{}[{}]", name, i));
    }

    template <class Proxy>
    static auto output(const Proxy& proxy) {
        return proxy.template port<gb::Output<Value>>("out");
    }

    template <class Proxy>
    void add(const Proxy& proxy, Outcome& outcome) {
        console_.add(proxy);
        if (!manner_.observed) return;
        console_.observe(output(proxy), [&outcome](Time time, Value value) {
            note(outcome.outputs, {time, value});
        });
        for (std::size_t i = 0; i < 2; ++i) {
            console_.observe(port<gb::EventOutput<Event>>(proxy, "events_out", i),
                             [&outcome, i](Time time, const Event& event) {
                                 outcome.events[i].push_back({time, event.value});
                             });
        }
    }

    template <class From, class To>
    void connect(const Wire& wire, const From& from, const To& to) {
        if (wire.sampled) {
            console_.add(gb::connect(output(from), port<gb::Input<Value>>(to, "in", wire.to_port)));
        } else {
            console_.add(
                gb::connect(port<gb::EventOutput<Event>>(from, "events_out", wire.from_port),
                            port<gb::EventInput<Event>>(to, "events_in", wire.to_port)));
        }
    }

    template <class Proxy>
    void apply(const HostAction& action, const Proxy& proxy) {
        using enum HostAction::What;
        if (action.what == send)
            port<gb::EventInput<Event>>(proxy, "events_in", 0).send({action.value, 2});
        if (action.what == set_input) port<gb::Input<Value>>(proxy, "in", 0).set(action.value);
        if (action.what == set_step) proxy.set_step_size(action.step());
        if constexpr (is_white<Proxy>) {
            if (action.what != set_state) return;
            proxy.set_state([&](auto& model) { model.behaviour.memory = action.value; });
        }
    }

    void run_until(Time end) {
        do {
            console_.run_until(std::min(end, console_.time() + manner_.slice));
            if (manner_.peek) read_states();
        } while (console_.time() < end);
    }

    void read_states() {
        for (std::size_t i = 0; i < outcomes_.size(); ++i) {
            with(i, [&]<class Proxy>(const Proxy& proxy) {
                outcomes_[i].output = output(proxy).get();
                if constexpr (is_white<Proxy>) outcomes_[i].memory = proxy.state().behaviour.memory;
            });
        }
    }

    const System& system_;
    Manner manner_;
    std::vector<Outcome> outcomes_;
    std::vector<typename Proxies::Any> proxies_;
    gb::Console console_;
};

/// Without what only observers see.
inline std::vector<Outcome> unobserved(std::vector<Outcome> outcomes) {
    for (Outcome& outcome : outcomes) {
        outcome.outputs.clear();
        outcome.events = {};
    }
    return outcomes;
}

/// Ways to run a system that must all give the defined result.
inline std::vector<Manner> exact_manners(std::uint64_t seed) {
    Dice dice{seed};
    const gb::Options ahead{.secure_distance = quantum * (1 + dice.below(300))};
    const Time slice = quantum * (1 + dice.below(60));
    return {{},      {{}, true},    {{}, false, slice, true},
            {ahead}, {ahead, true}, {ahead, false, slice, true}};
}

/// The same ways on several threads. With no threshold, every step leaves the host's thread.
inline std::vector<Manner> threaded_manners(std::uint64_t seed, std::uint32_t threads) {
    std::vector<Manner> manners = exact_manners(seed);
    for (Manner& manner : manners) {
        manner.options.threads = threads;
        manner.options.parallel_threshold = std::chrono::nanoseconds(seed % 4 == 3 ? 150 : 0);
        manner.pinned = seed % 8 == 0;
    }
    return manners;
}

/// Whether each step starts where the one before it ended.
inline bool each_stretch_once(const std::vector<Outcome>& outcomes) {
    for (const Outcome& outcome : outcomes) {
        Time reached;
        for (const Step& step : outcome.steps) {
            if (step.start != reached || step.end <= step.start) return false;
            reached = step.end;
        }
    }
    return true;
}

}  // namespace random_systems
