#pragma once

// Runs steps on other threads. Only a model's own step leaves the scheduler's thread. It is
// launched where it would have been run, and its outputs are published before any action that could
// depend on them. The result is that of running the step at some point in between, and the rules
// make all those points the same.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <utility>
#include <vector>

#include <greybox/schedule/detail/crew.hpp>
#include <greybox/schedule/detail/graph.hpp>
#include <greybox/schedule/detail/history.hpp>

namespace greybox::detail {

/// It has the last place in the calendar, so it acts after all the steps that end in an instant,
/// and before the events that they send.
class Dispatcher final : public Bystander, public Escort {
public:
    explicit Dispatcher(const Options& options)
        : crew_(options.threads, options.executor),
          threshold_(options.parallel_threshold),
          parallel_(options.threads > 1) {}

    Node& adopt(Nodes nodes) override {
        nodes_ = nodes;
        place = static_cast<std::uint32_t>(nodes.size());
        flights_.resize(nodes.size());
        for (const auto& node : nodes) {
            if (node->info->thread.value_or(0) != 0) crew_.muster();
            set_apart(*node, node->info->thread.has_value());
        }
        next_trial_ = parallel_ ? Time{} : never;
        return *this;
    }

    void drive(Timeline& timeline, const std::function<void()>& work) override {
        if (next_trial_ <= timeline.limit) enter(timeline, time_of(timeline.calendar.top()));
        try {
            do {
                work();
            } while (ground(timeline));
        } catch (...) {
            ground(timeline);
            throw;
        }
    }

    void act(Timeline& timeline) override {
        const Time now = time_of(key_);
        set_key(timeline, idle);
        if (!aloft_.empty() && aloft_.front()->deadline <= timeline.calendar.top()) {
            land_through(timeline, aloft_.front()->deadline);
        } else {
            release();
        }
        if (next_trial_ <= now) try_all(now);
        enter(timeline, now);
    }

    bool takes_over(Timeline& timeline, Node& node) override {
        if (flights_[node.place].aloft) {
            land_through(timeline, flights_[node.place].deadline);
        } else if (node.at.stage == Stage::failed && !aloft_.empty()) {
            land_through(timeline, idle);  // One of them may have failed first.
        } else if (const auto thread = node.info->thread; thread && *thread != crew_.here()) {
            at_home(node, [&] { node.act(timeline); });
        } else {
            return false;
        }
        return true;
    }

    void launch(Timeline& timeline, Node& node, Step step) override {
        Flight& flight = flights_[node.place];
        if (!flight.work) flight.work = [&flight] { flight.fly(); };
        flight.node = &node;
        flight.step = step;
        flight.done = false;
        flight.thread = node.info->thread.value_or(any_thread);
        if (threshold_ <= Clock::duration{}) flight.credit = 1;
        if (!parallel_ || (flight.credit == 0 && flight.thread == any_thread)) {
            flight.run();
            ++trials_;
            publish(timeline, flight);
            return;
        }
        crew_.muster();
        // A model that locates events may end its step anywhere.
        const Time end = node.locates ? step.start + one_tick : step.end;
        flight.deadline = make_key({end, phase::step_end}, place, node.lag);
        flight.aloft = true;
        node.at.stage = Stage::open;
        node.at.due = no_stamp;
        for (const Link& link : node.links) {
            if (link.outlet) link.outlet->lend();
        }
        auto position = aloft_.end();
        while (position != aloft_.begin() && flight.deadline < position[-1]->deadline) --position;
        aloft_.insert(position, &flight);
        held_.push_back(&flight);
        enter(timeline, time_of(timeline.calendar.top()));
    }

    void at_home(const Node& node, const std::function<void()>& work) override {
        const std::uint32_t thread = node.info->thread.value_or(0);
        if (thread == crew_.here()) {
            work();
            return;
        }
        crew_.muster();
        Job job{.work = [&work] { work(); }, .thread = thread, .thrown = nullptr};
        Job* const jobs[] = {&job};
        crew_.post(jobs);
        crew_.wait(job);
        if (job.thrown) std::rethrow_exception(job.thrown);
    }

private:
    using Clock = std::chrono::steady_clock;

    /// One model's step, and what is known of its cost.
    struct Flight : Job {
        void fly() {
            const auto start = Clock::now();
            reached = node->advance(step);
            took = Clock::now() - start;
        }

        Node* node = nullptr;
        Step step;
        Time reached;
        Clock::duration took{};
        int credit = 0;  // so many cheap steps in a row bring it back to the scheduler's thread
        bool aloft = false;
    };

    static void set_apart(Node& node, bool apart) {
        node.apart = apart;
        node.irregular = apart || node.has_history || node.at.stage == Stage::failed;
    }

    /// Steps that are launched in one instant are held until it is over, when it is clear which of
    /// them the scheduler's own thread should take.
    void enter(Timeline& timeline, Time now) {
        Key key = aloft_.empty() ? idle : aloft_.front()->deadline;
        if (!held_.empty()) key = std::min(key, make_key({now, phase::step_start}, place));
        if (next_trial_ != never) {
            key = std::min(key, make_key({std::max(next_trial_, now), phase::step_end}, place));
        }
        set_key(timeline, key);
    }

    void set_key(Timeline& timeline, Key key) {
        key_ = key;
        timeline.calendar.set(place, key | place);
    }

    /// True if that may have left work for the loop.
    bool ground(Timeline& timeline) {
        if (key_ == idle) return false;
        const bool any = !aloft_.empty();
        land_through(timeline, idle);
        set_key(timeline, idle);
        return any;
    }

    void release() {
        crew_.post(held_);
        held_.clear();
    }

    void land_through(Timeline& timeline, Key deadline) {
        if (aloft_.empty()) return;
        Flight& first = *aloft_.front();
        const auto held = std::find(held_.begin(), held_.end(), &first);
        const bool here = held != held_.end() && first.thread == any_thread;
        if (here) held_.erase(held);
        release();
        if (here) {
            first.run();
            first.done = true;
        }
        while (!aloft_.empty() && aloft_.front()->deadline <= deadline) {
            Flight& flight = *aloft_.front();
            crew_.wait(flight);
            aloft_.pop_front();
            flight.aloft = false;
            for (const Link& link : flight.node->links) {
                if (link.outlet) link.outlet->take_back();
            }
            publish(timeline, flight);
        }
    }

    void publish(Timeline& timeline, Flight& flight) const {
        constexpr int patience = 3;
        Node& node = *flight.node;
        flight.credit = flight.took >= threshold_ ? patience : std::max(flight.credit - 1, 0);
        set_apart(node, flight.credit > 0 || node.info->thread.has_value());
        try {
            if (flight.thrown) std::rethrow_exception(std::exchange(flight.thrown, nullptr));
            node.conclude(timeline, flight.step, flight.reached);
        } catch (...) {
            hold_failure(timeline, node);
            return;
        }
        if (timeline.tracer != nullptr) timeline.tracer->landed(node, flight.took);
        if (node.stale != no_stamp) find_stale(node);
        node.reschedule(timeline);
    }

    /// Has the next step of each model timed. The trials come as often as a few percent of the
    /// run's time allow.
    void try_all(Time now) {
        for (const auto& node : nodes_) set_apart(*node, true);
        const auto wall = Clock::now();
        const auto budget = std::chrono::microseconds(500 + 10 * std::exchange(trials_, 0));
        if (wall - std::exchange(last_trial_, wall) < budget) {
            gap_ = gap_ < never.ticks() / 4 ? 4 * gap_ : gap_;
        } else {
            gap_ = std::max<std::int64_t>(gap_ / 2, 1);
        }
        next_trial_ = gap_ < never.ticks() - now.ticks() ? now + Time::from_ticks(gap_) : never;
    }

    static constexpr Key idle = ~Key{most_places - 1};

    Crew crew_;
    Clock::duration threshold_;
    bool parallel_;
    Nodes nodes_;
    std::deque<Flight> flights_;  // by place
    std::deque<Flight*> aloft_;   // by deadline
    std::vector<Job*> held_;      // aloft, and not yet given to the crew
    Key key_ = idle;
    Time next_trial_ = never;
    std::int64_t gap_ = 1;  // in ticks
    std::int64_t trials_ = 0;
    Clock::time_point last_trial_;
};

}  // namespace greybox::detail
