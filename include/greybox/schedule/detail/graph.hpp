#pragma once

// Questions about who is connected to whom.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <greybox/schedule/detail/node.hpp>
#include <greybox/schedule/detail/signal.hpp>

namespace greybox::detail {

using Nodes = std::span<const std::unique_ptr<Node>>;

template <class Use>
void for_each_event_receiver(const Node& node, Use&& use) {
    for (const Link& link : node.links) {
        for (const Target& target : link.targets) {
            if (!target.node->listener) use(*target.node);
        }
    }
}

template <class Use>
void for_each_receiver(const Node& node, Use&& use) {
    for_each_event_receiver(node, use);
    for (std::size_t i = 0; i < node.links.size(); ++i) {
        if (node.info->ports[i].kind != PortKind::output) continue;
        for (Node* reader : node.links[i].signal->readers) use(*reader);
    }
}

/// The nodes from place `first` on, each after those that drive its sampled inputs. A cycle is
/// entered at its first member's drivers, so that member comes last.
inline std::vector<Node*> dependency_order(Nodes nodes, std::size_t first) {
    std::vector<Node*> order;
    std::vector<bool> seen(nodes.size(), false);
    std::fill_n(seen.begin(), first, true);
    std::vector<std::pair<Node*, std::size_t>> path;
    const auto enter = [&](Node* node) {
        if (node == nullptr || seen[node->place]) return;
        seen[node->place] = true;
        path.emplace_back(node, 0);
    };
    for (const auto& root : nodes) {
        enter(root.get());
        while (!path.empty()) {
            Node* const node = path.back().first;
            const std::size_t port = path.back().second++;
            if (port < node->links.size()) {
                enter(node->links[port].driver.node);
            } else {
                order.push_back(node);
                path.pop_back();
            }
        }
    }
    return order;
}

/// By place: whether an event from another model can cut its steps.
inline std::vector<bool> find_interruptible(Nodes nodes) {
    std::vector<bool> interruptible(nodes.size(), false);
    for (const auto& node : nodes) {
        for_each_event_receiver(*node, [&](const Node& receiver) {
            interruptible[receiver.place] = !receiver.fixed_step;
        });
    }
    return interruptible;
}

/// Marks all that the marked nodes feed, directly or not.
inline void mark_downstream(Nodes nodes, std::vector<bool>& marked) {
    std::vector<const Node*> waiting;
    for (const auto& node : nodes) {
        if (marked[node->place]) waiting.push_back(node.get());
    }
    while (!waiting.empty()) {
        const Node* node = waiting.back();
        waiting.pop_back();
        for_each_receiver(*node, [&](const Node& receiver) {
            if (marked[receiver.place]) return;
            marked[receiver.place] = true;
            waiting.push_back(&receiver);
        });
    }
}

/// The nodes that kept replying to each other up to `stamp`, without those that only listen.
inline std::vector<const Node*> loop_members(Nodes nodes, Stamp stamp) {
    std::vector<bool> member(nodes.size(), false);
    for (const auto& node : nodes) {
        const Stamp last = node->last_received;
        member[node->place] = last.time == stamp.time && 2 * last.round() >= stamp.round();
    }
    const std::vector<bool> active = member;
    for (bool pruned = true; pruned;) {
        pruned = false;
        for (const auto& node : nodes) {
            bool feeds = false;
            for_each_event_receiver(*node,
                                    [&](const Node& to) { feeds = feeds || member[to.place]; });
            if (member[node->place] && !feeds) {
                member[node->place] = false;
                pruned = true;
            }
        }
    }
    // With no cycle of connections, a model is replying to itself, or the chain is just too long.
    if (std::find(member.begin(), member.end(), true) == member.end()) member = active;
    std::vector<const Node*> members;
    for (const auto& node : nodes) {
        if (member[node->place]) members.push_back(node.get());
    }
    return members;
}

}  // namespace greybox::detail
