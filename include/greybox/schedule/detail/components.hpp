#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace greybox::detail {

/// For each vertex, the vertices that it depends on.
using Needs = std::vector<std::vector<std::size_t>>;

/// The strongly connected components, by Tarjan's method and with no recursion. Each comes after
/// those that it depends on.
inline std::vector<std::vector<std::size_t>> find_components(const Needs& needs) {
    constexpr std::size_t unseen = 0;
    constexpr std::size_t done = ~std::size_t{0};
    std::vector<std::vector<std::size_t>> components;
    std::vector<std::size_t> low(needs.size(), unseen);  // the least height on `open` reachable
    std::vector<std::size_t> open;
    struct Visit {
        std::size_t vertex, height, next;
    };
    std::vector<Visit> path;
    const auto enter = [&](std::size_t vertex) {
        open.push_back(vertex);
        low[vertex] = open.size();
        path.push_back({vertex, open.size(), 0});
    };
    for (std::size_t root = 0; root < needs.size(); ++root) {
        if (low[root] == unseen) enter(root);
        while (!path.empty()) {
            const auto [vertex, height, next] = path.back();
            if (next < needs[vertex].size()) {
                const std::size_t other = needs[vertex][next];
                if (low[other] == unseen) {
                    enter(other);
                } else {
                    low[vertex] = std::min(low[vertex], low[other]);
                    ++path.back().next;
                }
                continue;
            }
            path.pop_back();
            if (low[vertex] != height) continue;
            // Reversed, a vertex mostly follows what it depends on.
            components.emplace_back(open.rbegin(),
                                    open.rend() - static_cast<std::ptrdiff_t>(height - 1));
            for (const std::size_t member : components.back()) low[member] = done;
            open.resize(height - 1);
        }
    }
    return components;
}

inline bool is_cycle(const Needs& needs, const std::vector<std::size_t>& component) {
    const std::vector<std::size_t>& first = needs[component.front()];
    return component.size() > 1 ||
           std::find(first.begin(), first.end(), component.front()) != first.end();
}

}  // namespace greybox::detail
