#pragma once

// Turns a strategy into what each node may do.

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/schedule/detail/crew.hpp>
#include <greybox/schedule/detail/graph.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

inline void check_options(const Options& options) {
    const Time distance = options.secure_distance.value_or(Time{});
    if (distance < Time{} || distance == never) {
        fail("the secure distance must be finite and not negative, but it is {}", distance);
    }
    if (options.stop_time < Time{}) fail("the stop time {} is negative", options.stop_time);
    constexpr std::uint64_t most_rounds = phase::feedthrough / phase::round - 2;
    if (options.max_rounds > most_rounds) fail("max_rounds may be {} at most", most_rounds);
    if (!(options.loop_tolerance >= 0))
        fail("the loop tolerance must not be {}", options.loop_tolerance);
    if (options.max_loop_iterations == 0) fail("max_loop_iterations must be at least 1");
    check_threads(options.threads, options.executor);
    if (options.threads > 1 && options.strategy != Strategy::exact) {
        fail("threads need Strategy::exact: under the others, the result would depend on timing");
    }
}

inline void check_pin(const Options& options, const BoxBase& box) {
    const std::uint32_t thread = box.thread.value_or(0);
    if (thread >= options.threads) {
        box.fail_here(fmt::format("it is pinned to thread {}; set Options::threads to {} or more",
                                  thread, std::uint64_t{thread} + 1));
    }
    if (thread != 0 && options.executor) {
        box.fail_here("with an executor, a model can be pinned only to the host's thread, 0");
    }
}

/// Whether white boxes may be more than one action ahead of what is certain.
inline bool needs_history(const Options& options) {
    return options.strategy == Strategy::paper ||
           (options.strategy == Strategy::exact &&
            options.secure_distance.value_or(Time{}) > Time{});
}

inline Time secure_distance(const Options& options, Nodes nodes) {
    if (!needs_history(options)) return {};
    if (options.secure_distance) return *options.secure_distance;
    Time largest;
    for (const auto& node : nodes) {
        const Time step = node->info->period.time();
        if (node->white && step != never) largest = std::max(largest, step);
    }
    return largest;
}

inline Footprint footprint_of(const Node& node) {
    const auto bytes = [](const void* address) { return static_cast<const char*>(address); };
    Footprint footprint{bytes(&node), bytes(&node.info->period), bytes(node.links.data()), &node};
    for (std::size_t i = 0; i < node.links.size(); ++i) {
        if (node.info->ports[i].kind != PortKind::output) continue;
        footprint.signal = node.links[i].signal->value_at(node.at.time);
    }
    return footprint;
}

/// Only while no node has an action that can be undone.
inline void apply_strategy(const Options& options, Nodes nodes, Timeline& timeline) {
    const bool history = needs_history(options);
    timeline.distance = secure_distance(options, nodes);

    // A step of an exposed node may turn out wrong if it is run as soon as it opens.
    const std::vector<bool> interruptible = find_interruptible(nodes);
    std::vector<bool> exposed = interruptible;
    if (history) {
        for (const auto& node : nodes) {
            if (!node->white || node->feeds_through) exposed[node->place] = true;
        }
        mark_downstream(nodes, exposed);
    }

    constexpr std::size_t fit_in_cache = 500;
    timeline.footprints.clear();
    if (nodes.size() > fit_in_cache) {
        for (const auto& node : nodes) timeline.footprints.push_back(footprint_of(*node));
    }
    timeline.calendar.reset(nodes.size() + (timeline.escort != nullptr ? 1 : 0));
    for (const auto& pointer : nodes) {
        Node& node = *pointer;
        node.has_history = history;
        node.irregular = history;
        node.revocable = node.white && options.strategy != Strategy::conservative &&
                         ((history && !node.feeds_through) || node.locates);
        // It runs ahead with no way back, and may get events late.
        const bool bold = options.strategy == Strategy::conservative ||
                          (options.strategy == Strategy::paper && !node.white);
        // Feedthrough is never undone, so it waits with the black boxes.
        node.lag = node.revocable && !node.feeds_through ? Time{} : timeline.distance;
        const auto ticks = static_cast<std::uint64_t>(node.info->period.time().ticks());
        node.opening_mask =
            phase::step_start - static_cast<std::uint64_t>(std::bit_width(ticks)) * phase::round;
        if (node.info->waits) {
            node.free_until = &before_all;
        } else if (bold) {
            node.free_until = &timeline.horizon;
        } else {
            const bool unsafe = (node.revocable ? exposed : interruptible)[node.place];
            node.free_until = unsafe ? &before_all : &timeline.undisturbed_until;
        }
        node.reschedule(timeline);
    }
}

}  // namespace greybox::detail
