#pragma once

// The defined result, computed the slow and obvious way: all models go from instant to instant
// together. It shares no code with the scheduler.

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "random_system.hpp"

namespace random_systems {

/// How the reference steps a behaviour when no step control is in the way.
struct Plain {
    Behaviour behaviour;
    Kind kind;

    explicit Plain(const Member& member) : behaviour(member.behaviour), kind(member.kind) {}

    Behaviour& get() { return behaviour; }
    [[nodiscard]] bool locates() const { return kind == Kind::locator; }
    void start(Time /*now*/) {}
    void restart(Time /*now*/) {}
    Time plan(Step step) { return std::min(step.end, behaviour.alarm); }

    Time advance(Step step) {
        if (locates()) step.end = behaviour.locate(step);
        behaviour.step(step);
        return step.end;
    }
};

template <class Subject = Plain>
class Reference {
public:
    explicit Reference(System system) : system_(std::move(system)) {
        for (const Member& member : system_.members)
            models_.push_back({Subject(member), member.step});
    }

    std::vector<Outcome> run() {
        std::vector<bool> started(models_.size(), false);
        for (std::size_t i = 0; i < models_.size(); ++i) start(i, started);
        auto action = system_.host.begin();
        for (Time now; now <= system_.end;) {
            for (std::size_t i = 0; i < models_.size(); ++i) {
                if (models_[i].open && models_[i].end == now) end_step(i, now);
            }
            exchange_events(now);
            for (; action != system_.host.end() && action->time == now; ++action) apply(*action);

            Time next = action != system_.host.end() ? action->time : never;
            for (std::size_t i = 0; i < models_.size(); ++i) {
                if (!models_[i].open) open_step(i, now);
                next = std::min(next, models_[i].end);
            }
            now = next;
        }
        std::vector<Outcome> outcomes;
        for (Model& model : models_) {
            model.outcome.memory = model.subject.get().memory;
            model.outcome.output = model.subject.get().output;
            outcomes.push_back(model.outcome);
        }
        return outcomes;
    }

private:
    struct Model {
        Subject subject;
        Time step;
        Time grid{};
        Time time{};
        Time planned{};
        Time end{};
        bool open = false;
        bool touched = false;
        std::uint64_t host_input = 0;
        std::vector<Sent> waiting{};
        Outcome outcome{};
    };

    std::array<std::uint64_t, 2> inputs_of(std::size_t i) {
        std::array<std::uint64_t, 2> inputs{models_[i].host_input, 0};
        for (const Wire& wire : system_.wires) {
            if (!wire.sampled || wire.to != i) continue;
            inputs[wire.to_port] = models_[wire.from].subject.get().output;
        }
        return inputs;
    }

    void read_inputs(std::size_t i) { models_[i].subject.get().inputs = inputs_of(i); }

    void start(std::size_t i, std::vector<bool>& started) {
        if (started[i]) return;
        started[i] = true;
        for (std::size_t port = 0; port < 2; ++port) {
            for (const Wire& wire : system_.wires) {
                if (wire.sampled && wire.to == i && wire.to_port == port) start(wire.from, started);
            }
        }
        read_inputs(i);
        models_[i].subject.get().start(Time{});
        Behaviour& behaviour = models_[i].subject.get();
        if (system_.members[i].direct) behaviour.feed_through(behaviour.inputs[0]);
        models_[i].subject.start(Time{});
        models_[i].touched = true;
    }

    void open_step(std::size_t i, Time now) {
        Model& model = models_[i];
        read_inputs(i);
        while (model.grid <= now) model.grid += model.step;
        model.end = model.planned = model.subject.plan({now, model.grid});
        if (model.subject.locates())
            model.end = Subject(model.subject).advance({now, model.planned});
        model.open = true;
    }

    void advance(std::size_t i, Time end) {
        Model& model = models_[i];
        if (system_.members[i].kind >= Kind::black)
            model.outcome.steps.push_back({model.time, end});
        model.time = model.subject.advance({model.time, end});
    }

    void end_step(std::size_t i, Time /*now*/) {
        advance(i, models_[i].planned);
        models_[i].open = false;
        models_[i].touched = true;
    }

    void cut(std::size_t i, Time now) {
        while (models_[i].time < now) advance(i, now);
        models_[i].open = false;
        models_[i].touched = true;
    }

    /// Posts what was sent in one round, in the order of the senders' places.
    void post(Time now) {
        for (std::size_t i = 0; i < models_.size(); ++i) {
            for (const Sent& sent : std::exchange(models_[i].subject.get().sent, {})) {
                models_[i].outcome.events[sent.port].push_back({now, sent.event.value});
                for (const Wire& wire : system_.wires) {
                    if (wire.sampled || wire.from != i || wire.from_port != sent.port) continue;
                    models_[wire.to].waiting.push_back({wire.to_port, sent.event});
                }
            }
        }
    }

    void exchange_events(Time now) {
        for (bool any = true; any;) {
            post(now);
            any = false;
            for (std::size_t i = 0; i < models_.size(); ++i) {
                Model& model = models_[i];
                if (model.waiting.empty()) continue;
                if (model.open && system_.members[i].kind == Kind::fixed_black) continue;
                cut(i, now);
                for (const Sent& sent : std::exchange(model.waiting, {})) {
                    model.subject.get().receive(now, sent.port, sent.event);
                }
                model.subject.restart(now);
                any = true;
            }
        }
        for (std::size_t i = models_.size(); i-- > 0;) {
            if (!system_.members[i].direct || models_[i].open) continue;
            models_[i].subject.get().feed_through(inputs_of(i)[0]);
            models_[i].touched = true;
        }
        for (Model& model : models_) {
            if (!std::exchange(model.touched, false)) continue;
            note(model.outcome.outputs, {now, model.subject.get().output});
        }
    }

    void apply(const HostAction& action) {
        using enum HostAction::What;
        Model& model = models_[action.model];
        if (action.what == send) model.waiting.push_back({0, {action.value, 2}});
        if (action.what == set_input) model.host_input = action.value;
        if (action.what == set_step || action.what == set_state) {
            cut(action.model, action.time);
            if (action.what == set_state) model.subject.get().memory = action.value;
            if (action.what == set_step) {
                model.step = action.step();
                model.grid = action.time;
            }
            model.subject.restart(action.time);
        }
        exchange_events(action.time);
    }

    System system_;
    std::vector<Model> models_;
};

}  // namespace random_systems
