#pragma once

// The host's side of a served model. Inputs, plans, checkpoints and rollbacks ride with the next
// action, so that a step is one round trip.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/proxy/detail/box.hpp>
#include <greybox/remote/detail/caller.hpp>
#include <greybox/remote/detail/model_messages.hpp>

namespace greybox::remote::detail {

class ModelLink {
public:
    /// The state itself stays on the served side, in a numbered slot.
    struct Checkpoint {
        std::uint32_t slot = 0;
        Status status{};
    };

    /// Joins, and gives `box` and its ports what the served box has.
    ModelLink(std::unique_ptr<AnyTransport> transport, const Options& options,
              greybox::detail::BoxBase& box, const PortRefs& ports)
        : caller_(std::move(transport), box.name, options),
          reads_inputs_(options.next_event_reads_inputs) {
        Hello hello;
        for (std::size_t i = 0; i < ports.size(); ++i) {
            const PortType& type = *ports[i].type;
            hello.items.push_back({box.ports[i].name, type.kind, type.signature()});
        }
        caller_.greet(hello, [&](Reader& in) { welcome_ = decode_welcome(in, ports); });
        for (std::size_t i = 0; i < ports.size(); ++i) {
            const auto& [type, port] = ports[i];
            if (type->has_value != nullptr) type->has_value(port) = welcome_.defaults[i];
        }
        box.period = period_ = period_of(welcome_.period);
        box.fixed_step = welcome_.fixed_step;
        box.dependencies = welcome_.dependencies;
    }

    [[nodiscard]] const Welcome& welcome() const { return welcome_; }
    [[nodiscard]] const Status& status() const { return status_; }

    void start(Time now, Period period, const PortRefs& ports) {
        Command outputs{Verb::outputs};
        put_values(outputs.data, ports, PortKind::output);
        caller_.defer(std::move(outputs));
        push_period(period);
        act("orchestration.start", {Verb::start, {now, now}}, ports);
    }

    void stop(Time now) {
        if (caller_.broken()) return;
        caller_.ask("orchestration.stop", {Verb::stop, {now, now}}, [](Reader& /*in*/) {});
    }

    /// Where the step is to end. It costs a round trip only if nothing else can tell.
    Time plan(Step step, Period period, const PortRefs& ports) {
        if (!welcome_.announces && !welcome_.watches) return step.end;
        push_period(period);
        const bool new_inputs = push_inputs(ports);
        if (welcome_.locates && step.end != never) {
            // It may end any step early, so it can plan this one when it takes it.
            caller_.defer({Verb::plan, step});
            return step.end;
        }
        if (!welcome_.locates && !welcome_.watches && !(new_inputs && reads_inputs_) &&
            status_.next_event > step.start) {
            const Time end = std::min(step.end, status_.next_event);
            caller_.defer({Verb::plan, step});
            caller_.defer({Verb::expect, {step.start, end}});
            return end;
        }
        Outcome outcome;
        caller_.ask("orchestration.plan", {Verb::plan, step}, [&](Reader& in) {
            get(in, outcome);
            require_within(outcome.time, step);
        });
        status_ = outcome.status;
        return outcome.time;
    }

    Time advance(Step step, const PortRefs& ports) {
        return act("orchestration.step", {Verb::advance, step}, ports);
    }

    void on_event(Time now, const PortRefs& ports) {
        Command command{Verb::event, {now, now}};
        for (std::uint32_t i = 0; i < ports.size(); ++i) {
            const auto& [type, port] = ports[i];
            if (type->holds_event == nullptr || !type->holds_event(port)) continue;
            command.index = i;
            type->put(command.data, port);
        }
        act("interaction.event", std::move(command), ports);
    }

    void end_round(Time now, const PortRefs& ports) {
        if (welcome_.takes_rounds) act("orchestration.round", {Verb::end_round, {now, now}}, ports);
    }

    void feedthrough(Time now, const PortRefs& ports) {
        act("interaction.feedthrough", {Verb::feedthrough, {now, now}}, ports);
    }

    void restart(Time now) {
        if (welcome_.watches) caller_.defer({Verb::restart, {now, now}});
    }

    /// The scheduler uses its checkpoints again and again, so no slot is ever given back.
    Checkpoint save() {
        Checkpoint checkpoint{slots_++};
        save(checkpoint);
        return checkpoint;
    }

    void save(Checkpoint& checkpoint) {
        caller_.defer({Verb::save, {}, checkpoint.slot});
        checkpoint.status = status_;
    }

    void restore(const Checkpoint& checkpoint) {
        caller_.defer({Verb::restore, {}, checkpoint.slot});
        status_ = checkpoint.status;
        inputs_.reset();
    }

private:
    Time act(std::string_view path, Command command, const PortRefs& ports) {
        push_inputs(ports);
        const Step step = command.step;
        Outcome outcome;
        caller_.ask(path, std::move(command), [&](Reader& in) {
            outcome = decode_outcome(in, ports);
            if (outcome.time == step.end) return;
            if (!welcome_.locates) malformed("a step has ended early");
            require_within(outcome.time, step);
        });
        status_ = outcome.status;
        return outcome.time;
    }

    static void require_within(Time time, Step step) {
        if (time <= step.start || time > step.end) malformed("a time is outside its step");
    }

    /// True if they differ from what the served side has.
    bool push_inputs(const PortRefs& ports) {
        scratch_.clear();
        put_values(scratch_, ports, PortKind::input);
        if (scratch_.empty() || inputs_ == scratch_) return false;
        inputs_ = scratch_;
        caller_.defer({Verb::inputs, {}, 0, scratch_});
        return true;
    }

    void push_period(Period period) {
        if (period == period_) return;
        period_ = period;
        caller_.defer({Verb::period, {}, 0, encode(parts_of(period))});
    }

    Caller caller_;
    bool reads_inputs_;
    Welcome welcome_;
    Status status_;
    Period period_ = never;
    std::optional<std::string> inputs_;
    std::string scratch_;
    std::uint32_t slots_ = 0;
};

}  // namespace greybox::remote::detail
