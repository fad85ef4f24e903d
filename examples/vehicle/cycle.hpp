#pragma once

#include <cstddef>
#include <vector>

#include <greybox/core/time.hpp>

namespace vehicle {

/// A drive cycle: at least two points from time 0, in rising order, joined by straight lines.
struct Cycle {
    struct Point {
        double seconds;
        double speed;  ///< m/s
    };
    std::vector<Point> points;

    [[nodiscard]] greybox::Time duration() const {
        return greybox::Time::from_seconds(points.back().seconds);
    }

    [[nodiscard]] double distance() const {
        double metres = 0;
        for (std::size_t i = 1; i < points.size(); ++i) {
            metres += (points[i - 1].speed + points[i].speed) / 2 *
                      (points[i].seconds - points[i - 1].seconds);
        }
        return metres;
    }
};

/// Reads a cycle at times that never fall, without a search. The cycle must outlive it.
class CycleCursor {
public:
    explicit CycleCursor(const Cycle& cycle)
        : from_(cycle.points.data()), last_(&cycle.points.back()) {}

    /// Past the end, the last speed holds.
    double speed_at(double seconds) {
        while (from_ != last_ && from_[1].seconds <= seconds) ++from_;
        if (from_ == last_) return last_->speed;
        const Cycle::Point& to = from_[1];
        const double share = (seconds - from_->seconds) / (to.seconds - from_->seconds);
        return from_->speed + share * (to.speed - from_->speed);
    }

private:
    const Cycle::Point* from_;
    const Cycle::Point* last_;
};

/// Ten minutes: two blocks in town, a country road, a motorway, and town again.
inline Cycle default_cycle() {
    return {{{0, 0},    {5, 0},    {15, 12},  {45, 12},  {55, 0},   {70, 0},   {82, 14},
             {115, 14}, {123, 6},  {130, 6},  {150, 22}, {230, 22}, {242, 15}, {255, 15},
             {285, 31}, {400, 33}, {460, 30}, {485, 14}, {520, 14}, {532, 0},  {545, 0},
             {555, 10}, {585, 10}, {595, 0},  {600, 0}}};
}

}  // namespace vehicle
