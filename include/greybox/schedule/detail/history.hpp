#pragma once

// Undoes actions, and forgets those that are committed.

#include <algorithm>
#include <cstddef>

#include <greybox/schedule/detail/mail.hpp>
#include <greybox/schedule/detail/node.hpp>
#include <greybox/schedule/detail/signal.hpp>

namespace greybox::detail {

template <class Use>
void for_each_output_signal(Node& node, Use&& use) {
    for (std::size_t i = 0; i < node.links.size(); ++i) {
        if (node.info->ports[i].kind == PortKind::output) use(*node.links[i].signal);
    }
}

inline void find_stale(Node& node) {
    node.stale = first_stale_event(node);
    for_each_output_signal(
        node, [&](SignalBase& signal) { node.stale = std::min(node.stale, signal.first_stale()); });
}

/// The stale events and values up to `stamp` will not be sent again: their receivers must know.
inline void drop_stale_through(Timeline& timeline, Node& node, Stamp stamp) {
    revoke_through(timeline, node, stamp);
    for_each_output_signal(node,
                           [&](SignalBase& signal) { signal.drop_stale_through(timeline, stamp); });
    find_stale(node);
}

/// The index of the first record at or after `stamp`, or the number of records.
inline std::size_t first_record_from(Node& node, Stamp stamp) {
    std::size_t i = node.records;
    while (i > 0 && node.record(i - 1).stamp >= stamp) --i;
    return i;
}

/// Undoes the actions from `stamp` on, and tells whether there were any.
inline bool undo_from(Timeline& timeline, Node& node, Stamp stamp) {
    if (node.dirty >= stamp) node.dirty = no_stamp;
    node.inbox.mark_unread_from(stamp);
    const std::size_t first = first_record_from(node, stamp);
    if (first == node.records) return false;

    call_model(timeline, node, [&] { node.restore(first); });
    node.records = first;
    const Record& record = node.record(first);
    node.at = record.before;
    // The step is known to get this far, so it need not be tried again before then.
    if (record.stamp.phase == phase::step_end) node.at.due = record.stamp;
    node.irregular = node.has_history || node.apart;
    node.failure = {};

    while (node.live > 0 && node.log[node.live - 1]->stamp >= stamp) --node.live;
    if (node.has_history) {
        for_each_output_signal(node, [&](SignalBase& signal) { signal.undo(stamp); });
        find_stale(node);
    } else {
        node.edition.undo(stamp);
        revoke_through(timeline, node, no_stamp);  // nobody has got that far, so it costs nothing
    }
    return true;
}

inline void forget_sent(Node& node, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) Outlet::release(node.log[i]);
    node.log.erase(node.log.begin(), node.log.begin() + static_cast<std::ptrdiff_t>(count));
    node.live -= count;
}

/// Before an action that cannot be undone.
[[gnu::always_inline]] inline void forget_all(Node& node) {
    node.records = 0;
    if (node.live != 0) forget_sent(node, node.live);
}

inline void forget_committed(const Timeline& timeline, Node& node) {
    const Time time = timeline.committed;
    if (const std::size_t half = (node.records + 1) / 2;
        half > 0 && node.record(half - 1).stamp.time < time) {
        node.drop_records(half);
    }
    if (const std::size_t half = (node.log.size() + 1) / 2;
        half > 0 && half <= node.live && node.log[half - 1]->stamp.time < time) {
        forget_sent(node, half);
    }
    node.inbox.forget_before(time);
}

/// Thrown when the failure of a node is committed.
struct NodeFailed {
    Node* node;
};

/// Does what must come before the node's next action, and tells whether that action is now due.
[[gnu::noinline]] inline bool put_in_order(Timeline& timeline, Node& node, Stamp event) {
    if (node.has_history) {
        const Time front = time_of(timeline.calendar.top());
        timeline.committed = std::max(timeline.committed, front - timeline.distance);
    }
    const Stamp wrong = std::min(node.dirty, event <= node.at.last ? event : no_stamp);
    const Stamp next = std::min({wrong, event, node.at.due});
    if (node.stale < next) {
        drop_stale_through(timeline, node, node.stale);
    } else if (node.revocable && wrong != no_stamp) {
        if (undo_from(timeline, node, wrong)) ++node.info->statistics.rollbacks;
    } else if (node.at.stage != Stage::failed) {
        if (node.has_history) forget_committed(timeline, node);
        return true;
    } else if (node.stale != no_stamp) {
        drop_stale_through(timeline, node, no_stamp);
    } else {
        throw NodeFailed{&node};
    }
    node.reschedule(timeline);
    return false;
}

/// Called while the exception from an action is being handled.
[[gnu::cold, gnu::noinline]] inline void hold_failure(Timeline& timeline, Node& node) {
    node.failure.thrown = std::current_exception();
    node.at.stage = Stage::failed;
    node.at.due = node.at.last;
    node.irregular = true;
    // Left unread, the action's own events would pass for late ones, and undo it again and again.
    while (node.inbox.has_unread() && node.inbox.next().stamp == node.at.last) node.inbox.take();
    discard_fresh(node);
    node.reschedule(timeline);
}

}  // namespace greybox::detail
