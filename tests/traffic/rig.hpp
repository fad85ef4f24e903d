#pragma once

// A road under a console, for the tests beside this file.

#include <chrono>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/traffic/car_following.hpp>

namespace traffic_rig {

namespace gb = greybox;
namespace traffic = greybox::traffic;

/// Equal shares of the edges, in the order of the map, held by "p0", "p1" and so on.
struct Rig {
    Rig(traffic::RoadMap road_map, std::size_t parts, gb::Time step_size = std::chrono::seconds(1),
        std::size_t edges = 0, const gb::Options& options = {})
        : map(std::move(road_map)), step(step_size), console{options, bus} {
        const std::size_t share = (edges > 0 ? edges : map.edges().size()) / parts;
        for (std::size_t i = 0; i < parts; ++i) {
            console.add(bus.instance(fmt::format("p{}", i), traffic::CarFollowing{map},
                                     map.ids(i * share, share), step));
        }
    }

    void run(int steps = 1) {
        for (int i = 0; i < steps; ++i) console.run_until(console.time() + step);
    }

    /// Its route follows the first successors, over at most `legs` edges.
    [[nodiscard]] traffic::Vehicle vehicle(std::string id, std::size_t edge, double position,
                                           double speed = 0, int lane = 0,
                                           std::size_t legs = 100) const {
        traffic::Vehicle made{.id = std::move(id),
                              .edge = map.edges()[edge].id,
                              .lane = lane,
                              .position_edge = position,
                              .speed = speed};
        made.route = {made.edge};
        while (made.route.size() < legs && !map.edge(made.route.back()).successors.empty()) {
            made.route.push_back(map.edge(made.route.back()).successors[0]);
        }
        return made;
    }

    /// Gives each edge to one of `names` at random.
    void shuffle(const std::vector<std::string>& names, auto& random) {
        std::vector<std::vector<std::string>> places(names.size());
        for (const auto& edge : map.edges()) places[random() % names.size()].push_back(edge.id);
        std::vector<std::pair<std::string, gb::layer::Region>> regions;
        for (std::size_t i = 0; i < names.size(); ++i) regions.emplace_back(names[i], places[i]);
        bus.set_regions(regions);
    }

    traffic::RoadMap map;
    gb::Time step;
    gb::layer::Bus bus;
    gb::Console console;
    gb::layer::Client<traffic::Micro> road = bus.client<traffic::Micro>();
};

}  // namespace traffic_rig
