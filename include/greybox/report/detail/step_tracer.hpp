#pragma once

// Learns what the models do from how each stands before and after it acts.

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include <greybox/io/detail/page/contents.hpp>
#include <greybox/schedule/detail/node.hpp>

namespace greybox::detail {

class StepTracer final : public Tracer {
public:
    using Clock = std::chrono::steady_clock;

    explicit StepTracer(page::Contents& contents) : contents_(&contents) {}

    /// Takes the place of the scheduler's loop. A report is shown every instant, so a model takes
    /// one step at most each time that it acts.
    static void drain(Timeline& timeline, Node* const* nodes, Key limit) {
        auto& tracer = static_cast<StepTracer&>(*timeline.tracer);
        tracer.start_clock();
        while (!timeline.interrupted.load(std::memory_order_relaxed)) {
            const Key key = timeline.calendar.top();
            if (key >= limit) return;
            tracer.act(timeline, *nodes[place_of(key)]);
        }
    }

    void landed(const Node& node, std::chrono::nanoseconds took) override {
        landed_ = true;
        seen_of(node).took += took;
        follow(node);
    }

    void came_late(const Late& late) override {
        if (late.place >= contents_->lanes.size()) return;
        contents_->lanes[late.place].late.add({late.due.ticks(), late.model_time.ticks(), 1});
        contents_->grew();
    }

    /// Starts to follow a model from where it stands.
    void adopt(const Node& node, Time now) {
        const Statistics& counts = node.info->statistics;
        seen_.push_back({node.info->has_run ? node.at.time : now, counts, counts});
        if (node.place < page::most_lanes) contents_->lanes.emplace_back();
    }

    /// Its figures since it was adopted.
    [[nodiscard]] page::Model summary(const Node& node) {
        follow(node);
        const Seen& seen = seen_of(node);
        const Statistics& counts = node.info->statistics;
        return {.name = node.info->name,
                .white = node.white,
                .step = node.info->period.seconds(),
                .seconds = std::chrono::duration<double>(seen.took).count(),
                .steps = counts.steps - seen.first.steps,
                .events = counts.events - seen.first.events,
                .rollbacks = counts.rollbacks - seen.first.rollbacks,
                .late = counts.late_events - seen.first.late_events};
    }

    /// The wall time is counted only while the host has the console run.
    void stop_clock() {
        if (!std::exchange(running_, false)) return;
        contents_->seconds += std::chrono::duration<double>(Clock::now() - started_).count();
    }

    /// Called before a model acts that was not adopted.
    std::function<void()> on_stranger;

private:
    struct Seen {
        Time time;
        Statistics first;
        Statistics last;
        Clock::duration took{};
    };

    void start_clock() {
        if (!std::exchange(running_, true)) started_ = Clock::now();
    }

    Seen& seen_of(const Node& node) { return seen_[node.place]; }

    void act(Timeline& timeline, Node& node) {
        if (node.info == nullptr) {  // the escort's own turn
            node.act(timeline);
            return;
        }
        if (node.place >= seen_.size()) on_stranger();
        follow(node);  // The host may have moved it.
        landed_ = false;
        const auto start = Clock::now();
        node.act(timeline);
        // Otherwise the time went to a step that is counted already, maybe another model's.
        if (!landed_) seen_of(node).took += Clock::now() - start;
        follow(node);
    }

    void follow(const Node& node) {
        // While its step is on another thread, its box is not ours to read.
        const bool aloft = node.apart && node.at.stage == Stage::open && node.at.due == no_stamp;
        if (aloft || node.place >= contents_->lanes.size() || !node.info->has_run) return;
        Seen& seen = seen_of(node);
        page::Lane& lane = contents_->lanes[node.place];
        const Statistics& counts = node.info->statistics;
        const Statistics last = std::exchange(seen.last, counts);
        const std::int64_t from = std::exchange(seen.time, node.at.time).ticks();
        const std::int64_t to = node.at.time.ticks();
        const auto steps = static_cast<std::int64_t>(counts.steps - last.steps);
        const auto rollbacks = static_cast<std::int64_t>(counts.rollbacks - last.rollbacks);
        const auto events = static_cast<std::int64_t>(counts.events - last.events);
        if (to == from && rollbacks == 0 && events == 0) return;

        if (to > from) lane.steps.add({from, to, std::max<std::int64_t>(steps - rollbacks, 1)});
        if (to < from) lane.steps.undo_after(to);
        if (rollbacks > 0) {
            (steps > 0 ? lane.retries : lane.rollbacks)
                .add({std::min(from, to), std::max(from, to), rollbacks});
        }
        if (events > 0) lane.events.add({to, to, events});
        contents_->grew();
    }

    page::Contents* contents_;
    std::vector<Seen> seen_;  // by place
    Clock::time_point started_;
    bool running_ = false;
    bool landed_ = false;
};

}  // namespace greybox::detail
