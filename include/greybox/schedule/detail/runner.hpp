#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/schedule/detail/feedthrough.hpp>
#include <greybox/schedule/detail/history.hpp>
#include <greybox/schedule/detail/mail.hpp>
#include <greybox/schedule/detail/node.hpp>
#include <greybox/schedule/detail/wiring.hpp>

namespace greybox::detail {

/// A round with more events than this for one model, late in an instant, is a loop that grows.
inline constexpr std::size_t most_replies = std::size_t{1} << 20U;

/// The actions of one model. Those with `Plain` set are for a model with no history and no event
/// waiting, which is nearly every step of nearly every run.
template <class Box>
class Runner final : public Node {
    using M = typename Box::ModelType;

public:
    Runner(std::shared_ptr<Box> shared, bool with_history) : owner_(std::move(shared)) {
        info = owner_.get();
        white = box().is_white();
        locates = box().is_locator();
        feeds_through = box().feeds_through();
        fixed_step = box().fixed_step;
        make_links(box(), *this, with_history);
    }

    Runner(const Runner&) = delete;
    Runner& operator=(const Runner&) = delete;
    ~Runner() override {
        box().outlets.clear();
        box().sent = nullptr;
        box().bind_outlets();
    }

    [[gnu::always_inline]] void act(Timeline& timeline) override {
        if (box().feeds_through() || TakesRounds<M> || irregular || inbox.has_unread()) {
            act_in_general(timeline);
            return;
        }
        // No other model acts before this time, so until then no event can cut a step, and one
        // step can follow another without a look at the calendar.
        const Time alone = timeline.lift_top(place);
        const Time safe = alone < *free_until ? Time{*free_until} : Time{alone};
        bool sent = false;
        try {
            bool opened = at.stage == Stage::open;
            while (opened || open<true>(timeline, safe)) {
                sent = close<true>(timeline, safe);
                if (sent || at.time >= alone) break;
                if (timeline.interrupted.load(std::memory_order_relaxed)) break;
                opened = false;
            }
        } catch (...) {
            hold_failure(timeline, *this);
            return;
        }
        if (sent) {
            enter_next(timeline);
        } else {
            timeline.calendar.put_back(place,
                                       make_key({at.due.time, at.due.phase & opening_mask}, place));
        }
    }

    void start(Timeline& timeline, Stamp stamp) override {
        at.time = stamp.time;
        at.grid = Grid(stamp.time, box().period);
        at.last = stamp;
        box().has_run = true;
        latch_inputs(box(), links.data(), stamp.time);
        box().start(stamp.time);
        finish<false>(timeline, stamp);
    }

    void stop() override { box().stop(at.time); }

    [[gnu::noinline]] Time advance(Step step) override { return box().advance(step); }

    void conclude(Timeline& timeline, Step step, Time reached) override {
        end_step<false>(timeline, step, reached);
    }

    void intervene(Timeline& timeline, Stamp stamp, const std::function<void()>& change) override {
        forget_all(*this);
        cut(stamp);
        change();
        box().bind_outlets();
        box().stepping.restart(box(), at.time);
        finish<false>(timeline, stamp);
    }

    void change_before_start(Timeline& timeline, const std::function<void()>& change) override {
        change();
        box().bind_outlets();
        set_outputs(box(), links.data(), timeline, {before_all, 0});
    }

    void evaluate(Timeline& timeline, Stamp stamp) override {
        if constexpr (FeedsThrough<M>) {
            latch_inputs(box(), links.data(), stamp.time);
            box().feed_through(stamp.time);
            set_outputs(box(), links.data(), timeline, stamp);
            edition.restamp(stamp);
        }
    }

    void restore(std::size_t i) override {
        if constexpr (Box::white) trail_[i]->saved.restore(box());
    }

    [[nodiscard]] const void* saved_model(std::size_t i) const override {
        if constexpr (Box::white && !SavesItself<M>) {
            return &trail_[i]->saved.snapshot().model();
        } else {
            return nullptr;
        }
    }

    [[nodiscard]] const void* model() const override { return &box().model; }
    [[nodiscard]] Record& record(std::size_t i) override { return *trail_[i]; }

    void drop_records(std::size_t count) override {
        const auto first = trail_.begin();
        std::rotate(first, first + static_cast<std::ptrdiff_t>(count),
                    first + static_cast<std::ptrdiff_t>(records));
        records -= count;
    }

    void make_event(std::uint32_t port, const void* value) override {
        make_host_event(box(), links[port], port, value);
    }

private:
    struct WhiteRecord : Record {
        explicit WhiteRecord(Box& saving) : saved(saving) {}
        typename Box::Saved saved;
    };
    using Kept = std::conditional_t<Box::white, WhiteRecord, Record>;

    [[nodiscard]] Box& box() const { return *static_cast<Box*>(info); }

    [[gnu::noinline]] void act_in_general(Timeline& timeline) {
        const Stamp event = next_event();
        if (irregular || event <= at.last) {
            if ((apart || at.stage == Stage::failed) && timeline.escort != nullptr &&
                timeline.escort->takes_over(timeline, *this)) {
                return;
            }
            if (!put_in_order(timeline, *this, event)) return;
        }
        if constexpr (FeedsThrough<M>) {
            if (box().feeds_through() && event > at.due && at.stage == Stage::idle &&
                at.due.phase != phase::step_start) {
                evaluate_feedthrough(timeline, *this);
                return;
            }
        }
        try {
            if (event <= at.due) {
                receive(timeline, event);
            } else if (TakesRounds<M> && at.stage == Stage::idle &&
                       at.due.phase != phase::step_start) {
                receive(timeline, at.due);
            } else if (at.stage == Stage::open || open<false>(timeline, *free_until)) {
                close<false>(timeline, *free_until);
            }
        } catch (...) {
            hold_failure(timeline, *this);
            return;
        }
        if (irregular) {
            if (stale != no_stamp) find_stale(*this);
            reschedule(timeline);
        } else {
            enter_next(timeline);
        }
    }

    void enter_next(Timeline& timeline) {
        if (inbox.has_unread()) [[unlikely]] {
            reschedule(timeline);
        } else {
            timeline.calendar.set(place, make_key(at.due, place));
        }
    }

    /// Keeps what is needed to undo the action at `stamp`.
    [[gnu::always_inline]] void keep(Stamp stamp) {
        if constexpr (Box::white) {
            if (records < trail_.size()) [[likely]] {
                trail_[records]->saved.save(box());
            } else {
                trail_.push_back(std::make_unique<Kept>(box()));
            }
            Record& kept = *trail_[records++];
            kept.stamp = stamp;
            kept.before = at;
            ++box().statistics.checkpoints;
        }
    }

    /// Before an action that takes no time, and so is never done ahead of others without a history.
    template <bool Plain>
    [[gnu::always_inline]] void prepare_instant(Stamp stamp) {
        if constexpr (Box::white && !Plain) {
            if (has_history && revocable && !feeds_through && stamp.time >= *free_until) {
                keep(stamp);
                return;
            }
        }
        if constexpr (Box::locates || !Plain) {
            if (records != 0) forget_all(*this);
        }
    }

    /// Reads the inputs and plans the step. True if the step is to be run at once. One that ends
    /// by `safe` will not be cut.
    template <bool Plain>
    [[gnu::always_inline]] bool open(Timeline& timeline, Time safe) {
        const Time start = at.time;
        if constexpr (!Plain) {
            if (start >= timeline.stop) {
                at.due = no_stamp;
                return false;
            }
        }
        prepare_instant<Plain>({start, phase::step_start});
        at.last = {start, phase::step_start};
        if constexpr (Finishes<M>) {
            if (box().model.finished()) throw EndOfRun{};
        }
        latch_inputs(box(), links.data(), start);
        if (start >= at.grid.point) at.grid.advance(box().period);

        Time end = at.grid.point;
        if (box().is_white() || !fixed_step) end = box().plan({start, end});
        if (end >= timeline.stop) [[unlikely]] {
            end = last_end(timeline, end);
        }
        at.end = end;

        bool now = box().is_locator() || end <= safe;
        if constexpr (!Plain) {
            // A step that a known event will cut waits for that event.
            const bool cut_ahead =
                !fixed_step && inbox.has_unread() && inbox.next().stamp.time < end;
            if (box().is_locator()) {
                if (cut_ahead && !revocable) at.end = next_event().time;
            } else {
                now = (now || revocable) && !cut_ahead && end != never;
            }
        }
        if (!now) {
            at.stage = Stage::open;
            at.due = {at.end, phase::step_end};
        }
        return now;
    }

    /// The end of a step that would reach the stop time, or go on for ever.
    [[nodiscard, gnu::cold]] Time last_end(const Timeline& timeline, Time end) const {
        if (locates && timeline.stop == never) {
            fail("a model that locates events needs a finite step, or a stop time");
        }
        return fixed_step && end > timeline.stop ? never : timeline.stop;
    }

    /// Runs the open step. With `Plain`, true if it sent events.
    template <bool Plain>
    [[gnu::always_inline]] bool close(Timeline& timeline, Time safe) {
        const Step step{at.time, at.end};
        const Stamp stamp{step.end, phase::step_end};
        if constexpr (Box::white && (Box::locates || !Plain)) {
            if (step.end > safe && revocable) {
                at.stage = Stage::open;
                at.due = stamp;
                keep(stamp);
            } else if (!Plain) {
                forget_all(*this);
            }
        }
        if (!box().is_white()) step_start = step.start;
        at.last = stamp;
        if constexpr (Plain) {
            return end_step<true>(timeline, step, box().advance(step));
        } else {
            if (apart) [[unlikely]] {
                timeline.escort->launch(timeline, *this, step);
            } else {
                conclude(timeline, step, advance(step));
            }
            return false;
        }
    }

    template <bool Plain>
    [[gnu::always_inline]] bool end_step(Timeline& timeline, Step step, Time reached) {
        const Stamp stamp{reached, phase::step_end};
        if constexpr (Box::locates) {
            if (reached != step.end) [[unlikely]] {
                at.last = stamp;
                if (records != 0) trail_[records - 1]->stamp = stamp;
            }
        }
        at.time = reached;
        return finish<Plain>(timeline, stamp);
    }

    /// Brings the model to the time of `stamp`.
    void cut(Stamp stamp) {
        at.last = stamp;
        // The step is covered whole, whatever the model locates on the way.
        Time reached = at.time;
        while (reached < stamp.time) reached = advance({reached, stamp.time});
        at.time = reached;
    }

    void receive(Timeline& timeline, Stamp stamp) {
        prepare_instant<false>(stamp);
        last_received = stamp;
        cut(stamp);
        if (const std::uint64_t round = stamp.round(); round > 2) [[unlikely]] {
            if (round > timeline.max_rounds || inbox.unread() > most_replies) throw ZeroTimeLoop{};
        }
        while (inbox.has_unread() && inbox.next().stamp <= stamp) {
            const Delivery delivery = inbox.take();
            ++box().statistics.events;
            failure.port = delivery.port;
            hand_over(box(), delivery, stamp.time);
        }
        failure.port = BoxBase::no_port;
        if constexpr (TakesRounds<M>) box().model.end_round(stamp.time);
        if (records == 0) inbox.forget_read();
        box().stepping.restart(box(), stamp.time);
        finish<false>(timeline, stamp);
    }

    /// Publishes what the action at `stamp` has put out. True if that includes events.
    template <bool Plain>
    [[gnu::always_inline]] bool finish(Timeline& timeline, Stamp stamp) {
        if (Plain || (!has_history && stamp.time != edition.since)) {
            write_outputs(box(), links.data(), edition.latest ^ 1U);
            edition.turn(stamp);
        } else {
            set_outputs(box(), links.data(), timeline, stamp);
            edition.restamp(stamp);
        }
        at.stage = Stage::idle;
        at.due = {stamp.time, phase::step_start};
        if (!Plain && box().feeds_through()) at.due = feedthrough_stamp(timeline, *this, stamp);
        if constexpr (TakesRounds<M>) {
            if (box().model.wants_round()) at.due = stamp.next_round();
        }
        if (fresh.empty()) return false;
        send_fresh(timeline, *this, stamp);
        return true;
    }

    std::shared_ptr<Box> owner_;
    std::vector<std::unique_ptr<Kept>> trail_;  // those past `records` wait to be used again
};

}  // namespace greybox::detail
