#pragma once

// A road map as the .net.xml that SUMO loads.

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>
#include <string>
#include <system_error>

#include <greybox/traffic/road_map.hpp>

namespace greybox::sumo::detail {

/// SUMO's name for an edge of a map. SUMO forbids many characters, so it never sees the map's ids.
inline std::string edge_name(std::size_t index) {
    return fmt::format("e{}", index);
}

/// Each edge has two junctions of its own, with no lanes inside, so that a route is exactly as
/// long as its edges.
inline std::string net_xml(const traffic::RoadMap& map) {
    std::string edges;
    std::string junctions;
    std::string connections;
    for (std::size_t i = 0; i < map.edges().size(); ++i) {
        const traffic::Road& road = map.edges()[i];
        const std::string name = edge_name(i);
        const double east = road.to[0] - road.from[0];
        const double north = road.to[1] - road.from[1];
        std::string lanes;
        edges += fmt::format("<edge id='{0}' from='{0}a' to='{0}b'>\n", name);
        for (int lane = 0; lane < road.lanes; ++lane) {
            const double right =
                (road.lanes - lane - 0.5) * traffic::lane_width / std::hypot(east, north);
            const auto point = [&](const layer::Vec3& p) {
                return fmt::format("{},{},{}", p[0] + right * north, p[1] - right * east, p[2]);
            };
            edges += fmt::format(
                "<lane id='{0}_{1}' index='{1}' speed='{2}' length='{3}' shape='{4} {5}'/>\n", name,
                lane, road.speed_limit, road.length, point(road.from), point(road.to));
            lanes += fmt::format("{}{}_{}", lane == 0 ? "" : " ", name, lane);
        }
        edges += "</edge>\n";
        const auto junction = [&](char end, bool leads_on, const layer::Vec3& p,
                                  const std::string& incoming) {
            junctions += fmt::format(
                "<junction id='{}{}' type='{}' x='{}' y='{}' z='{}' incLanes='{}' intLanes=''/>\n",
                name, end, leads_on ? "unregulated" : "dead_end", p[0], p[1], p[2], incoming);
        };
        junction('a', false, road.from, "");
        junction('b', !road.successors.empty(), road.to, lanes);
        for (const std::string& id : std::set(road.successors.begin(), road.successors.end())) {
            const int next_lanes = map.edge(id).lanes;
            // A lane that ends leads nowhere, and the leftmost also feeds those that begin.
            for (int lane = 0; lane < next_lanes; ++lane) {
                connections += fmt::format(
                    "<connection from='{}' to='{}' fromLane='{}' toLane='{}' dir='s' state='M'/>\n",
                    name, edge_name(map.index(id)), std::min(lane, road.lanes - 1), lane);
            }
        }
    }
    return "<net version='1.9'>\n<location netOffset='0,0' convBoundary='0,0,1,1' "
           "origBoundary='0,0,1,1' projParameter='!'/>\n" +
           edges + junctions + connections + "</net>\n";
}

/// The file, in a private folder that lasts as long as this.
class NetFile {
public:
    explicit NetFile(const traffic::RoadMap& map) {
        std::error_code error;
        std::string name = std::filesystem::temp_directory_path(error) / "greybox-XXXXXX";
        if (!error && ::mkdtemp(name.data()) == nullptr) error = {errno, std::generic_category()};
        if (error) {
            greybox::detail::fail("there is no temporary folder for SUMO ({}); set TMPDIR to one",
                                  error.message());
        }
        folder_.path = name;
        std::ofstream file{path(), std::ios::binary};
        file << net_xml(map);
        file.close();
        if (!file) greybox::detail::fail("cannot write '{}'; set TMPDIR to another folder", path());
    }

    [[nodiscard]] std::string path() const { return folder_.path / "map.net.xml"; }

private:
    struct Folder {
        Folder() = default;
        Folder(const Folder&) = delete;
        Folder& operator=(const Folder&) = delete;
        ~Folder() {
            std::error_code ignored;
            if (!path.empty()) std::filesystem::remove_all(path, ignored);
        }

        std::filesystem::path path;
    };

    Folder folder_;
};

}  // namespace greybox::sumo::detail
