#pragma once

// Does to a box what the host's scheduler does to its stand-in.

#include <algorithm>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/remote/detail/callee.hpp>
#include <greybox/remote/detail/exposure.hpp>

namespace greybox::remote::detail {

template <class Box>
class ModelService final : public Service {
    using M = typename Box::ModelType;

public:
    explicit ModelService(Box& box) : box_(box), exposure_(box, all()) { box.bind_outlets(); }

    ~ModelService() override {
        box_.outlets.clear();
        box_.sent = nullptr;
        box_.bind_outlets();
    }

    void greet(const Hello& hello, std::string& out) override {
        if (!hello.layer.empty()) {
            fail("the host expects the layer {}, but '{}' is a model", hello.layer, box_.name);
        }
        exposure_.match(hello.items, all());
        Welcome welcome{box_.is_white(),
                        box_.is_locator(),
                        box_.fixed_step,
                        box_.feeds_through(),
                        greybox::detail::TakesRounds<M>,
                        greybox::detail::Announces<M>,
                        box_.ports.size() > box_.model_ports,
                        parts_of(box_.period),
                        exposure_.dependencies()};
        for (const auto& [type, port] : listed()) {
            if (type->kind == PortKind::event_input && !greybox::detail::Reacts<M>) {
                fail("the served model '{}' needs `on_event` to receive events", box_.name);
            }
            welcome.defaults.push_back(type->has_value != nullptr && type->has_value(port));
        }
        put(out, welcome);
        put_values(out, listed(), PortKind::input);
        put_values(out, listed(), PortKind::output);
    }

    void perform(std::span<const Command> commands, std::string& out) override {
        for (const Command& command : commands.first(commands.size() - 1)) prepare(command);
        try {
            answer(commands.back(), out);
        } catch (const greybox::detail::NanOutput& nan) {
            exposure_.drop_events();
            fail("it sent NaN from '{}'", box_.ports[nan.port].name);
        } catch (...) {
            exposure_.drop_events();
            throw;
        }
    }

private:
    /// What commands that rode along have left for the next action. It rolls back with the model.
    struct Pending {
        Time end = never;                  // of the planned step
        std::optional<std::string> error;  // it belongs to the model, so a rollback may revoke it
    };

    struct Slot {
        explicit Slot(Box& box) : saved(box) {}
        typename Box::Saved saved;
        Pending pending;
    };

    const PortRefs& all() {
        all_.clear();
        box_.for_all([&](auto& port, std::uint32_t /*index*/) { all_.emplace_back(port); });
        return all_;
    }

    const PortRefs& listed() { return exposure_.select(all()); }

    /// A command with no reply.
    void prepare(const Command& command) {
        if (command.verb == Verb::save || command.verb == Verb::restore) return keep(command);
        try {
            set_up(command);
        } catch (...) {
            std::string text = caught_text();
            if (!pending_.error) pending_.error = std::move(text);
        }
    }

    void set_up(const Command& command) {
        Reader in(command.data);
        switch (command.verb) {
            case Verb::inputs:
                get_values(in, listed(), PortKind::input);
                break;
            case Verb::outputs:
                get_values(in, listed(), PortKind::output);
                break;
            case Verb::period:
                box_.period = period_of(read<PeriodParts>(in));
                break;
            case Verb::plan:
                require_started(true);
                pending_.end = box_.plan(command.step);
                break;
            case Verb::expect:
                if (pending_.end == command.step.end) break;
                fail(
                    "next_event() has changed since the last action, so it looks at the sampled "
                    "inputs; leave remote::Options::next_event_reads_inputs true");
            case Verb::restart:
                require_started(true);
                box_.stepping.restart(box_, command.step.start);
                break;
            default:
                malformed("a command that has a reply is not the last");
        }
        in.finish();
    }

    /// The host has counted on this since it asked, so a failure cannot be made good.
    void keep(const Command& command) {
        const std::size_t limit = slots_.size() + (command.verb == Verb::save ? 1 : 0);
        if (!box_.is_white() || command.index >= limit) malformed("there is no such checkpoint");
        if constexpr (Box::white) {
            try {
                if (command.verb == Verb::restore) {
                    slots_[command.index]->saved.restore(box_);
                    pending_ = slots_[command.index]->pending;
                    return;
                }
                if (command.index == slots_.size()) {
                    slots_.push_back(std::make_unique<Slot>(box_));
                } else {
                    slots_[command.index]->saved.save(box_);
                }
                slots_[command.index]->pending = pending_;
            } catch (...) {
                throw Broken(fmt::format("a checkpoint failed: {}", caught_text()));
            }
        }
    }

    void answer(const Command& command, std::string& out) {
        require_started(command.verb != Verb::start);
        if (command.verb == Verb::stop) return box_.stop(command.step.start);
        if (pending_.error) throw Error(*pending_.error);
        if (command.verb == Verb::plan) {
            pending_.end = box_.plan(command.step);
            return put(out, Outcome{pending_.end, status()});
        }
        const Time reached = act(command);
        put(out, Outcome{reached, status()});
        const PortRefs& ports = listed();
        put_values(out, ports, PortKind::output);
        exposure_.put_events(out, ports);
    }

    Time act(const Command& command) {
        using namespace greybox::detail;
        const Time now = command.step.start;
        if (command.verb == Verb::start) {
            box_.has_run = true;
            box_.start(now);
            return now;
        }
        if (command.verb == Verb::advance) {
            const Time end = std::min(command.step.end, std::exchange(pending_.end, never));
            if (end <= now || end == never) malformed("a step does not go forward");
            return box_.advance({now, end});
        }
        if constexpr (Reacts<M>) {
            if (command.verb == Verb::event) return receive(command);
        }
        if constexpr (TakesRounds<M>) {
            if (command.verb == Verb::end_round) return box_.model.end_round(now), now;
        }
        if constexpr (FeedsThrough<M>) {
            if (command.verb == Verb::feedthrough) return box_.feed_through(now), now;
        }
        malformed("it asks for what the model cannot do");
    }

    Time receive(const Command& command) {
        const PortRefs& ports = listed();
        if (command.index >= ports.size() ||
            ports[command.index].type->kind != PortKind::event_input) {
            malformed("an event is for no event input");
        }
        Reader in(command.data);
        ports[command.index].type->get(in, ports[command.index].port,
                                       [&] { box_.model.on_event(command.step.start); });
        return command.step.start;
    }

    Status status() {
        using namespace greybox::detail;
        Status status;
        if constexpr (Finishes<M>) status.finished = box_.model.finished();
        if constexpr (TakesRounds<M>) status.wants_round = box_.model.wants_round();
        if constexpr (Announces<M>) {
            try {
                status.next_event = box_.model.next_event();
            } catch (...) {  // it counts only if it happens again when a step is planned
                status.next_event = Time{};
            }
        }
        return status;
    }

    void require_started(bool started) const {
        if (box_.has_run != started) malformed("a model starts once, and before all else");
    }

    Box& box_;
    PortRefs all_;
    Exposure exposure_;
    Pending pending_;
    std::vector<std::unique_ptr<std::conditional_t<Box::white, Slot, std::monostate>>> slots_;
};

}  // namespace greybox::remote::detail
