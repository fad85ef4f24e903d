#pragma once

// A model as the scheduler sees it. A model does three things, each at a stamp: it opens a step
// (reads its inputs and plans the end), it closes the step (runs it), and it receives events
// (which first cuts an open step). Every strategy is a choice of how early these may be done.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <greybox/core/detail/message.hpp>
#include <greybox/core/period.hpp>
#include <greybox/proxy/detail/box.hpp>
#include <greybox/schedule/detail/inbox.hpp>
#include <greybox/schedule/detail/slots.hpp>
#include <greybox/schedule/detail/timeline.hpp>

namespace greybox::detail {

class SignalBase;
class Loop;

inline constexpr Time before_all = Time::from_ticks(-1);

enum class Stage : unsigned char { idle, open, failed };

/// Where a model stands. It rolls back with the model.
struct Position {
    Time time;  // what the model has covered
    Time end;   // the planned end of the open step
    Grid grid;
    Stamp last;  // of the latest action
    Stamp due;   // of the next action, unless an event comes first
    Stage stage = Stage::idle;
};

/// Which of its two values each output of a model holds, and since when. The outputs of a model are
/// written together, so they share this.
struct Edition {
    Time since = before_all;
    std::size_t latest = 0;
    std::array<Stamp, 2> stamps{{{before_all, 0}, {before_all, 0}}};

    /// Makes the older value the place to write the new one.
    void turn(Stamp stamp) {
        latest ^= 1U;
        restamp(stamp);
    }

    void restamp(Stamp stamp) {
        since = stamp.time;
        stamps[latest] = stamp;
    }

    void undo(Stamp stamp) {
        if (stamps[latest] >= stamp) turn(stamps[latest ^ 1U]);
    }
};

/// What is needed to undo one action.
struct Record {
    Stamp stamp;
    Position before;

    /// Whether the action read the sampled inputs.
    [[nodiscard]] bool reads() const { return stamp.phase == phase::step_start; }
};

/// One end of an event connection.
struct Target {
    Node* node;
    std::uint32_t port;
};

/// What the scheduler keeps for one port.
struct Link {
    SignalBase* signal = nullptr;  // what a sampled port reads or writes
    std::vector<Target> targets;   // of an event output
    std::shared_ptr<SignalBase> own_signal;
    std::unique_ptr<Outlet> outlet;  // an event input has one for the host's events
    Target driver{nullptr, 0};       // of a connected sampled input
};

/// What went wrong in an action. It ends the run only if the action is committed.
struct Failure {
    std::exception_ptr thrown;
    std::uint32_t port = BoxBase::no_port;
};

/// Thrown within an action whose instant has had too many rounds or events.
struct ZeroTimeLoop {};

/// Thrown by a model that has finished. Like a failure, it waits until it is committed.
struct EndOfRun {};

struct Node {
    Node() = default;
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    virtual ~Node() = default;

    // The scheduler calls these through the node's own type where it knows it.
    virtual void act(Timeline& timeline) = 0;
    virtual void start(Timeline& timeline, Stamp stamp) = 0;
    virtual void stop() = 0;

    /// The model's own part of a step, which any thread may run. It gives the time reached.
    virtual Time advance(Step step) = 0;

    /// The rest of that step.
    virtual void conclude(Timeline& timeline, Step step, Time reached) = 0;

    /// Cuts the open step at `stamp`, and calls `change`. It is never undone.
    virtual void intervene(Timeline& timeline, Stamp stamp,
                           const std::function<void()>& change) = 0;

    virtual void change_before_start(Timeline& timeline, const std::function<void()>& change) = 0;

    /// Reads the inputs, and publishes what follows from them directly.
    virtual void evaluate(Timeline& timeline, Stamp stamp) = 0;

    /// Makes the checkpoint of `trail[i]` the model's state.
    virtual void restore(std::size_t i) = 0;

    /// The model in that checkpoint, or null if it is not a copy of the model.
    [[nodiscard]] virtual const void* saved_model(std::size_t i) const = 0;
    [[nodiscard]] virtual const void* model() const = 0;

    [[nodiscard]] virtual Record& record(std::size_t i) = 0;
    virtual void drop_records(std::size_t count) = 0;

    /// Puts a message from the host for an event input into `fresh`.
    virtual void make_event(std::uint32_t port, const void* value) = 0;

    /// The stamp at which the next unread event is received.
    [[nodiscard]] Stamp next_event() const {
        if (!inbox.has_unread()) return no_stamp;
        const Stamp stamp = inbox.next().stamp;
        if (revocable) return stamp;
        if (fixed_step && at.stage != Stage::idle) return no_stamp;
        if (stamp > at.last) [[likely]] {
            return stamp;
        }
        // Late, or held back for a fixed step: as soon as the model can take it.
        if (at.last.phase != phase::step_start) return at.last.next_round();
        return {at.last.time + one_tick, phase::round};
    }

    [[nodiscard]] Stamp next_stamp() const {
        return std::min({at.due, next_event(), dirty, stale});
    }

    /// Enters the next action in the calendar.
    [[gnu::noinline]] void reschedule(Timeline& timeline) const {
        Key key = make_key(std::min({next_event(), dirty, stale}), place, lag);
        // A failure waits, like a black box, until it is certain.
        key = std::min(
            key, make_key(at.due, place, at.stage == Stage::failed ? timeline.distance : lag));
        timeline.calendar.set(place, key);
    }

    Position at;
    Edition edition;
    BoxBase* info = nullptr;
    std::uint32_t place = 0;
    std::uint8_t type = 0;   // its index among the types known at compile time, from 1
    bool irregular = false;  // it has a history, is apart or has failed, so no short cut applies
    bool apart = false;      // the escort runs its steps
    bool revocable = false;  // its actions can be undone
    bool has_history =
        false;  // more than one action can be undone, and its signals keep their past
    bool fixed_step = false;
    bool listener = false;  // it is no model, and only collects events for an observer
    Time step_start;        // of a black box's latest step

    /// A step that ends by this time is run as soon as it opens, with no checkpoint.
    const Time* free_until = &before_all;

    /// Masks a phase so that longer steps open first. The model with the shortest then finds the
    /// others out of its way.
    std::uint64_t opening_mask = phase::step_start;

    std::size_t records = 0;  // the number of actions that can be undone
    std::vector<Link> links;
    std::vector<Message*> fresh;  // sent by the present action
    Inbox inbox;

    /// The events sent by actions that can be undone. Those from `live` on are stale: their action
    /// was undone, but they stand until it is clear that they are not sent again.
    std::vector<Message*> log;
    std::size_t live = 0;

    Time lag;
    Stamp dirty = no_stamp;  // the actions from here on used an input that has changed
    Stamp stale = no_stamp;  // of the first stale event or value
    Stamp last_received{before_all, 0};

    Failure failure;
    bool white = false;
    bool locates = false;
    bool feeds_through = false;
    std::uint32_t rank = 0;  // in the order of feedthrough
    Loop* loop = nullptr;
};

/// A node with no model.
struct Bystander : Node {
    void act(Timeline& /*timeline*/) override {}
    void start(Timeline& /*timeline*/, Stamp /*stamp*/) override {}
    void stop() override {}
    Time advance(Step step) override { return step.end; }
    void conclude(Timeline& /*timeline*/, Step /*step*/, Time /*reached*/) override {}
    void intervene(Timeline& /*timeline*/, Stamp /*stamp*/,
                   const std::function<void()>& /*change*/) override {}
    void change_before_start(Timeline& /*timeline*/,
                             const std::function<void()>& /*change*/) override {}
    void evaluate(Timeline& /*timeline*/, Stamp /*stamp*/) override {}
    void restore(std::size_t /*i*/) override {}
    [[nodiscard]] const void* saved_model(std::size_t /*i*/) const override { return nullptr; }
    [[nodiscard]] const void* model() const override { return nullptr; }
    [[nodiscard]] Record& record(std::size_t /*i*/) override { fail("a bystander has no past"); }
    void drop_records(std::size_t /*count*/) override {}
    void make_event(std::uint32_t /*port*/, const void* /*value*/) override {}
};

/// Calls a model outside its own actions: on its thread, if it is pinned to one.
template <std::invocable Work>
void call_model(const Timeline& timeline, const Node& node, Work&& work) {
    if (timeline.escort != nullptr && node.info->thread) [[unlikely]] {
        timeline.escort->at_home(node, std::ref(work));
    } else {
        work();
    }
}

}  // namespace greybox::detail
