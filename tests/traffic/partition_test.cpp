#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "rig.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

using namespace greybox::traffic;
using namespace std::chrono_literals;
using traffic_rig::Rig;

namespace {

/// The least distance between two fronts on one lane of a ring or a chain.
double least_spacing(const RoadMap& map, const std::vector<Vehicle>& vehicles) {
    std::map<int, std::vector<double>> lanes;
    for (const Vehicle& vehicle : vehicles) {
        double place = vehicle.position_edge;
        for (const Road& road : map.edges().first(map.index(vehicle.edge))) place += road.length;
        lanes[vehicle.lane].push_back(place);
    }
    double least = 1e9;
    for (auto& [lane, places] : lanes) {
        std::ranges::sort(places);
        for (std::size_t i = 1; i < places.size(); ++i) {
            least = std::min(least, places[i] - places[i - 1]);
        }
    }
    return least;
}

}  // namespace

TEST_CASE("1, 2 and 4 partitions follow a plain loop over Krauss's formula") {
    constexpr std::size_t count = 30;
    for (const std::size_t parts : {1U, 2U, 4U}) {
        Rig rig(RoadMap::ring(8, 100, {.speed_limit = 20}), parts, 500ms);
        std::vector<double> x(count), v(count);
        for (std::size_t i = 0; i < count; ++i) {
            x[i] = 9.0 * static_cast<double>(i);
            const double edge = std::floor(x[i] / 100);
            rig.road.add(rig.vehicle(fmt::format("{:02}", i), static_cast<std::size_t>(edge),
                                     x[i] - 100 * edge));
        }
        double worst = 0;
        for (int step = 0; step < 300; ++step) {
            const bool stop = step % 100 >= 70;
            rig.road.set<Vehicle::Speed>("07", stop ? 0.0 : -1.0);
            std::vector<double> next(count);
            for (std::size_t i = 0; i < count; ++i) {
                const std::size_t leader = (i + 1) % count;
                const double gap = std::max(x[leader] + (leader == 0 ? 800 : 0) - x[i] - 7.5, 0.0);
                const double safe = std::sqrt(4.5 * 4.5 + v[leader] * v[leader] + 9 * gap) - 4.5;
                const double wish = stop && i == 7 ? std::max(v[i] - 2.25, 0.0) : v[i] + 1.3;
                next[i] = std::min({wish, 20.0, safe, gap / 0.5});
            }
            v = next;
            rig.run();
            const std::vector<Vehicle> all = rig.road.all<Vehicle>();
            REQUIRE(all.size() == count);
            for (std::size_t i = 0; i < count; ++i) {
                x[i] += v[i] * 0.5;
                const double place =
                    100 * static_cast<double>(rig.map.index(all[i].edge)) + all[i].position_edge;
                worst = std::max({worst, std::abs(std::remainder(place - x[i], 800)),
                                  std::abs(all[i].speed - v[i])});
            }
        }
        CHECK(worst < 1e-9);
        CHECK(x[0] > 800);
    }
}

TEST_CASE("Partitions and region changes alter no bit, and nobody collides") {
    // Short edges, changing limits, a lane drop, and closures that come and go.
    const RoadMap plain = RoadMap::ring(12, 150, {.lanes = 3, .speed_limit = 25});
    std::vector<Road> edges(plain.edges().begin(), plain.edges().end());
    edges[2].length = edges[3].length = 9;
    edges[5].speed_limit = 8;
    edges[9].lanes = 2;
    const RoadMap map(edges);

    int lane_changes = 0;
    const auto drive = [&](std::size_t parts, bool shuffled) {
        Rig rig(map, parts);
        std::mt19937 random(1), regions(2);
        std::vector<Vehicle> start;
        for (const std::size_t edge : {0U, 1U, 4U, 6U, 7U, 10U}) {
            for (int i = 0; i < 12; ++i) {
                start.push_back(
                    rig.vehicle(fmt::format("{}-{}", edge, i), edge, 10 + 11 * i, 0, i % 3, 60));
            }
        }
        if (parts > 1) std::ranges::reverse(start);
        for (const Vehicle& vehicle : start) rig.road.add(vehicle);
        std::vector<std::vector<Vehicle>> history{rig.road.all<Vehicle>()};
        for (int step = 0; step < 200; ++step) {
            if (shuffled && step % 3 == 0) rig.shuffle(rig.road.instances(), regions);
            if (step % 80 < 50) {
                rig.road.call<Edge::CloseLane>("e6", 0);
                rig.road.call<Edge::CloseLane>("e0", 1);
            } else {
                rig.road.call<Edge::OpenLane>("e6", 0);
                rig.road.call<Edge::OpenLane>("e0", 1);
            }
            for (const std::string& id : rig.road.ids<Vehicle>()) {
                rig.road.set<Vehicle::Speed>(id, random() % 8 == 0 ? 0.0 : -1.0);
            }
            rig.run();
            const std::vector<Vehicle> now = rig.road.all<Vehicle>();
            REQUIRE(now.size() == start.size());
            REQUIRE(least_spacing(map, now) > 7.5 - 1e-9);
            for (std::size_t i = 0; i < now.size(); ++i) {
                lane_changes += now[i].lane != history.back()[i].lane ? 1 : 0;
            }
            history.push_back(now);
        }
        CHECK((rig.bus.handovers() > 100) == (parts > 1));
        return history;
    };
    const auto whole = drive(1, false);
    CHECK(lane_changes > 50);
    CHECK((drive(2, false) == whole));
    CHECK((drive(4, false) == whole));
    CHECK((drive(4, true) == whole));
}

TEST_CASE("Vehicles that meet at a merge come apart, alike in any partitions") {
    const RoadMap map(
        {{.id = "left", .from = {0, 60, 0}, .to = {80, 0, 0}, .successors = {"trunk"}},
         {.id = "right", .from = {0, -60, 0}, .to = {80, 0, 0}, .successors = {"trunk"}},
         {.id = "trunk", .from = {80, 0, 0}, .to = {2000, 0, 0}}});
    const auto drive = [&](std::size_t parts) {
        Rig rig(map, parts);
        for (int i = 0; i < 10; ++i) {
            rig.road.add(rig.vehicle(std::to_string(9 - i), i < 5 ? 0 : 1, 20 * (i % 5), 10));
        }
        rig.run(60);
        return rig.road.all<Vehicle>();
    };
    const std::vector<Vehicle> whole = drive(1);
    CHECK(whole.size() == 10);
    CHECK(least_spacing(map, whole) >= 7.5);
    CHECK((drive(3) == whole));
}

TEST_CASE("A follower brakes in time for a leader two borders ahead") {
    const RoadMap plain = RoadMap::straight(3, 300, {.speed_limit = 30});
    std::vector<Road> edges(plain.edges().begin(), plain.edges().end());
    edges[1].length = 4;
    Rig rig(RoadMap(edges), 3);
    rig.road.add(rig.vehicle("leader", 2, 1));
    rig.road.set<Vehicle::Speed>("leader", 0.0);
    rig.road.add(rig.vehicle("follower", 0, 0, 30));
    for (int step = 0; step < 40; ++step) {
        rig.run();
        REQUIRE(rig.road.get<Vehicle::Acceleration>("follower") >= -4.5);
    }
    CHECK(rig.road.get<Vehicle::Edge>("follower") == "e0");
    CHECK(rig.road.get<Vehicle::PositionEdge>("follower") == Approx(300 + 4 + 1 - 7.5));
}

TEST_CASE("A target ends at a border, and a closure with a change of owner") {
    Rig rig(RoadMap::straight(2, 100, {.lanes = 2, .speed_limit = 20}), 2);
    rig.road.add(rig.vehicle("a", 0, 98, 5));
    rig.road.set<Vehicle::Speed>("a", 5.0);
    rig.road.call<Edge::CloseLane>("e0", 1);
    rig.run(2);
    CHECK(rig.road.get<Vehicle::Speed>("a") == Approx(7.6));
    rig.bus.set_regions({{"p0", {"e1"}}, {"p1", {"e0"}}});
    CHECK(rig.road.get<Edge::ClosedLanes>("e0").empty());
}

TEST_CASE("Too short a look-ahead is an error") {
    Rig rig(RoadMap::straight(2, 500, {.speed_limit = 50}), 2);
    CHECK_THROWS_WITH(rig.run(), support::contains("raise Driver::look_ahead"));
}

TEST_CASE("No vehicle is lost or doubled in 100,000 handovers while regions change") {
    Rig rig(RoadMap::ring(40, 25, {.lanes = 2}), 4);
    std::mt19937 random(3);
    std::vector<std::string> expected;
    std::int64_t added = 0;
    const auto add = [&](std::size_t edge) {
        expected.push_back(fmt::format("{:06}", added++));
        rig.road.add(rig.vehicle(expected.back(), edge, 1, 10, static_cast<int>(added % 2), 6));
    };
    while (rig.bus.handovers() < support::cases(100'000)) {
        while (expected.size() < 80) add(random() % 40);
        rig.shuffle(rig.road.instances(), random);
        REQUIRE(rig.road.ids<Vehicle>() == expected);
        std::vector<std::string> ending;
        for (const std::string& id : expected) {
            if (rig.road.get<Vehicle::Route>(id).size() == 1) ending.push_back(id);
        }
        rig.run();
        std::erase_if(expected, [&](const std::string& id) {
            return std::ranges::binary_search(ending, id) && !rig.road.has<Vehicle>(id);
        });
        REQUIRE(rig.road.ids<Vehicle>() == expected);
    }
    std::int64_t arrived = 0;
    for (const auto& name : rig.road.instances())
        arrived += rig.road.of(name).get<Micro::Arrived>();
    CHECK(arrived > 100);
    CHECK(arrived + std::ssize(expected) == added);
}

TEST_CASE("A warm simulator allocates nothing to step, send or adopt") {
    const Rig rig(RoadMap::ring(4, 100), 1);
    CarFollowing simulator(rig.map);
    greybox::layer::Outbox<Micro> outbox;
    simulator.assign({"e0", "e1"}, outbox);
    auto& sent = greybox::layer::detail::OutboxAccess::tuples(outbox);
    Vehicle next = rig.vehicle("", 0, 0, 13, 0, 4);
    std::size_t handed = 0;
    const auto drive = [&](int first, int end) {
        for (int i = first; i < end; ++i) {
            next.id = std::to_string(i);
            if (i % 2 == 0) simulator.add(next);
            simulator.step({std::chrono::seconds(i), std::chrono::seconds(i + 1)}, outbox);
            handed += sent.items().size();
            sent.shrink(0);
        }
    };
    drive(0, 100);
    const auto before = support::allocations();
    drive(100, 300);
    const auto after = support::allocations();
    CHECK(after == before);
    CHECK(handed > 130);
}
