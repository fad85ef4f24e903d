#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <greybox/schedule/detail/diagnosis.hpp>
#include <greybox/schedule/detail/feedthrough_plan.hpp>
#include <greybox/schedule/detail/history.hpp>
#include <greybox/schedule/detail/runner.hpp>
#include <greybox/schedule/detail/strategy.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

/// Does the actions whose keys are below `limit`, in order. A model of one of the `Boxes` is called
/// directly, and any other through a virtual call.
template <class... Boxes>
void drain(Timeline& timeline, Node* const* nodes, Key limit) {
    while (!timeline.interrupted.load(std::memory_order_relaxed)) {
        const Key key = timeline.calendar.top();
        if (key >= limit) return;
        Node& node = *nodes[place_of(key)];
        [[maybe_unused]] int type = 0;
        const bool known =
            ((node.type == ++type && (static_cast<Runner<Boxes>&>(node).act(timeline), true)) ||
             ...);
        if (!known) node.act(timeline);
    }
}

using Drain = void (*)(Timeline&, Node* const*, Key);

/// The models of one run, and the order of their actions. Between two calls of `advance` it stands
/// at an instant whose steps have ended and whose events are received, and there the host may act.
class Scheduler {
public:
    /// More than one thread needs an escort.
    Scheduler(Options options, Drain drain_known, std::unique_ptr<Escort> escort)
        : options_(std::move(options)), drain_(drain_known), escort_(std::move(escort)) {
        check_options(options_);
        timeline_.stop = options_.stop_time;
        timeline_.max_rounds = options_.max_rounds;
        timeline_.escort = escort_.get();
    }

    [[nodiscard]] const Options& options() const { return options_; }
    [[nodiscard]] Nodes nodes() const { return nodes_; }
    [[nodiscard]] Node& node(std::uint32_t place) const { return *nodes_[place]; }
    [[nodiscard]] Time now() const { return now_; }
    [[nodiscard]] bool started(const Node& node) const { return node.place < started_; }

    /// Whether there is something left to do at the present instant.
    [[nodiscard]] bool unsettled() const {
        return !configured_ || timeline_.calendar.top() < limit_at(now_);
    }

    template <class Box>
    Node& add(std::shared_ptr<Box> box, std::uint8_t type) {
        if (nodes_.size() + 1 >= most_places)
            fail("a console holds {} models at most", nodes_.size());
        check_pin(options_, *box);
        rewind_all();
        if constexpr (FeedsThrough<typename Box::ModelType>) plan_ = &plan_feedthrough;
        auto node = std::make_unique<Runner<Box>>(std::move(box), needs_history(options_));
        node->place = static_cast<std::uint32_t>(nodes_.size());
        node->type = type;
        node->at.due = no_stamp;
        node->at.last = {before_all, 0};
        return *nodes_.emplace_back(std::move(node));
    }

    void connect(Target from, Target to, const Conversion& convert) {
        rewind_all();
        Link& source = from.node->links[from.port];
        Link& sink = to.node->links[to.port];
        if (source.signal == nullptr) {
            for (const Target& target : source.targets) {
                if (target.node != to.node || target.port != to.port) continue;
                to.node->info->fail_at(to.port,
                                       fmt::format("it is connected to {} twice", name(from)));
            }
            source.targets.push_back(to);
            return;
        }
        if (sink.driver.node != nullptr) {
            to.node->info->fail_at(
                to.port, fmt::format("a sampled input takes one driver, but it has two, {} and {}; "
                                     "combine them in a model, or use event ports",
                                     name(sink.driver), name(from)));
        }
        sink.driver = from;
        source.signal->readers.push_back(to.node);
        if (convert) {
            sink.signal->derive(*source.signal, convert);
        } else {
            sink.signal = source.signal;
        }
    }

    /// Makes `listener` get the events of a port from now on.
    void listen(Target from, Node& listener) {
        rewind_all();
        from.node->links[from.port].targets.push_back({&listener, 0});
    }

    /// False if there is one already.
    bool trace(Tracer& tracer, Drain its_loop) {
        if (timeline_.tracer != nullptr) return false;
        rewind_all();
        timeline_.tracer = &tracer;
        drain_ = its_loop;
        return true;
    }

    /// Checks what is new in the composition. If that fails, the host may mend it.
    void check() {
        if (configured_) return;
        for (std::size_t place = started_; place < nodes_.size(); ++place) {
            const Node& node = *nodes_[place];
            for (std::uint32_t port = 0; port < node.links.size(); ++port) {
                const SignalBase* signal = node.links[port].signal;
                if (signal == nullptr || signal->has_value) continue;
                node.info->fail_at(port,
                                   "the input is not connected and has no default; connect it, set "
                                   "it, or give it a default");
            }
        }
        if (plan_ != nullptr) feedthrough_ = plan_(nodes_, options_);
    }

    /// Starts the models that are new, and takes note of new connections.
    void prepare() {
        if (configured_) return;
        if (feedthrough_) feedthrough_->apply();
        apply_strategy(options_, nodes_, timeline_);
        actors_.clear();
        for (const auto& node : nodes_) actors_.push_back(node.get());
        if (escort_) actors_.push_back(&escort_->adopt(nodes_));
        configured_ = true;
        const Stamp stamp = started_ == 0 ? Stamp{} : host_stamp();
        if (started_ != 0) evaluate_again();
        for (Node* node : dependency_order(nodes_, std::exchange(started_, nodes_.size()))) {
            guarded(*node, [&] { node->start(timeline_, stamp); });
        }
    }

    /// `undisturbed` is the time before which the host promises not to act.
    void set_horizon(Time horizon, Time undisturbed) {
        // A step that never ends is never run.
        constexpr Time last = Time::from_ticks(never.ticks() - 1);
        timeline_.horizon = std::min(horizon, last);
        timeline_.undisturbed_until = std::min(undisturbed, last);
    }

    /// Goes to the instant `time`. False if it was interrupted, and then it stands nowhere.
    bool advance(Time time) {
        if (!run_to(limit_at(time))) return false;
        if (time != now_) timeline_.host = {time, 0};
        now_ = time;
        return true;
    }

    /// Does all that is due by `time`, the opening of steps included, and gives the next instant.
    Time instant_after(Time time) {
        while (!run_to(limit_at(time) + opening_order + most_places)) {
        }
        if (timeline_.distance == Time{}) return time_of(timeline_.calendar.top());
        Time next = never;
        const auto consider = [&](Time candidate) {
            if (candidate > time) next = std::min(next, candidate);
        };
        for (const auto& node : nodes_) {
            consider(node->next_stamp().time);
            consider(node->at.time);
            const std::size_t i = first_record_from(*node, {time + one_tick, 0});
            if (i < node->records) consider(node->record(i).stamp.time);
        }
        return next;
    }

    /// Takes back the opening of steps at the present instant, so that the host can act there.
    void unopen() {
        for (const auto& node : nodes_) {
            rewind(*node);
            Position& at = node->at;
            if (at.stage != Stage::open || at.time != now_) continue;
            at.stage = Stage::idle;
            at.due = {now_, phase::step_start};
            at.last = timeline_.host;
            node->reschedule(timeline_);
        }
    }

    /// The latest time that a model has reached with no way back.
    [[nodiscard]] Time point_of_no_return() const {
        Time time = std::max(now_, timeline_.committed);
        for (const auto& node : nodes_) {
            time = std::max(time, node->records > 0 ? node->record(0).before.time : node->at.time);
        }
        return time;
    }

    void interrupt() { timeline_.interrupted.store(true); }

    // What the host can do

    void write(Node& node, std::uint32_t port, const void* value) {
        Link& link = node.links[port];
        if (link.signal == nullptr) {
            const Stamp stamp = host_stamp();
            node.make_event(port, value);
            Message* const message = node.fresh.back();
            node.fresh.pop_back();
            message->stamp = stamp;
            deliver(timeline_, {&node, port}, message, most_places);
            Outlet::release(message);
            evaluate_again();
        } else if (link.driver.node == nullptr) {
            link.signal->set(timeline_, {now_, phase::step_end}, value);
            if (node.feeds_through) evaluate_again();
        } else {
            node.info->fail_at(port, fmt::format("it is driven by {}, so the host cannot set it",
                                                 name(link.driver)));
        }
    }

    const void* committed_model(Node& node) {
        const std::size_t i = first_record_from(node, {now_, phase::step_start});
        if (i == node.records) return node.model();
        if (const void* saved = node.saved_model(i)) return saved;
        rewind(node);
        return node.model();
    }

    /// Brings a model to the present and changes it. What `change` throws is the host's own
    /// affair, and does not end the run.
    std::exception_ptr intervene(Node& node, const std::function<void()>& change) {
        rewind(node);
        // A model with no way back may be past the present.
        const Stamp stamp = node.at.time > now_ ? node.at.last.next_round() : host_stamp();
        std::exception_ptr thrown;
        guarded(node, [&] {
            node.intervene(timeline_, stamp, [&] {
                try {
                    change();
                } catch (...) {
                    thrown = std::current_exception();
                }
            });
        });
        evaluate_again();
        return thrown;
    }

    void change_before_start(Node& node, const std::function<void()>& change) {
        call_model(timeline_, node, [&] { node.change_before_start(timeline_, change); });
    }

    void stop() {
        rewind_all();
        for (std::size_t place = 0; place < started_; ++place) {
            Node& node = *nodes_[place];
            try {
                call_model(timeline_, node, [&] { node.stop(); });
            } catch (...) {
                throw diagnose(nodes_, node, std::current_exception());
            }
        }
    }

    void set_step(Node& node, Period step) {
        intervene(node, [&] {
            node.info->period = step;
            node.at.grid = Grid(node.at.time, step);
        });
        if (secure_distance(options_, nodes_) != timeline_.distance) rewind_all();
    }

    void rewind(Node& node) {
        if (!configured_) return;
        undo_from(timeline_, node, {now_, phase::step_start});
        node.reschedule(timeline_);
    }

    /// Undoes all that is not committed, so that the composition may change.
    void rewind_all() {
        if (!configured_) return;
        for (const auto& node : nodes_) rewind(*node);
        for (const auto& node : nodes_) {
            if (node->stale != no_stamp) drop_stale_through(timeline_, *node, no_stamp);
        }
        for (const auto& node : nodes_) forget_all(*node);
        configured_ = false;
    }

private:
    static std::string name(Target port) {
        return fmt::format("'{}.{}'", port.node->info->name,
                           port.node->info->ports[port.port].name);
    }

    [[nodiscard]] Key limit_at(Time time) const {
        return std::min(make_key({time, phase::step_start - opening_order}, 0, timeline_.distance),
                        make_key({never, 0}) - opening_order - most_places);
    }

    /// What the host has done may change what the models that stand here feed through.
    void evaluate_again() {
        if (!configured_ || !feedthrough_) return;
        for (Node* node : feedthrough_->nodes()) {
            if (node->at.stage != Stage::idle || node->at.time != now_) continue;
            node->at.due = feedthrough_stamp(timeline_, *node, host_stamp());
            node->reschedule(timeline_);
        }
    }

    /// What the host does comes after all that has happened at this instant.
    Stamp host_stamp() {
        if (!fresh_turn_) {
            if (timeline_.host.phase + phase::host_turn >= phase::step_start - phase::host_turn) {
                fail("the host has acted 65,534 times at {}; let time pass", now_);
            }
            timeline_.host.phase += phase::host_turn;
            fresh_turn_ = true;
        }
        return timeline_.host;
    }

    template <class Action>
    void guarded(Node& node, Action&& action) {
        try {
            call_model(timeline_, node, action);
        } catch (...) {
            throw diagnose(nodes_, node, std::current_exception());
        }
        if (node.stale != no_stamp) find_stale(node);
        node.reschedule(timeline_);
    }

    bool run_to(Key limit) {
        timeline_.limit = time_of(limit);
        fresh_turn_ = false;
        try {
            if (escort_) {
                escort_->drive(timeline_, [&] { drain_(timeline_, actors_.data(), limit); });
            } else {
                drain_(timeline_, actors_.data(), limit);
            }
        } catch (const NodeFailed& failed) {
            now_ = std::max(now_, failed.node->at.last.time);
            throw diagnose(nodes_, *failed.node, failed.node->failure.thrown);
        }
        if (!timeline_.interrupted.load(std::memory_order_relaxed)) return true;
        timeline_.interrupted.store(false);
        for (const Late& late : timeline_.late) {
            if (timeline_.tracer != nullptr) timeline_.tracer->came_late(late);
            if (!options_.on_late && options_.late_policy == LatePolicy::deliver) continue;
            const BoxBase& box = *nodes_[late.place]->info;
            const LateEvent event{box.name, box.ports[late.port].name, late.due, late.model_time,
                                  late.revoked};
            if (options_.on_late) options_.on_late(event);
            if (options_.late_policy == LatePolicy::fail) throw diagnose(event);
        }
        timeline_.late.clear();
        return false;
    }

    Options options_;
    Drain drain_;
    Timeline timeline_;
    std::vector<std::unique_ptr<Node>> nodes_;
    std::unique_ptr<Escort> escort_;
    std::vector<Node*> actors_;  // by place in the calendar
    std::shared_ptr<const FeedthroughPlan> feedthrough_;
    decltype(&plan_feedthrough) plan_ = nullptr;  // so that it is compiled only where it is needed
    std::size_t started_ = 0;
    Time now_;
    bool fresh_turn_ = false;
    bool configured_ = false;
};

}  // namespace greybox::detail
