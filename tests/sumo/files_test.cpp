#include <fcntl.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include <set>
#include <string>
#include <vector>

#include "rig.hpp"
#include "support/catch.hpp"

using namespace rig;
using support::contains;
namespace fs = std::filesystem;

namespace {

struct Folder {
    Folder() {
        std::string name = fs::temp_directory_path() / "greybox sumo XXXXXX";
        REQUIRE(mkdtemp(name.data()) != nullptr);
        path = name;
    }
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder() { fs::remove_all(path); }

    fs::path write(const std::string& name, const std::string& text) const {
        std::ofstream{path / name} << text;
        return path / name;
    }

    /// A crossroads with traffic lights, as netconvert makes it, and one more edge to the north.
    [[nodiscard]] fs::path crossroads() const {
        write("a.nod.xml", R"(<nodes>
            <node id="c" x="0" y="0" type="traffic_light"/> <node id="w" x="-100" y="0"/>
            <node id="e" x="100" y="0"/> <node id="n" x="0" y="100"/> <node id="f" x="80" y="180"/>
            </nodes>)");
        write("a.edg.xml", R"(<edges>
            <edge id="wc" from="w" to="c" numLanes="2"/> <edge id="ce" from="c" to="e"/>
            <edge id="ec" from="e" to="c"/> <edge id="cw" from="c" to="w"/>
            <edge id="cn" from="c" to="n"/> <edge id="nf" from="n" to="f"/>
            </edges>)");
        const std::string command = fmt::format(
            "cd '{}' && netconvert --xml-validation never -n a.nod.xml -e a.edg.xml -o a.net.xml "
            ">log 2>&1",
            path.string());
        REQUIRE(std::system(command.c_str()) == 0);
        return path / "a.net.xml";
    }

    /// With ten cars that turn left and ten that come towards them.
    [[nodiscard]] fs::path scenario(const std::string& more = "") const {
        write("a.rou.xml", R"(<routes>
            <flow id="left" begin="0" period="3" number="10"><route edges="wc cn nf"/></flow>
            <flow id="on" begin="0" period="3" number="10"><route edges="ec cw"/></flow>
            <vehicle id="late" depart="50"><route edges="nf"/></vehicle>
            </routes>)");
        return write("a.sumocfg", fmt::format(R"(<configuration><net-file value="{}"/>
            <route-files value="a.rou.xml"/><step-length value="0.25"/>{}</configuration>)",
                                              crossroads().filename().string(), more));
    }

    fs::path path;
};

/// How many bytes `action` writes to standard output and standard error.
std::uintmax_t printed_by(const Folder& folder, auto action) {
    const fs::path path = folder.write("printed", "");
    std::fflush(nullptr);
    {
        struct Redirection {
            int out = dup(1);
            int error = dup(2);
            ~Redirection() {
                std::fflush(nullptr);
                dup2(out, 1);
                dup2(error, 2);
                close(out);
                close(error);
            }
        } const redirection;
        const int file = open(path.c_str(), O_WRONLY);
        dup2(file, 1);
        dup2(file, 2);
        close(file);
        action();
    }
    return fs::file_size(path);
}

/// Stands in for the edges that SUMO does not hold.
struct Sink {
    using Layer = Micro;
    std::vector<Vehicle>* taken;
    void step(gb::Step /*step*/, gb::layer::Outbox<Micro>& /*outbox*/) {}
    void add(const Vehicle& vehicle) const { taken->push_back(vehicle); }
};

}  // namespace

TEST_CASE("the lanes inside a junction count as the end of the edge before it") {
    const Folder folder;
    Pair pair{Simulator{folder.scenario()}, 250ms};
    const auto& road = pair.road;
    REQUIRE(road.ids<Edge>() == Ids{"ce", "cn", "cw", "ec", "nf", "wc"});
    pair.run();
    REQUIRE_THROWS_WITH(road.of("sumo").get<Vehicle::Speed>("late"), contains("no vehicle"));
    std::set<std::string> seen_inside;
    for (int step = 0; step < 1200; ++step) {
        pair.run();
        std::size_t on_edges = 0;
        for (const Edge& edge : road.all<Edge>()) on_edges += edge.vehicle_ids.size();
        REQUIRE(on_edges == road.ids<Vehicle>().size());
        for (const Vehicle& vehicle : road.all<Vehicle>()) {
            REQUIRE(vehicle.edge == vehicle.route.at(0));
            if (!libsumo::Vehicle::getRoadID(vehicle.id).starts_with(':')) continue;
            seen_inside.insert(vehicle.id);
            REQUIRE(vehicle.position_edge == road.get<Edge::Length>(vehicle.edge));
            REQUIRE(vehicle.lane == road.get<Vehicle::Lane>(vehicle.id));
            if (vehicle.edge == "wc") REQUIRE(vehicle.lane == 1);
        }
    }
    REQUIRE(seen_inside.size() == 20);
    REQUIRE(pair.arrived() == 21);
}

TEST_CASE("a scenario's vehicles leave the region once each, also those that depart outside") {
    const Folder folder;
    std::vector<Vehicle> taken;
    const gb::layer::Bus bus;
    const auto step = GENERATE(250ms, 5000ms);
    gb::Console console{
        bus, bus.instance("sumo", Simulator{folder.scenario()}, {"wc", "ec", "cw"}, step),
        bus.instance("sink", Sink{&taken}, {"cn", "nf", "ce"}, step)};
    console.run_until(300s);
    std::set<std::string> ids;
    for (const Vehicle& vehicle : taken) {
        ids.insert(vehicle.id);
        REQUIRE(vehicle.edge == (vehicle.id == "late" ? "nf" : "cn"));
    }
    REQUIRE((taken.size() == 11 && ids.size() == 11));
    REQUIRE(bus.client<Micro>().get<Micro::Arrived>() == 10);
}

TEST_CASE("a network alone takes the host's vehicles") {
    const Folder folder;
    Pair pair{Simulator{folder.crossroads()}};
    pair.road.add(Vehicle{.id = "a", .edge = "wc", .route = {"wc", "cn", "nf"}});
    REQUIRE_THROWS_WITH(pair.road.call<Edge::CloseLane>("wc", 1), contains("last open way"));
    pair.run(200);
    REQUIRE(pair.arrived() == 1);
}

TEST_CASE("it prints nothing, whatever the configuration asks for") {
    const Folder folder;
    const fs::path loud =
        folder.scenario(R"(<verbose value="true"/><duration-log.statistics value="true"/>)");
    const fs::path broken = folder.write("broken.net.xml", "<net version='1.9'><edge");
    std::string message;
    std::int64_t arrived = 0;
    const auto printed = printed_by(folder, [&] {
        try {
            const Simulator never{broken};
        } catch (const gb::Error& error) {
            message = error.what();
        }
        Pair pair{Simulator{loud}};
        for (const char* id : {"crash", "bang"}) pair.road.add(Vehicle{.id = id, .edge = "nf"});
        pair.run(300);
        arrived = pair.arrived();
    });
    REQUIRE(printed == 0);
    REQUIRE(arrived == 23);
    REQUIRE_THAT(message, contains("broken.net.xml") && contains("line"));
}

TEST_CASE("what cannot be loaded is an error, and leaves SUMO free") {
    const Folder folder;
    const auto map = RoadMap::straight(1, 100);
    REQUIRE_THROWS_WITH(Simulator{folder.path / "none.sumocfg"}, contains("no file"));
    REQUIRE_THROWS_WITH(Simulator{folder.write("empty.sumocfg", "")}, contains("empty.sumocfg"));
    REQUIRE_THROWS_WITH(Simulator(map, {.arguments = {"--nonsense"}}), contains("nonsense"));
    REQUIRE_THROWS_WITH(Simulator(map, {.arguments = {"--time-to-teleport=9"}}),
                        contains("always"));
    REQUIRE_THROWS_WITH(Simulator{folder.write("a,b.net.xml", "")}, contains("comma"));
    REQUIRE_THROWS_WITH(Simulator{folder.write("wide.sumocfg", "\xff\xfe<")}, contains("UTF-16"));
    REQUIRE_THROWS_WITH(Pair(map, {"typo"}), contains("no edge 'typo'"));
    const Simulator free{map};
    REQUIRE(libsumo::Simulation::getOption("remote-port") == "0");
    REQUIRE(libsumo::Simulation::getOption("xml-validation") == "never");
}

TEST_CASE("a road map leaves no file behind") {
    const Simulator sumo{RoadMap::straight(1, 100)};
    const fs::path file = libsumo::Simulation::getOption("net-file");
    REQUIRE(file.is_absolute());
    REQUIRE_FALSE(fs::exists(file.parent_path()));
}
