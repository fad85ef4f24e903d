#pragma once

// Where the car-following simulator keeps its vehicles: by edge for driving, and by id for calls.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>

namespace greybox::traffic::detail {

using greybox::detail::fail;

inline constexpr std::uint32_t no_edge = UINT32_MAX;

/// What a step needs of a vehicle only near the end of an edge.
struct Trip {
    std::string type;
    std::vector<std::uint32_t> route;
    std::size_t leg = 0;    // the present edge in `route`
    std::size_t index = 0;  // among the cars of that edge, while they are `indexed`
    double angle = 0;       // a set one
    std::optional<std::uint64_t> angle_step;

    [[nodiscard]] std::uint32_t edge(std::size_t ahead = 0) const {
        return leg + ahead < route.size() ? route[leg + ahead] : no_edge;
    }
};

using Trips = std::unordered_map<std::string, Trip>;

/// What every step needs. It is small, so that many fit in the cache.
struct Car {
    double position = 0;
    double speed = 0;
    double acceleration = 0;
    double target = -1;
    Trips::value_type* entry = nullptr;
    std::uint32_t next = no_edge;
    std::uint8_t lane = 0;
    bool pushed = false;  // `acceleration` was set for the next step

    [[nodiscard]] const std::string& id() const { return entry->first; }
    [[nodiscard]] Trip& trip() const { return entry->second; }
};

class Fleet {
public:
    explicit Fleet(std::size_t edges) : files_(edges) {}
    Fleet(Fleet&&) = default;
    Fleet& operator=(Fleet&&) = default;

    [[nodiscard]] const Trips& trips() const { return trips_; }

    /// The cars of an edge from the front to the back, in an order that no history affects.
    std::vector<Car>& on(std::size_t edge) {
        File& file = files_[edge];
        if (!std::exchange(file.sorted, true)) sort(file.cars);
        return file.cars;
    }

    /// To be called after cars of the edge were moved or taken out.
    void disturb(std::size_t edge) { files_[edge].sorted = files_[edge].indexed = false; }

    /// The reference holds until the fleet is next used.
    Car& find(const std::string& id) {
        const auto found = trips_.find(id);
        if (found == trips_.end()) fail("there is no vehicle '{}'", id);
        const std::uint32_t edge = found->second.edge();
        std::vector<Car>& cars = on(edge);
        if (!std::exchange(files_[edge].indexed, true)) {
            for (std::size_t i = 0; i < cars.size(); ++i) cars[i].trip().index = i;
        }
        return cars[found->second.index];
    }

    /// An entry for a new id. It may be that of a vehicle that has left, with its memory.
    Trips::value_type& enrol(const std::string& id) {
        if (trips_.contains(id)) fail("there already is a vehicle '{}'", id);
        if (spare_.empty()) return *trips_.try_emplace(id).first;
        Trips::node_type node = std::move(spare_.back());
        spare_.pop_back();
        node.key() = id;
        return *trips_.insert(std::move(node)).position;
    }

    /// Puts a car on the present edge of its trip.
    void put(Car car) {
        File& file = files_[car.trip().edge()];
        car.next = car.trip().edge(1);
        car.trip().index = file.cars.size();
        if (!file.cars.empty() && !before(file.cars.back(), car)) disturb(car.trip().edge());
        file.cars.push_back(car);
    }

    /// Takes a car off its edge. `put` or `forget` must follow.
    Car take(const std::string& id) {
        const Car car = find(id);
        File& file = files_[car.trip().edge()];
        file.cars.erase(file.cars.begin() + static_cast<std::ptrdiff_t>(car.trip().index));
        file.indexed = false;
        return car;
    }

    void forget(const Car& car) { spare_.push_back(trips_.extract(car.id())); }

private:
    struct File {
        std::vector<Car> cars;
        bool sorted = true;
        bool indexed = true;
    };

    static bool before(const Car& a, const Car& b) {
        return a.position != b.position ? a.position > b.position : a.id() < b.id();
    }

    /// A step changes the order little, so insertion takes linear time. Anything else is sorted.
    static void sort(std::vector<Car>& cars) {
        std::size_t budget = 8 * cars.size();
        for (std::size_t i = 1; i < cars.size(); ++i) {
            for (std::size_t j = i; j > 0 && before(cars[j], cars[j - 1]); --j) {
                if (--budget == 0) return std::sort(cars.begin(), cars.end(), before);
                std::swap(cars[j], cars[j - 1]);
            }
        }
    }

    std::vector<File> files_;
    Trips trips_;
    std::vector<Trips::node_type> spare_;
};

}  // namespace greybox::traffic::detail
