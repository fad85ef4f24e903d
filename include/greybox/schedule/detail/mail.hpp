#pragma once

// Sends events, and takes them back.

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include <greybox/schedule/detail/node.hpp>

namespace greybox::detail {

[[gnu::cold]] inline void report_late(Timeline& timeline, const Target& target, Time due,
                                      bool revoked) {
    Node& node = *target.node;
    ++node.info->statistics.late_events;
    timeline.late.push_back({node.place, target.port, due, node.at.time, revoked});
    timeline.interrupted.store(true, std::memory_order_relaxed);
}

/// For an event that is stamped no later than the receiver's latest action.
[[gnu::noinline]] inline void deliver_into_past(Timeline& timeline, const Target& target,
                                                const Delivery& delivery) {
    Node& node = *target.node;
    if (node.revocable) {
        if (node.inbox.insert(delivery)) node.dirty = std::min(node.dirty, delivery.stamp);
        timeline.calendar.lower(node.place, make_key(delivery.stamp, node.place, node.lag));
        return;
    }
    node.inbox.insert_unread(delivery);
    const bool awaited = node.fixed_step && node.at.last.phase == phase::step_end &&
                         delivery.stamp.time > node.step_start;
    if (!awaited && node.at.stage != Stage::failed) {
        report_late(timeline, target, delivery.stamp.time, false);
    }
    node.reschedule(timeline);
}

inline void deliver(Timeline& timeline, const Target& target, Message* message,
                    std::uint32_t sender) {
    Node& node = *target.node;
    const Delivery delivery{message->stamp.next_round(), message, sender, target.port};
    if (delivery.stamp <= node.at.last) [[unlikely]] {
        deliver_into_past(timeline, target, delivery);
        return;
    }
    node.inbox.insert_unread(delivery);
    if (node.fixed_step) [[unlikely]] {
        if (!node.listener) node.reschedule(timeline);
        return;
    }
    timeline.calendar.lower(node.place, make_key(delivery.stamp, node.place, node.lag));
}

inline void broadcast(Timeline& timeline, const Node& sender, Message* message) {
    for (const Target& target : sender.links[message->outlet->port()].targets) {
        deliver(timeline, target, message, sender.place);
    }
}

/// Takes back the first stale event of `sender`.
inline void revoke_first_stale(Timeline& timeline, Node& sender) {
    Message* const message = sender.log[sender.live];
    sender.log.erase(sender.log.begin() + static_cast<std::ptrdiff_t>(sender.live));
    ++sender.info->statistics.revoked_events;
    const Stamp stamp = message->stamp.next_round();
    for (const Target& target : sender.links[message->outlet->port()].targets) {
        Node& node = *target.node;
        const bool unread = node.inbox.remove(message, target.port);
        if (node.listener) continue;
        if (!unread && node.revocable) node.dirty = std::min(node.dirty, stamp);
        if (!unread && !node.revocable) report_late(timeline, target, stamp.time, true);
        node.reschedule(timeline);
    }
    Outlet::release(message);
}

inline Stamp first_stale_event(const Node& node) {
    return node.live < node.log.size() ? node.log[node.live]->stamp : no_stamp;
}

inline void revoke_through(Timeline& timeline, Node& node, Stamp stamp) {
    while (node.live < node.log.size() && first_stale_event(node) <= stamp) {
        revoke_first_stale(timeline, node);
    }
}

/// Sends what the action sent in place of what it sent before it was undone. An event that is the
/// same as before stays where it is, and its receivers notice nothing.
[[gnu::noinline]] inline void send_again(Timeline& timeline, Node& node, Stamp stamp) {
    while (first_stale_event(node) < stamp) revoke_first_stale(timeline, node);
    for (Message* message : node.fresh) {
        message->stamp = stamp;
        const Message* old = first_stale_event(node) == stamp ? node.log[node.live] : nullptr;
        if (old != nullptr && old->outlet == message->outlet && old->outlet->same(*old, *message)) {
            Outlet::release(message);
        } else {
            revoke_through(timeline, node, stamp);
            broadcast(timeline, node, message);
            node.log.insert(node.log.begin() + static_cast<std::ptrdiff_t>(node.live), message);
        }
        ++node.live;
    }
    node.fresh.clear();
}

/// Sends what the action at `stamp` has sent.
[[gnu::noinline]] inline void send_fresh(Timeline& timeline, Node& node, Stamp stamp) {
    if (node.live != node.log.size()) [[unlikely]] {
        send_again(timeline, node, stamp);
        return;
    }
    for (Message* message : node.fresh) {
        message->stamp = stamp;
        broadcast(timeline, node, message);
        if (node.records != 0) {
            node.log.push_back(message);
            ++node.live;
        } else {
            Outlet::release(message);
        }
    }
    node.fresh.clear();
}

inline void discard_fresh(Node& node) {
    for (Message* message : node.fresh) Outlet::release(message);
    node.fresh.clear();
}

}  // namespace greybox::detail
