// sanitizer: thread
#include <random>

#include "rig.hpp"
#include "support/catch.hpp"

using namespace greybox::traffic;
using namespace std::chrono_literals;

TEST_CASE("Partitions that step on several threads alter no bit") {
    const auto drive = [](std::uint32_t threads) {
        traffic_rig::Rig rig(RoadMap::ring(8, 100, {.lanes = 2, .speed_limit = 20}), 4, 1s, 0,
                             {.threads = threads, .parallel_threshold = 0ns});
        for (int i = 0; i < 40; ++i) {
            rig.road.add(rig.vehicle(fmt::format("{:02}", i), static_cast<std::size_t>(i / 5),
                                     10 + 15 * (i % 5), 0, i % 2));
        }
        std::mt19937 random(1);
        std::vector<std::vector<Vehicle>> history;
        rig.console.every(3s, [&](greybox::Time /*now*/) {
            rig.shuffle(rig.road.instances(), random);
            rig.road.set<Vehicle::Speed>("07", random() % 2 == 0 ? 0.0 : -1.0);
            history.push_back(rig.road.all<Vehicle>());
        });
        rig.console.run_until(100s);
        CHECK(rig.bus.handovers() > 500);
        return history;
    };
    CHECK((drive(4) == drive(1)));
}
