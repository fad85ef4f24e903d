#pragma once

// Works out the order of direct feedthrough, and finds its loops.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include <greybox/schedule/detail/components.hpp>
#include <greybox/schedule/detail/feedthrough.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

class FeedthroughPlan {
public:
    /// Throws for a loop that cannot be iterated. It changes no node.
    FeedthroughPlan(Nodes nodes, const Options& options) {
        for (const auto& node : nodes) {
            if (node->feeds_through) add(*node);
        }
        if (nodes_.empty()) return;
        link();
        const std::vector<bool> cyclic = check_cycles();
        for (const auto& group : find_components(node_needs_)) {
            Loop* loop =
                is_cycle(node_needs_, group) ? &make_loop(group, cyclic, options) : nullptr;
            for (const std::size_t i : group) order_.push_back({nodes_[i], ranks_, loop});
            ++ranks_;
        }
    }

    [[nodiscard]] const std::vector<Node*>& nodes() const { return nodes_; }

    void apply() const {
        for (const auto& [node, rank, loop] : order_) {
            node->rank = rank;
            node->loop = loop;
        }
    }

private:
    /// An output that follows inputs directly.
    struct Direct {
        std::size_t node;
        std::uint32_t port;
    };

    struct Placed {
        Node* node;
        std::uint32_t rank;
        Loop* loop;
    };

    void add(Node& node) {
        first_output_.push_back(outputs_.size());
        for (const Dependency& dependency : node.info->dependencies) {
            if (index_.try_emplace({node.place, dependency.output}, outputs_.size()).second) {
                outputs_.push_back({nodes_.size(), dependency.output});
            }
        }
        nodes_.push_back(&node);
    }

    void link() {
        first_output_.push_back(outputs_.size());
        output_needs_.resize(outputs_.size());
        node_needs_.resize(nodes_.size());
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            const Node& node = *nodes_[i];
            for (const Dependency& dependency : node.info->dependencies) {
                const Target driver = node.links[dependency.input].driver;
                if (driver.node == nullptr) continue;
                const auto source = index_.find({driver.node->place, driver.port});
                if (source == index_.end()) continue;
                output_needs_[index_.at({node.place, dependency.output})].push_back(source->second);
                node_needs_[i].push_back(outputs_[source->second].node);
            }
        }
    }

    /// By node: whether one of its outputs depends on itself.
    [[nodiscard]] std::vector<bool> check_cycles() const {
        std::vector<bool> cyclic(nodes_.size(), false);
        for (const auto& cycle : find_components(output_needs_)) {
            if (!is_cycle(output_needs_, cycle)) continue;
            std::vector<const Node*> members;
            for (const std::size_t output : cycle) {
                const Node* node = nodes_[outputs_[output].node];
                if (std::find(members.begin(), members.end(), node) == members.end())
                    members.push_back(node);
                cyclic[outputs_[output].node] = true;
            }
            for (const std::size_t output : cycle) {
                const Node& node = *nodes_[outputs_[output].node];
                const std::uint32_t port = outputs_[output].port;
                const char* problem = !node.white ? "this is a black box, which cannot be iterated"
                                      : !node.links[port].signal->has_cells()
                                          ? "this port holds neither numbers nor text to compare"
                                          : nullptr;
                if (problem == nullptr) continue;
                node.info->fail_at(
                    port, fmt::format("{} form an algebraic loop, and {}; {}", list_names(members),
                                      problem, how_to_break_a_loop));
            }
        }
        return cyclic;
    }

    Loop& make_loop(const std::vector<std::size_t>& group, const std::vector<bool>& cyclic,
                    const Options& options) {
        Loop& loop = *loops_.emplace_back(std::make_unique<Loop>());
        loop.tolerance = options.loop_tolerance;
        loop.most_iterations = options.max_loop_iterations;
        std::map<std::size_t, bool> swept;  // by member
        for (const std::size_t i : group) swept[i] = false;
        std::map<std::size_t, Target> torn;
        for (const std::size_t i : group) {
            for (std::size_t output = first_output_[i]; output < first_output_[i + 1]; ++output) {
                for (const std::size_t needed : output_needs_[output]) {
                    const auto [node, port] = outputs_[needed];
                    const auto member = swept.find(node);
                    if (member != swept.end() && !member->second)
                        torn[needed] = {nodes_[node], port};
                }
            }
            swept[i] = true;
            loop.members.push_back(nodes_[i]);
        }
        for (const auto& entry : torn) loop.torn.push_back(entry.second);
        const auto in_cycle = [&](std::size_t i) { return cyclic[i]; };
        if (std::none_of(group.begin(), group.end(), in_cycle)) loop.sweeps = torn.size() + 1;
        return loop;
    }

    std::vector<Node*> nodes_;
    std::vector<Direct> outputs_;
    std::vector<std::size_t> first_output_;                                 // by node
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> index_;  // by place and port
    Needs output_needs_, node_needs_;
    std::vector<std::unique_ptr<Loop>> loops_;
    std::vector<Placed> order_;
    std::uint32_t ranks_ = 0;
};

inline std::shared_ptr<const FeedthroughPlan> plan_feedthrough(Nodes nodes,
                                                               const Options& options) {
    return std::make_shared<const FeedthroughPlan>(nodes, options);
}

}  // namespace greybox::detail
