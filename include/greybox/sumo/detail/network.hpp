#pragma once

// The loaded network as the layer sees it: the lanes inside a junction count as the end of the lane
// that leads into them.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <queue>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/sumo/detail/net_file.hpp>
#include <greybox/sumo/detail/session.hpp>

namespace greybox::sumo::detail {

struct Edge;

struct Spot {
    Edge* edge = nullptr;
    std::int32_t lane = 0;
    bool in_junction = false;
};

struct Lane {
    std::vector<std::string> names;  // SUMO's: its own, then those in the junction ahead
    double length = 0;
    std::vector<Spot> links{};
    std::vector<std::string> barred{};  // the vehicle classes, when it is not closed
    bool for_cars = true;
    bool closed = false;
};

struct Edge {
    std::string id;    // the layer's
    std::string name;  // SUMO's
    double speed_limit = 0;
    std::vector<Lane> lanes{};
    std::vector<Edge*> before{};
    std::vector<Edge*> after{};
    bool own = true;         // in the region
    bool has_route = false;  // SUMO has the route of this edge alone

    [[nodiscard]] double length() const { return lanes.front().length; }

    [[nodiscard]] const Lane& lane(std::int32_t index) const {
        if (index < 0 || std::cmp_greater_equal(index, lanes.size())) {
            fail("edge '{}' has the lanes 0 to {}, so no lane {}", id, lanes.size() - 1, index);
        }
        return lanes[static_cast<std::size_t>(index)];
    }

    /// Whether a car can get from an open lane of this edge to one of the next.
    [[nodiscard]] bool reaches(const Edge& next) const {
        const auto open = [](const Lane& one) { return one.for_cars && !one.closed; };
        return std::ranges::any_of(lanes, [&](const Lane& from) {
            return open(from) && std::ranges::any_of(from.links, [&](const Spot& to) {
                       return to.edge == &next && open(next.lane(to.lane));
                   });
        });
    }
};

class Network {
public:
    /// Reads what SUMO has loaded, which was written from `map` if there is one.
    explicit Network(const traffic::RoadMap* map) {
        if (map != nullptr) {
            for (const traffic::Road& road : map->edges()) {
                edges_.push_back({road.id, edge_name(edges_.size())});
            }
        } else {
            for (const std::string& name : libsumo::Edge::getIDList()) {
                if (!name.starts_with(':')) edges_.push_back({name, name});
            }
        }
        for (Edge& edge : edges_) read_lanes(edge);
        for (Edge& edge : edges_) read_links(edge);
    }

    Network(const Network&) = delete;
    Network& operator=(const Network&) = delete;

    [[nodiscard]] std::vector<Edge>& edges() { return edges_; }
    [[nodiscard]] bool has_junction_lanes() const { return has_junction_lanes_; }
    [[nodiscard]] bool contains(const std::string& id) const { return by_id_.contains(id); }

    [[nodiscard]] Edge& edge(const std::string& id) const {
        const auto found = by_id_.find(id);
        if (found == by_id_.end()) fail("SUMO's network has no edge '{}'", id);
        return *found->second;
    }

    [[nodiscard]] Edge& named(const std::string& name) const { return *by_name_.at(name); }

    /// By SUMO's name of a lane. It is null for a footway across a junction.
    [[nodiscard]] const Spot* spot(const std::string& lane) const {
        const auto found = spots_.find(lane);
        return found != spots_.end() ? &found->second : nullptr;
    }

    /// SUMO's names for a route from `start`. An empty one ends there.
    [[nodiscard]] std::vector<std::string> route(const Edge& start,
                                                 const std::vector<std::string>& ids) const {
        if (!ids.empty() && ids.front() != start.id) {
            fail("its route must start on '{}', not on '{}'", start.id, ids.front());
        }
        std::vector<std::string> names{start.name};
        const Edge* from = &start;
        for (std::size_t i = 1; i < ids.size(); ++i) {
            const Edge* to = &edge(ids[i]);
            if (std::ranges::find(from->after, to) == from->after.end()) {
                fail("in its route, '{}' does not lead to '{}'", from->id, to->id);
            }
            names.push_back(to->name);
            from = to;
        }
        return names;
    }

    /// The edges of others that begin within `distance` of the region, in the network's order.
    [[nodiscard]] std::vector<Edge*> beyond(double distance) const {
        using Entry = std::pair<double, Edge*>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> nearest;
        for (const Edge& edge : edges_) {
            for (Edge* next : edge.after) {
                if (edge.own && !next->own) nearest.emplace(0.0, next);
            }
        }
        std::vector<Edge*> found;
        std::vector<bool> seen(edges_.size());
        while (!nearest.empty() && nearest.top().first <= distance) {
            const auto [start, edge] = nearest.top();
            nearest.pop();
            const auto index = static_cast<std::size_t>(edge - edges_.data());
            if (edge->own || seen[index]) continue;
            seen[index] = true;
            found.push_back(edge);
            for (Edge* next : edge->after) nearest.emplace(start + edge->length(), next);
        }
        std::ranges::sort(found);
        return found;
    }

    void open(Edge& edge, std::int32_t index) {
        if (!edge.lane(index).closed) return;
        Lane& lane = edge.lanes[static_cast<std::size_t>(index)];
        libsumo::Lane::setDisallowed(lane.names.front(), lane.barred);
        lane.closed = false;
        changed_ = true;
    }

    /// SUMO's step throws if a vehicle's route has no open lane, so every way must stay open.
    void close(Edge& edge, std::int32_t index) {
        if (edge.lane(index).closed) return;
        Lane& lane = edge.lanes[static_cast<std::size_t>(index)];
        if (std::ranges::none_of(edge.lanes, [&](const Lane& other) {
                return &other != &lane && !other.closed && (other.for_cars || !lane.for_cars);
            })) {
            fail("lane {} is the last open lane of edge '{}'; open another first", index, edge.id);
        }
        if (const auto [from, to] = way_cut_by(edge, lane); from != nullptr) {
            fail("lane {} of edge '{}' is the last open way from '{}' to '{}'", index, edge.id,
                 from->id, to->id);
        }
        bar(lane);
    }

    /// Closes just these lanes of another's edge, but for any that would cut a way.
    void copy_closures(Edge& edge, const std::vector<std::int32_t>& closed) {
        for (std::int32_t i = 0; std::cmp_less(i, edge.lanes.size()); ++i) {
            if (std::ranges::find(closed, i) == closed.end()) open(edge, i);
        }
        for (const std::int32_t i : closed) {
            if (edge.lane(i).closed) continue;
            Lane& lane = edge.lanes[static_cast<std::size_t>(i)];
            if (way_cut_by(edge, lane).first == nullptr) bar(lane);
        }
    }

    /// Whether a lane was opened or closed since the last time that this was asked.
    bool take_change() { return std::exchange(changed_, false); }

private:
    /// Two edges that only this open lane joins, or nulls.
    static std::pair<const Edge*, const Edge*> way_cut_by(const Edge& edge, Lane& lane) {
        const auto cuts = [&](const Edge& from, const Edge& to) {
            lane.closed = true;
            const bool stays = from.reaches(to);
            lane.closed = false;
            return !stays && from.reaches(to);
        };
        for (const Edge* from : edge.before) {
            if (cuts(*from, edge)) return {from, &edge};
        }
        for (const Edge* to : edge.after) {
            if (cuts(edge, *to)) return {&edge, to};
        }
        return {};
    }

    void bar(Lane& lane) {
        libsumo::Lane::setDisallowed(lane.names.front(), {"all"});
        lane.closed = true;
        changed_ = true;
    }

    void read_lanes(Edge& edge) {
        by_id_.emplace(edge.id, &edge);
        by_name_.emplace(edge.name, &edge);
        const int count = libsumo::Edge::getLaneNumber(edge.name);
        for (int i = 0; i < count; ++i) {
            const std::string name = fmt::format("{}_{}", edge.name, i);
            Lane lane{{name}, libsumo::Lane::getLength(name)};
            lane.barred = libsumo::Lane::getDisallowed(name);
            lane.for_cars = std::ranges::find(lane.barred, "passenger") == lane.barred.end();
            edge.speed_limit = std::max(edge.speed_limit, libsumo::Lane::getMaxSpeed(name));
            edge.lanes.push_back(std::move(lane));
            spots_.emplace(name, Spot{&edge, i});
        }
    }

    void read_links(Edge& edge) {
        for (std::size_t i = 0; i < edge.lanes.size(); ++i) {
            Lane& lane = edge.lanes[i];
            for (std::size_t k = 0; k < lane.names.size(); ++k) {
                for (const auto& link : libsumo::Lane::getLinks(lane.names[k])) {
                    const Spot* to = spot(link.approachedLane);
                    if (to == nullptr || to->in_junction) continue;
                    if (k == 0) lane.links.push_back(*to);
                    if (std::ranges::find(edge.after, to->edge) == edge.after.end()) {
                        edge.after.push_back(to->edge);
                        to->edge->before.push_back(&edge);
                    }
                    const Spot inside{&edge, static_cast<std::int32_t>(i), true};
                    if (link.approachedInternal.empty()) continue;
                    if (!spots_.emplace(link.approachedInternal, inside).second) continue;
                    lane.names.push_back(link.approachedInternal);
                    has_junction_lanes_ = true;
                }
            }
        }
    }

    std::vector<Edge> edges_;
    std::unordered_map<std::string, Edge*> by_id_;
    std::unordered_map<std::string, Edge*> by_name_;
    std::unordered_map<std::string, Spot> spots_;
    bool has_junction_lanes_ = false;
    bool changed_ = false;
};

}  // namespace greybox::sumo::detail
