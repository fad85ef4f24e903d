#pragma once

// One step of the cars of one edge. Of other edges it reads only what the layer shows of them, as
// it was before the step. That is why it cannot matter which instance holds them.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include <greybox/traffic/detail/fleet.hpp>
#include <greybox/traffic/driver.hpp>
#include <greybox/traffic/road_map.hpp>

namespace greybox::traffic::detail {

inline constexpr double nowhere = std::numeric_limits<double>::infinity();
inline constexpr double spacing = vehicle_length + minimum_gap;

using Lanes = std::uint64_t;  // a bit for each lane

constexpr Lanes bit(int lane) {
    return Lanes{1} << static_cast<unsigned>(lane);
}

/// Of two equally near lanes, the right one. `lanes` is not empty.
constexpr std::uint8_t nearest(Lanes lanes, int lane) {
    for (int away = 0;; ++away) {
        for (const int other : {lane - away, lane + away}) {
            if (other < 0 || other >= 64 || (lanes & bit(other)) == 0) continue;
            return static_cast<std::uint8_t>(other);
        }
    }
}

struct Leader {
    double position = nowhere;
    double speed = 0;
};

/// An edge as drivers on other edges see it.
struct View {
    double length = 0;
    double limit = 0;
    Lanes all = 0;
    Lanes open = 0;
    std::span<Leader> last;  // by lane
};

/// Krauss's model without dawdling.
class Driving {
public:
    Driving(const Driver& driver, std::span<const View> views, double seconds)
        : driver_(driver), views_(views), dt_(seconds), headway_(std::max(driver.headway, dt_)) {}

    /// Nothing further ahead slows a car of this speed.
    [[nodiscard]] double sight(double speed) const {
        return speed * headway_ + speed * speed / (2 * driver_.deceleration) + spacing;
    }

    /// Moves the cars, which are sorted. Those that leave the edge go to `leaving`, with their
    /// trips at the new edge, or past the end.
    void drive(const View& edge, std::vector<Car>& cars, std::vector<Car>& leaving) {
        std::fill_n(ahead_.begin(), edge.last.size(), Leader{});
        std::size_t kept = 0;
        for (std::size_t i = 0; i < cars.size(); ++i) {
            Car car = cars[i];
            change_lane(edge, car, std::span(cars).subspan(i + 1));
            const double speed = allowed(edge, car, std::min(wish(car), edge.limit));
            ahead_[car.lane] = {car.position, car.speed};
            car.acceleration = (speed - car.speed) / dt_;
            car.speed = speed;
            car.position += speed * dt_;
            car.pushed = false;
            if (car.position > edge.length && pass_on(car)) {
                leaving.push_back(car);
            } else {
                cars[kept++] = car;
            }
        }
        cars.resize(kept);
    }

private:
    [[nodiscard]] double wish(const Car& car) const {
        const double most = car.speed + driver_.acceleration * dt_;
        if (!car.pushed && car.target < 0) return most;
        const double wanted = car.pushed ? car.speed + car.acceleration * dt_ : car.target;
        return std::clamp(wanted, std::max(car.speed - driver_.deceleration * dt_, 0.0), most);
    }

    /// The second bound keeps the gap even if the leader stops dead.
    [[nodiscard]] double safe(double gap, double leader_speed) const {
        if (gap <= 0) return 0;
        const double b = driver_.deceleration;
        const double lag = b * headway_;
        return std::min(std::sqrt(lag * lag + leader_speed * leader_speed + 2 * b * gap) - lag,
                        gap / dt_);
    }

    /// From here on, a car that changes lane is clear of any that enters the edge in this step.
    [[nodiscard]] double first_change(const View& edge) const { return edge.limit * dt_ + spacing; }

    /// Whether a car must leave this lane before it can go on.
    [[nodiscard]] bool ends(const View& edge, int lane, const View& next) const {
        return (next.open & bit(lane)) == 0 && (next.open & edge.all) != 0 &&
               edge.length >= first_change(edge);
    }

    /// The highest speed up to `speed` that leaders, limits and the ends of lanes allow.
    [[nodiscard]] double allowed(const View& edge, const Car& car, double speed) const {
        const Leader& leader = ahead_[car.lane];
        const double reach = sight(speed);
        if (leader.position - car.position < reach) {
            speed = std::min(speed, safe(leader.position - car.position - spacing, leader.speed));
        }
        const View* from = &edge;
        double distance = edge.length - car.position;
        std::uint8_t lane = car.lane;
        for (std::size_t leg = 1; distance < reach; ++leg) {
            const std::uint32_t index = leg == 1 ? car.next : car.trip().edge(leg);
            if (index == no_edge) break;
            const View& next = views_[index];
            if (ends(*from, lane, next)) return std::min(speed, safe(distance, 0));
            if (next.limit < speed) {
                speed = std::min(speed, std::max(next.limit, safe(distance, next.limit)));
            }
            lane = nearest(next.open, lane);
            if (const Leader& last = next.last[lane]; distance + last.position < reach) {
                speed = std::min(speed, safe(distance + last.position - spacing, last.speed));
            }
            distance += next.length;
            from = &next;
        }
        return speed;
    }

    /// One lane toward those that are open here and on the next edge, if nobody must brake hard.
    void change_lane(const View& edge, Car& car, std::span<const Car> behind) const {
        const Lanes onward = car.next == no_edge ? 0 : views_[car.next].open & edge.all;
        const Lanes both = onward & edge.open;
        const Lanes good = both != 0 ? both : onward != 0 ? onward : edge.open;
        if ((good & bit(car.lane)) != 0 || car.position < first_change(edge)) return;
        Car moved = car;
        moved.lane =
            static_cast<std::uint8_t>(car.lane + (nearest(good, car.lane) > car.lane ? 1 : -1));
        if (!has_room_ahead(edge, moved)) return;
        const double braking = driver_.deceleration * dt_;
        const double least = std::min(car.speed - braking, edge.limit);
        if (least > 0 && allowed(edge, moved, least) < least) return;
        for (const Car& follower : behind) {
            const double distance = car.position - follower.position;
            if (distance >= sight(edge.limit)) break;
            if (follower.lane != moved.lane) continue;
            if (distance < spacing) return;
            if (safe(distance - spacing, car.speed) < follower.speed - braking) return;
            break;
        }
        car = moved;
    }

    [[nodiscard]] bool has_room_ahead(const View& edge, const Car& car) const {
        if (ahead_[car.lane].position - car.position < spacing) return false;
        if (car.next == no_edge || ends(edge, car.lane, views_[car.next])) return true;
        const View& next = views_[car.next];
        const Leader& last = next.last[nearest(next.open, car.lane)];
        return edge.length - car.position + last.position >= spacing;
    }

    /// Takes a car from beyond the end of its edge along its route. False if it stays.
    bool pass_on(Car& car) const {
        Trip& trip = car.trip();
        const std::size_t first = trip.leg;
        while (trip.edge() != no_edge && car.position > views_[trip.edge()].length) {
            const View& edge = views_[trip.edge()];
            if (const std::uint32_t next = trip.edge(1); next != no_edge) {
                if (ends(edge, car.lane, views_[next])) {
                    car.position = edge.length;  // It overshot by a rounding error.
                    break;
                }
                car.lane = nearest(views_[next].open, car.lane);
            }
            car.position -= edge.length;
            ++trip.leg;
        }
        return trip.leg != first;
    }

    Driver driver_;
    std::span<const View> views_;
    double dt_;
    double headway_;
    std::array<Leader, 64> ahead_{};  // by lane, as they were before the step
};

}  // namespace greybox::traffic::detail
