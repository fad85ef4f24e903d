#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/layer/simulator.hpp>
#include <greybox/traffic/detail/geometry.hpp>
#include <greybox/traffic/detail/platoon.hpp>
#include <greybox/traffic/driver.hpp>

namespace greybox::traffic {

/// The built-in simulator of traffic.macro. A platoon drives an edge at the limit, and queues at
/// its end, where vehicles leave no faster than `CarFollowing` would pass them. A queue takes no
/// room. Until `assign`, it holds every edge.
class PointQueue {
public:
    using Layer = Macro;

    explicit PointQueue(RoadMap map, const Driver& driver = {})
        : map_(std::move(map)),
          headway_(detail::checked(driver).headway),
          held_(map_.edges().size(), true),
          queues_(map_.edges().size()) {}

    void assign(const layer::Region& region, layer::Outbox<Macro>& outbox) {
        held_ = detail::edges_in(map_, region);
        for (std::size_t edge = 0; edge < held_.size(); ++edge) {
            if (held_[edge]) continue;
            for (const Platoon& platoon : queues_[edge].platoons) {
                outbox.send(platoon);
                places_.erase(platoon.id);
            }
            queues_[edge] = {};
        }
    }

    void step(Step step, layer::Outbox<Macro>& outbox) {
        std::vector<Platoon> leaving;
        for (std::size_t edge = 0; edge < held_.size(); ++edge) {
            if (held_[edge]) advance(map_.edges()[edge], queues_[edge], step.seconds(), leaving);
        }
        for (Platoon& platoon : leaving) {
            if (platoon.route.size() <= 1) {
                arrived_ += static_cast<std::int64_t>(platoon.vehicle_ids.size());
                continue;
            }
            platoon.route.erase(platoon.route.begin());
            platoon.edge = platoon.route.front();
            const std::size_t edge = map_.index(platoon.edge);
            platoon.position_edge = std::min(platoon.position_edge, map_.edges()[edge].length);
            platoon.speed = map_.edges()[edge].speed_limit;
            if (held_[edge]) {
                put(edge, std::move(platoon));
            } else {
                outbox.send(platoon);
            }
        }
    }

    /// Its id must not be that of a vehicle in another platoon: a part that splits off is named
    /// after its last vehicle.
    void add(const Platoon& platoon) {
        detail::check(map_, platoon);
        const auto last = platoon.vehicle_ids.end() - 1;
        if (std::find(platoon.vehicle_ids.begin(), last, platoon.id) != last) {
            greybox::detail::fail("platoon '{}' can be named only after its last vehicle",
                                  platoon.id);
        }
        put(own(platoon.edge), platoon);
    }

    void remove(layer::Whole<Platoon>, const std::string& id) {
        std::erase_if(around(id), [&](const Platoon& platoon) { return platoon.id == id; });
        places_.erase(id);
    }

    [[nodiscard]] bool has(layer::Whole<Platoon>, const std::string& id) const {
        return places_.contains(id);
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Platoon>) const {
        std::vector<std::string> found;
        for (const Queue& queue : queues_) {
            for (const Platoon& platoon : queue.platoons) found.push_back(platoon.id);
        }
        return found;
    }

    [[nodiscard]] std::vector<Platoon> all(layer::Whole<Platoon>) const {
        std::vector<Platoon> found;
        for (const Queue& queue : queues_) {
            found.insert(found.end(), queue.platoons.begin(), queue.platoons.end());
        }
        return found;
    }

    Platoon get(layer::Whole<Platoon>, const std::string& id) {
        return *std::ranges::find(around(id), id, &Platoon::id);
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Link>) const {
        std::vector<std::string> found;
        for (std::size_t edge = 0; edge < held_.size(); ++edge) {
            if (held_[edge]) found.push_back(map_.edges()[edge].id);
        }
        return found;
    }

    [[nodiscard]] Link get(layer::Whole<Link>, const std::string& id) const {
        const Queue& queue = queues_[own(id)];
        const Road& road = map_.edge(id);
        double vehicles = 0;
        double speeds = 0;
        for (const Platoon& platoon : queue.platoons) {
            vehicles += size(platoon);
            speeds += size(platoon) * platoon.speed;
        }
        return {id, vehicles > 0 ? speeds / vehicles : road.speed_limit, queue.flow,
                vehicles / road.length};
    }

    [[nodiscard]] std::int64_t get(Macro::Arrived) const { return arrived_; }

private:
    struct Queue {
        std::deque<Platoon> platoons;  // from the front to the back
        double credit = 1;             // the vehicles that may still leave
        double flow = 0;
    };

    static double size(const Platoon& platoon) {
        return static_cast<double>(platoon.vehicle_ids.size());
    }

    static Platoon split(Platoon& rest, std::ptrdiff_t count) {
        Platoon front = rest;
        for (const auto list : {&Platoon::vehicle_ids, &Platoon::vehicle_types}) {
            (front.*list).resize(static_cast<std::size_t>(count));
            (rest.*list).erase((rest.*list).begin(), (rest.*list).begin() + count);
        }
        front.id = front.vehicle_ids.back();
        return front;
    }

    /// What leaves has its position counted from the end of the edge.
    void advance(const Road& road, Queue& queue, double seconds, std::vector<Platoon>& leaving) {
        const double capacity =
            road.lanes / (headway_ + (vehicle_length + minimum_gap) / road.speed_limit);
        queue.credit = std::min(queue.credit, 1.0) + capacity * seconds;
        const double credit = queue.credit;
        std::deque<Platoon>& platoons = queue.platoons;
        for (Platoon& platoon : platoons) {
            // One that has waited starts from the end of the edge.
            if (platoon.position_edge < road.length) {
                platoon.position_edge += road.speed_limit * seconds;
            }
            platoon.speed = road.speed_limit;
        }
        while (!platoons.empty() && platoons[0].position_edge >= road.length && queue.credit >= 1) {
            if (size(platoons[0]) > queue.credit) {
                leaving.push_back(split(platoons[0], static_cast<std::ptrdiff_t>(queue.credit)));
            } else {
                places_.erase(platoons[0].id);
                leaving.push_back(std::move(platoons[0]));
                platoons.pop_front();
            }
            leaving.back().position_edge -= road.length;
            queue.credit -= size(leaving.back());
        }
        for (Platoon& platoon : platoons) {
            if (platoon.position_edge < road.length) continue;
            platoon.position_edge = road.length;
            platoon.speed = 0;
        }
        queue.flow = (credit - queue.credit) / seconds * 3600;
    }

    void put(std::size_t edge, Platoon platoon) {
        if (!places_.emplace(platoon.id, edge).second) {
            greybox::detail::fail("there already is a platoon '{}'", platoon.id);
        }
        std::deque<Platoon>& platoons = queues_[edge].platoons;
        auto place = platoons.end();
        while (place != platoons.begin() && (place - 1)->position_edge < platoon.position_edge) {
            --place;
        }
        platoons.insert(place, std::move(platoon));
    }

    std::deque<Platoon>& around(const std::string& id) {
        const auto found = places_.find(id);
        if (found == places_.end()) greybox::detail::fail("there is no platoon '{}'", id);
        return queues_[found->second].platoons;
    }

    [[nodiscard]] std::size_t own(const std::string& id) const {
        const std::size_t edge = map_.index(id);
        if (!held_[edge]) greybox::detail::fail("edge '{}' is outside its region", id);
        return edge;
    }

    RoadMap map_;
    double headway_;
    std::vector<bool> held_;
    std::vector<Queue> queues_;
    std::unordered_map<std::string, std::size_t> places_;
    std::int64_t arrived_ = 0;
};

}  // namespace greybox::traffic
