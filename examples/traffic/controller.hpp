#pragma once

// It knows the layer, but not which simulators are behind it, or how many.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <greybox/layer/client.hpp>
#include <greybox/traffic/micro.hpp>

namespace motorway {

/// Lets vehicles onto a road, and manages road works on its eighth edge: the right lane is closed,
/// and the traffic is slowed from the edge before.
class Controller {
    using Vehicle = greybox::traffic::Vehicle;
    using Edge = greybox::traffic::Edge;

public:
    Controller(greybox::layer::Client<greybox::traffic::Micro> road, std::vector<std::string> route)
        : road_(std::move(road)), route_(std::move(route)) {}

    /// To be called once a second.
    void operator()(greybox::Time now) {
        using namespace std::chrono_literals;
        const std::string& approach = route_.at(6);
        const std::string& site = route_.at(7);
        const bool works = now >= 120s && now < 360s;
        if (works) {
            road_.call<Edge::CloseLane>(site, 0);
        } else {
            road_.call<Edge::OpenLane>(site, 0);
        }
        // A target does not cross a border with its vehicle, so each is given anew.
        for (const Vehicle& car : road_.all<Vehicle>()) {
            if (works && (car.edge == approach || car.edge == site)) {
                road_.set<Vehicle::Speed>(car.id, 14.0);
                slowed_.insert(car.id);
            } else if (slowed_.erase(car.id) != 0) {
                road_.set<Vehicle::Speed>(car.id, -1.0);
            }
        }
        if (now >= next_entry_ && admit()) next_entry_ = now + 3s;
    }

    [[nodiscard]] std::int64_t admitted() const { return admitted_; }

private:
    /// False if the start of the lane whose turn it is has no room.
    bool admit() {
        const auto lane = static_cast<std::int32_t>(admitted_ % road_.get<Edge::Lanes>(route_[0]));
        const auto in_the_way = [&](const Vehicle& last) {
            return last.lane == lane && last.position_edge < 60;
        };
        if (std::ranges::any_of(road_.get<Edge::LastVehicles>(route_[0]), in_the_way)) return false;
        road_.add(Vehicle{.id = fmt::format("car{:04}", admitted_),
                          .edge = route_[0],
                          .lane = lane,
                          .position_edge = 5,
                          .route = route_,
                          .speed = 15});
        ++admitted_;
        return true;
    }

    greybox::layer::Client<greybox::traffic::Micro> road_;
    std::vector<std::string> route_;
    std::set<std::string> slowed_;
    greybox::Time next_entry_;
    std::int64_t admitted_ = 0;
};

}  // namespace motorway
