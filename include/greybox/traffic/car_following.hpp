#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <greybox/layer/simulator.hpp>
#include <greybox/traffic/detail/driving.hpp>
#include <greybox/traffic/detail/geometry.hpp>

namespace greybox::traffic {

/// The built-in simulator of traffic.micro. Instances with one map, driver and step give the same
/// trajectories however the edges are shared among them. Until `assign`, it holds every edge.
class CarFollowing {
public:
    using Layer = Micro;

    explicit CarFollowing(RoadMap map, const Driver& driver = {})
        : map_(std::move(map)),
          driver_(detail::checked(driver)),
          fleet_(map_.edges().size()),
          held_(map_.edges().size(), true) {
        std::size_t lanes = 0;
        for (const Road& road : map_.edges()) lanes += static_cast<std::size_t>(road.lanes);
        last_.resize(lanes);
        std::span<detail::Leader> rest = last_;
        for (const Road& road : map_.edges()) {
            const auto count = static_cast<std::size_t>(road.lanes);
            const detail::Lanes all = ~detail::Lanes{0} >> (64 - count);
            own_.push_back(views_.size());
            views_.push_back({road.length, road.speed_limit, all, all, rest.first(count)});
            rest = rest.subspan(count);
            top_speed_ = std::max(top_speed_, road.speed_limit);
        }
    }

    void assign(const layer::Region& region, layer::Outbox<Micro>& outbox) {
        const std::vector<bool> before = std::exchange(held_, detail::edges_in(map_, region));
        own_.clear();
        for (std::size_t edge = 0; edge < held_.size(); ++edge) {
            if (held_[edge]) own_.push_back(edge);
            if (held_[edge] && before[edge]) continue;
            for (const Car& car : fleet_.on(edge)) send(car, outbox);
            fleet_.on(edge).clear();
            blank(edge);
        }
        // The extra metre covers rounding.
        watched_ = detail::edges_beyond(map_, held_, driver_.look_ahead + 1);
        for (const std::size_t edge : watched_) {
            outbox.watch<Edge::LastVehicles>(road(edge).id);
            outbox.watch<Edge::ClosedLanes>(road(edge).id);
        }
    }

    void start(Time now) { now_ = now; }

    void step(Step step, layer::Outbox<Micro>& outbox) {
        detail::Driving driving(driver_, views_, step.seconds());
        if (!watched_.empty() && driving.sight(top_speed_) > driver_.look_ahead) {
            detail::fail(
                "at {} m/s and steps of {} s, drivers look {:.0f} m ahead; raise "
                "Driver::look_ahead from {} m, or shorten the step",
                top_speed_, step.seconds(), std::ceil(driving.sight(top_speed_)),
                driver_.look_ahead);
        }
        for (const std::size_t edge : own_) {
            std::ranges::fill(views_[edge].last, detail::Leader{});
            for_each_last(edge, [&](const Car& car) {
                views_[edge].last[car.lane] = {car.position, car.speed};
            });
        }
        for (const std::size_t edge : own_) {
            driving.drive(views_[edge], fleet_.on(edge), leaving_);
            fleet_.disturb(edge);
            fleet_.on(edge);  // Sorts the cars while they are in the cache.
        }
        now_ = step.end;
        ++steps_;
        for (const Car& car : leaving_) {
            if (car.trip().edge() == detail::no_edge) {
                ++arrived_;
                fleet_.forget(car);
            } else if (held_[car.trip().edge()]) {
                fleet_.put(car);
            } else {
                send(car, outbox);
            }
        }
        leaving_.clear();
        // A watched edge may pass to another layer, and then nothing more is heard of it.
        for (const std::size_t edge : watched_) blank(edge);
    }

    void observe(Edge::LastVehicles, const std::string& id, const std::vector<Vehicle>& vehicles) {
        const std::size_t edge = map_.index(id);
        std::ranges::fill(views_[edge].last, detail::Leader{});
        for (const Vehicle& last : vehicles) {
            views_[edge].last[lane_of(edge, last.lane)] = {last.position_edge, last.speed};
        }
    }

    void observe(Edge::ClosedLanes, const std::string& id, const std::vector<std::int32_t>& lanes) {
        const std::size_t edge = map_.index(id);
        views_[edge].open = views_[edge].all;
        for (const std::int32_t lane : lanes) close(edge, lane);
    }

    /// It is put where it says, even if there is no room. Of two that overlap, the hind one waits.
    void add(const Vehicle& vehicle) {
        map_.check(vehicle);
        const auto edge = static_cast<std::uint32_t>(own(vehicle.edge));
        detail::require_finite("acceleration", vehicle.acceleration);
        const Car car{.position = vehicle.position_edge,
                      .speed = vehicle.speed,
                      .acceleration = vehicle.acceleration,
                      .entry = &fleet_.enrol(vehicle.id),
                      .lane = lane_of(edge, vehicle.lane)};
        car.trip().type = vehicle.type;
        car.trip().angle_step.reset();
        plan(car.trip(), edge, vehicle.route);
        fleet_.put(car);
    }

    void remove(layer::Whole<Vehicle>, const std::string& id) { fleet_.forget(fleet_.take(id)); }

    [[nodiscard]] bool has(layer::Whole<Vehicle>, const std::string& id) const {
        return fleet_.trips().contains(id);
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Vehicle>) {
        std::vector<std::string> found;
        found.reserve(fleet_.trips().size());
        for (const std::size_t edge : own_) {
            for (const Car& car : fleet_.on(edge)) found.push_back(car.id());
        }
        return found;
    }

    Vehicle get(layer::Whole<Vehicle>, const std::string& id) { return describe(fleet_.find(id)); }
    double get(Vehicle::Speed, const std::string& id) { return fleet_.find(id).speed; }
    double get(Vehicle::PositionEdge, const std::string& id) { return fleet_.find(id).position; }
    std::int32_t get(Vehicle::Lane, const std::string& id) { return fleet_.find(id).lane; }
    std::string get(Vehicle::Edge, const std::string& id) {
        return road(fleet_.find(id).trip().edge()).id;
    }

    /// A target that lasts while this instance has the vehicle. -1 releases it.
    void set(Vehicle::Speed, const std::string& id, double speed) {
        detail::require_finite("speed", speed);
        if (speed < 0 && speed != -1) detail::fail("a speed is from 0 up, or -1, not {}", speed);
        fleet_.find(id).target = speed;
    }

    /// For the next step, as far as the driver's bounds and safety allow.
    void set(Vehicle::Acceleration, const std::string& id, double acceleration) {
        detail::require_finite("acceleration", acceleration);
        Car& car = fleet_.find(id);
        car.acceleration = acceleration;
        car.pushed = true;
    }

    /// It shows until the next step, and does not steer.
    void set(Vehicle::Angle, const std::string& id, double angle) {
        detail::require_finite("angle", angle);
        detail::Trip& trip = fleet_.find(id).trip();
        trip.angle = angle;
        trip.angle_step = steps_;
    }

    /// At once, as are the edge and the position.
    void set(Vehicle::Lane, const std::string& id, std::int32_t lane) {
        Car& car = fleet_.find(id);
        car.lane = lane_of(car.trip().edge(), lane);
    }

    void set(Vehicle::Edge, const std::string& id, const std::string& edge_id) {
        const std::size_t edge = own(edge_id);
        const Car car = fleet_.find(id);
        move(id, edge,
             {std::min(car.position, road(edge).length),
              std::min<std::int32_t>(car.lane, road(edge).lanes - 1)});
    }

    /// To the nearest point of the nearest lane, which must be in this instance's region.
    void set(Vehicle::Position, const std::string& id, const layer::Vec3& point) {
        for (const double coordinate : point) detail::require_finite("position", coordinate);
        std::size_t best = fleet_.find(id).trip().edge();
        detail::Spot spot = detail::nearest_spot(road(best), point);
        for (std::size_t edge = 0; edge < views_.size(); ++edge) {
            const detail::Spot other = detail::nearest_spot(road(edge), point);
            if (!(other.distance < spot.distance)) continue;
            best = edge;
            spot = other;
        }
        detail::require_finite("distance from the road", spot.distance);
        move(id, own(road(best).id), spot);
    }

    void set(Vehicle::Route, const std::string& id, const std::vector<std::string>& route) {
        Car& car = fleet_.find(id);
        map_.check({.id = id, .edge = road(car.trip().edge()).id, .route = route});
        plan(car.trip(), car.trip().edge(), route);
        car.next = car.trip().edge(1);
    }

    [[nodiscard]] std::vector<std::string> ids(layer::Whole<Edge>) const {
        std::vector<std::string> found;
        for (const std::size_t edge : own_) found.push_back(road(edge).id);
        return found;
    }

    Edge get(layer::Whole<Edge>, const std::string& id) {
        const Road& own_road = road(own(id));
        return {id,
                own_road.length,
                own_road.lanes,
                get(Edge::Speed{}, id),
                get(Edge::VehicleIds{}, id),
                get(Edge::LastVehicles{}, id),
                get(Edge::ClosedLanes{}, id)};
    }

    double get(Edge::Speed, const std::string& id) {
        const std::vector<Car>& cars = fleet_.on(own(id));
        double sum = 0;
        for (const Car& car : cars) sum += car.speed;
        return cars.empty() ? map_.edge(id).speed_limit : sum / static_cast<double>(cars.size());
    }

    /// From the front to the back.
    std::vector<std::string> get(Edge::VehicleIds, const std::string& id) {
        std::vector<std::string> found;
        for (const Car& car : fleet_.on(own(id))) found.push_back(car.id());
        return found;
    }

    std::vector<Vehicle> get(Edge::LastVehicles, const std::string& id) {
        std::vector<Vehicle> found;
        for_each_last(own(id), [&](const Car& car) { found.push_back(describe(car)); });
        std::ranges::sort(found, {}, &Vehicle::lane);
        return found;
    }

    [[nodiscard]] std::vector<std::int32_t> get(Edge::ClosedLanes, const std::string& id) const {
        const std::size_t edge = own(id);
        std::vector<std::int32_t> closed;
        for (std::int32_t lane = 0; lane < road(edge).lanes; ++lane) {
            if ((views_[edge].open & detail::bit(lane)) == 0) closed.push_back(lane);
        }
        return closed;
    }

    /// It stays closed while this instance holds the edge.
    void call(Edge::CloseLane, const std::string& id, std::int32_t lane) { close(own(id), lane); }

    void call(Edge::OpenLane, const std::string& id, std::int32_t lane) {
        const std::size_t edge = own(id);
        views_[edge].open |= detail::bit(lane_of(edge, lane));
    }

    [[nodiscard]] std::int64_t get(Micro::Arrived) const { return arrived_; }
    [[nodiscard]] std::int64_t get(Micro::SimTime) const {
        return std::chrono::floor<std::chrono::milliseconds>(now_.duration()).count();
    }

private:
    using Car = detail::Car;

    [[nodiscard]] const Road& road(std::size_t edge) const { return map_.edges()[edge]; }

    [[nodiscard]] std::size_t own(const std::string& id) const {
        const std::size_t edge = map_.index(id);
        if (held_[edge]) return edge;
        detail::fail("edge '{}' is outside its region; to move a vehicle there, remove and add it",
                     id);
    }

    [[nodiscard]] std::uint8_t lane_of(std::size_t edge, std::int32_t lane) const {
        if (lane >= 0 && lane < road(edge).lanes) return static_cast<std::uint8_t>(lane);
        detail::fail("edge '{}' has the lanes 0 to {}, not {}", road(edge).id, road(edge).lanes - 1,
                     lane);
    }

    void close(std::size_t edge, std::int32_t lane) {
        const detail::Lanes open = views_[edge].open & ~detail::bit(lane_of(edge, lane));
        if (open == 0) {
            detail::fail("lane {} is the last open one of edge '{}'; open another first", lane,
                         road(edge).id);
        }
        views_[edge].open = open;
    }

    void blank(std::size_t edge) {
        views_[edge].open = views_[edge].all;
        std::ranges::fill(views_[edge].last, detail::Leader{});
    }

    template <std::invocable<const Car&> Use>
    void for_each_last(std::size_t edge, Use use) {
        const std::vector<Car>& cars = fleet_.on(edge);
        detail::Lanes unseen = views_[edge].all;
        for (auto car = cars.rbegin(); car != cars.rend() && unseen != 0; ++car) {
            if ((unseen & detail::bit(car->lane)) != 0) use(*car);
            unseen &= ~detail::bit(car->lane);
        }
    }

    void plan(detail::Trip& trip, std::uint32_t edge, std::span<const std::string> route) const {
        trip.leg = 0;
        trip.route.assign(1, edge);
        for (std::size_t i = 1; i < route.size(); ++i) {
            trip.route.push_back(static_cast<std::uint32_t>(map_.index(route[i])));
        }
    }

    /// The route goes on from the edge if it comes there, and otherwise ends with it.
    void move(const std::string& id, std::size_t edge, const detail::Spot& spot) {
        Car car = fleet_.take(id);
        car.position = spot.position;
        car.lane = static_cast<std::uint8_t>(spot.lane);
        detail::Trip& trip = car.trip();
        while (trip.edge() != edge && trip.edge() != detail::no_edge) ++trip.leg;
        if (trip.edge() != edge) plan(trip, static_cast<std::uint32_t>(edge), {});
        fleet_.put(car);
    }

    /// The tuple is used again, so that a handover allocates nothing.
    const Vehicle& describe(const Car& car) {
        const detail::Trip& trip = car.trip();
        tuple_.id = car.id();
        tuple_.acceleration = car.acceleration;
        tuple_.edge = road(trip.edge()).id;
        tuple_.lane = car.lane;
        tuple_.position_edge = car.position;
        tuple_.route.resize(trip.route.size() - trip.leg);
        for (std::size_t i = 0; i < tuple_.route.size(); ++i) {
            tuple_.route[i] = road(trip.edge(i)).id;
        }
        tuple_.speed = car.speed;
        tuple_.type = trip.type;
        map_.locate(tuple_);
        if (trip.angle_step == steps_) tuple_.angle = trip.angle;
        return tuple_;
    }

    void send(const Car& car, layer::Outbox<Micro>& outbox) {
        outbox.send(describe(car));
        fleet_.forget(car);
    }

    RoadMap map_;
    Driver driver_;
    detail::Fleet fleet_;
    std::vector<bool> held_;
    std::vector<std::size_t> own_;
    std::vector<std::size_t> watched_;
    std::vector<detail::Leader> last_;  // what the views point into
    std::vector<detail::View> views_;
    std::vector<Car> leaving_;
    Vehicle tuple_;
    double top_speed_ = 0;
    Time now_;
    std::uint64_t steps_ = 0;
    std::int64_t arrived_ = 0;
};

}  // namespace greybox::traffic
