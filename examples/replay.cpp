// Recorded vehicles as an instance: they pass from a measured stretch into a simulated road.
// options: -O0
// shares: examples/support/session.cpp
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/io/table.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/traffic/car_following.hpp>

#include "support/operands.hpp"
#include "support/program.hpp"
#include "support/session.hpp"

namespace gb = greybox;
namespace layer = gb::layer;
using namespace gb::traffic;
using namespace std::chrono_literals;

constexpr auto help = R"(Usage: replay [FILE.csv]

Plays recorded vehicles on the first 200 m of a two-lane road, and simulates the next 800 m.
The columns are time (s, or a date and time), id, lane (0 or 1), position (m) and speed (m/s).
The run starts at the earliest time. With no file, it plays a small made-up recording.)";

constexpr auto made_up = R"(time,id,lane,position,speed
0,bus,0,0,12
3,taxi,1,0,18
6,van,0,4,14
8,taxi,1,95,20
10,bus,0,110,10
14,van,0,104,11
14,taxi,1,215,20
20,bus,0,210,10
22,van,0,188,10
)";

struct Sample {
    std::int32_t lane;
    double position;
    double speed;
    friend bool operator==(const Sample&, const Sample&) = default;
};

using Track = std::map<double, Sample>;  // by time
using Tracks = std::map<std::string, Track>;

/// In seconds, and NaN where it is missing.
static std::vector<double> read_times(const gb::Table& table) {
    if (table.is_numeric("time")) return table.numbers("time");
    // If the column has a number, the fault is its word, and not that numbers are no dates.
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const std::string cell{table.text(row, "time")};
        double seconds = 0;
        const char* const end = cell.data() + cell.size();
        if (std::from_chars(cell.data(), end, seconds).ptr == end && !cell.empty()) {
            return table.numbers("time");
        }
    }
    std::vector<double> times;
    for (const auto& date : table.times("time")) {
        times.push_back(date ? std::chrono::duration<double>(date->time_since_epoch()).count()
                             : NAN);
    }
    return times;
}

static Tracks read_tracks(const gb::Table& table) {
    const std::size_t id = table.column("id");
    const auto times = read_times(table), lanes = table.numbers("lane"),
               positions = table.numbers("position"), speeds = table.numbers("speed");
    if (table.rows() == 0) throw gb::Error(table.source() + ": there are no samples");
    const double start = std::ranges::min(times);
    Tracks tracks;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto require = [&](bool holds, const char* rule) {
            if (holds) return;
            throw gb::Error(fmt::format("{}: line {}: {}", table.source(), table.line(row), rule));
        };
        require(!table.text(row, id).empty(), "the id is missing");
        require(std::isfinite(times[row]), "the time is missing, or not finite");
        require(times[row] - start <= 86'400, "the time must be within a day of the earliest");
        require(lanes[row] == 0 || lanes[row] == 1, "the lane must be 0 or 1");
        require(positions[row] >= 0 && positions[row] <= 1000,
                "the position must be from 0 to 1000 m");
        require(speeds[row] >= 0 && speeds[row] <= 100, "the speed must be from 0 to 100 m/s");
        const Sample sample{static_cast<std::int32_t>(lanes[row]), positions[row], speeds[row]};
        Track& track = tracks[std::string(table.text(row, id))];
        require(track.emplace(times[row] - start, sample).first->second == sample,
                "this vehicle has another sample at this time");
    }
    return tracks;
}

/// Linear between samples. After the last one, the vehicle keeps its speed.
static Sample sample_at(const Track& track, double time) {
    const auto next = track.upper_bound(time);
    const auto& [then, last] = *std::prev(next);
    if (next == track.end()) {
        return {last.lane, last.position + last.speed * (time - then), last.speed};
    }
    const double share = (time - then) / (next->first - then);
    return {last.lane, std::lerp(last.position, next->second.position, share),
            std::lerp(last.speed, next->second.speed, share)};
}

/// Holds the first edge. The simulator beyond cannot tell it from another simulator.
class Recording {
public:
    using Layer = Micro;

    Recording(RoadMap map, Tracks tracks) : map_(std::move(map)), tracks_(std::move(tracks)) {
        for (const auto& [id, track] : tracks_) coming_.emplace(track.begin()->first, id);
    }

    void step(gb::Step step, layer::Outbox<Micro>& outbox) {
        const double now = step.end.seconds();
        while (!coming_.empty() && coming_.begin()->first <= now) {
            present_[coming_.extract(coming_.begin()).mapped()] = {};
        }
        for (auto& [id, vehicle] : present_) {
            vehicle = tuple(id, sample_at(tracks_.at(id), now));
            if (vehicle.edge != "e0") outbox.send(vehicle);
        }
        std::erase_if(present_, [](const auto& entry) { return entry.second.edge != "e0"; });
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Vehicle>) const {
        std::vector<std::string> found;
        for (const auto& entry : present_) found.push_back(entry.first);
        return found;
    }

    [[nodiscard]] Vehicle get(layer::Whole<Vehicle>, const std::string& id) const {
        return present_.at(id);
    }

private:
    [[nodiscard]] Vehicle tuple(const std::string& id, const Sample& sample) const {
        Vehicle vehicle{
            .id = id, .lane = sample.lane, .position_edge = sample.position, .speed = sample.speed};
        std::size_t edge = 0;
        while (vehicle.position_edge > map_.edges()[edge].length &&
               edge + 1 < map_.edges().size()) {
            vehicle.position_edge -= map_.edges()[edge++].length;
        }
        vehicle.route = map_.ids(edge, map_.edges().size() - edge);
        vehicle.edge = vehicle.route[0];
        map_.locate(vehicle);
        return vehicle;
    }

    RoadMap map_;
    Tracks tracks_;
    std::multimap<double, std::string> coming_;
    std::map<std::string, Vehicle> present_;
};

static void simulate(const Tracks& tracks, const std::string& report) {
    const RoadMap map = RoadMap::straight(5, 200, {.lanes = 2, .speed_limit = 20});
    const layer::Bus bus;
    gb::Console console{bus, bus.instance("recorded", Recording{map, tracks}, {"e0"}, 1s),
                        bus.instance("simulated", CarFollowing{map}, map.ids(1, 4), 1s)};
    const auto road = bus.client<Micro>();

    support::Session session{console, report};
    std::int64_t arrived = 0;
    gb::Time last_arrival;
    road.subscribe<Micro::Arrived>([&](gb::Time now, const std::string&, std::int64_t count) {
        if (std::exchange(arrived, count) != count) last_arrival = now;
        session.plot("vehicles out", now, static_cast<double>(count));
    });
    double end = 0;
    for (const auto& entry : tracks) end = std::max(end, entry.second.rbegin()->first);
    session.run_until(gb::Time::from_seconds(end) + 5min);

    fmt::print("vehicles_recorded: {}\nhandovers: {}\n", tracks.size(), bus.handovers());
    fmt::print("vehicles_out: {}\nvehicles_on_road: {}\nlast_arrival_s: {}\n", arrived,
               road.ids<Vehicle>().size(), last_arrival.seconds());
    session.finish();
}

int main(int argc, char** argv) {
    return support::run_program("replay", [&] {
        std::string report;
        const auto files = support::operands(argc, argv, 1, help, &report);
        if (!files) return;
        simulate(read_tracks(files->empty() ? gb::parse_table(made_up, "the default recording")
                                            : gb::read_table(files->front())),
                 report);
    });
}
