#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/schedule/detail/calendar.hpp>

namespace greybox::detail {

/// A LateEvent, before it is put into words.
struct Late {
    std::uint32_t place;
    std::uint32_t port;
    Time due;
    Time model_time;
    bool revoked;
};

/// Where the memory is that a step of one model touches.
struct Footprint {
    const char* node;
    const char* box;
    const char* links;
    const void* signal;
};

struct Node;
struct Timeline;

/// Looks after the models that are set apart from the scheduler's short cuts.
class Escort {
public:
    Escort() = default;
    Escort(const Escort&) = delete;
    Escort& operator=(const Escort&) = delete;
    virtual ~Escort() = default;

    /// After the calendar was reset. It gives the node that takes the last place there.
    virtual Node& adopt(std::span<const std::unique_ptr<Node>> nodes) = 0;

    /// Runs the scheduler's loop, and leaves no step in the air.
    virtual void drive(Timeline& timeline, const std::function<void()>& work) = 0;

    /// True if it has done the node's next action, or something that must come first.
    virtual bool takes_over(Timeline& timeline, Node& node) = 0;

    /// Has the step run and concluded, now or later.
    virtual void launch(Timeline& timeline, Node& node, Step step) = 0;

    /// Does `work` on the thread that the model is pinned to, and waits for it.
    virtual void at_home(const Node& node, const std::function<void()>& work) = 0;
};

/// Follows a run for a report. It has a loop of its own, in which the models act exactly as in the
/// scheduler's, so a run without one pays nothing and a run with one keeps its order.
class Tracer {
public:
    Tracer() = default;
    Tracer(const Tracer&) = delete;
    Tracer& operator=(const Tracer&) = delete;
    virtual ~Tracer() = default;

    /// The escort has run and concluded a step, whose model took this long.
    virtual void landed(const Node& node, std::chrono::nanoseconds took) = 0;
    virtual void came_late(const Late& late) = 0;
};

/// What the models of one run share.
struct Timeline {
    /// Takes the first model off the calendar, and gives the time until which it has the run to
    /// itself. Among many models the next one is unlikely to be in the cache, so its loading starts
    /// now.
    [[gnu::always_inline]] Time lift_top(std::uint32_t place) {
        const Key next = calendar.lift_top(place);
        if (!calendar.sorted() && !footprints.empty()) {
            const Footprint& footprint =
                footprints[std::min<std::size_t>(place_of(next), footprints.size() - 1)];
            constexpr std::size_t line = 64;
            for (std::size_t i = 0; i < 4; ++i) __builtin_prefetch(footprint.node + i * line);
            for (std::size_t i = 0; i < 2; ++i) {
                __builtin_prefetch(footprint.box + i * line);
                __builtin_prefetch(footprint.links + i * line);
            }
            __builtin_prefetch(footprint.signal);
        }
        const auto end = static_cast<std::uint64_t>(limit.ticks());
        return Time::from_ticks(
            static_cast<std::int64_t>(std::min(static_cast<std::uint64_t>(next >> 64U), end)));
    }

    Calendar calendar;
    Escort* escort = nullptr;
    std::vector<Footprint> footprints;  // by place, or none if all models fit in the cache

    /// The host cannot act before this time, so a step that ends by then need not be undone.
    Time undisturbed_until;

    /// The time that the host has asked for.
    Time horizon;

    /// The scheduler's loop is to return at this time.
    Time limit;

    /// The present instant, and the turn in which the host last acted there.
    Stamp host;

    Time stop = never;

    /// How far the models that cannot roll back are kept behind those that can.
    Time distance;

    /// Nothing before this time can change any more. Kept only where there is a history.
    Time committed;

    /// Makes the scheduler's loop return after the present action. Any thread may set it.
    std::atomic<bool> interrupted = false;

    std::uint32_t max_rounds = 0;
    std::vector<Late> late;
    Tracer* tracer = nullptr;
};

}  // namespace greybox::detail
