#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace greybox::detail::page {

/// Stretches of time that are a power of two ticks wide, so that each lies within one of the next
/// size. What was reduced once can then be reduced again with the same result as from the start.
class Buckets {
public:
    /// Zero while nothing is reduced.
    [[nodiscard]] std::int64_t width() const { return shift_ < 0 ? 0 : std::int64_t{1} << shift_; }

    [[nodiscard]] bool together(std::int64_t a, std::int64_t b) const {
        return shift_ >= 0 && a >> shift_ == b >> shift_;
    }

    /// Goes at least to the next size, and to one that cuts `span` into `count` at most.
    bool widen(double span, std::size_t count) {
        constexpr int widest = 62;
        if (shift_ == widest) return false;
        const int wanted = std::ilogb(std::max(span / static_cast<double>(count), 1.0));
        shift_ = std::clamp(wanted, shift_ + 1, widest);
        return true;
    }

private:
    int shift_ = -1;
};

/// The values of one signal over time. Once reduced, it keeps of each bucket the first, the last,
/// the least and the greatest, and one of each value that is not finite.
class Series {
public:
    struct Point {
        std::int64_t time;
        double value;
    };

    /// Times must not decrease.
    void add(std::int64_t time, double value) {
        ++samples_;
        const std::size_t size = points_.size();
        // The two ends of a flat stretch say all about it.
        if (size >= 2 && points_[size - 1].value == value && points_[size - 2].value == value) {
            points_.back().time = time;
            return;
        }
        points_.push_back({time, value});
        constexpr std::size_t batch = 64;
        if (buckets_.width() != 0 && size >= open_ + batch) reduce_from(open_);
    }

    /// False if it cannot be made smaller.
    bool shrink() {
        const std::size_t before = points_.size();
        if (before == 0) return false;
        const double span =
            static_cast<double>(points_.back().time) - static_cast<double>(points_.front().time);
        while (4 * points_.size() > 3 * before && buckets_.widen(span, before)) reduce_from(0);
        points_.shrink_to_fit();
        return points_.size() < before;
    }

    [[nodiscard]] const std::vector<Point>& points() const { return points_; }
    [[nodiscard]] std::size_t size() const { return points_.size(); }
    [[nodiscard]] std::uint64_t samples() const { return samples_; }
    [[nodiscard]] std::int64_t width() const { return buckets_.width(); }

private:
    void reduce_from(std::size_t first) {
        std::size_t kept = first;
        for (std::size_t end = first; first < points_.size(); first = end) {
            enum : unsigned char { least, greatest, nan, above, below, kinds };
            const std::size_t none = points_.size();
            std::array<std::size_t, kinds> chosen{none, none, none, none, none};
            for (; end < none && buckets_.together(points_[first].time, points_[end].time); ++end) {
                const double value = points_[end].value;
                if (!std::isfinite(value)) {
                    chosen[std::isnan(value) ? nan : value > 0 ? above : below] = end;
                    continue;
                }
                if (chosen[least] == none || value < points_[chosen[least]].value)
                    chosen[least] = end;
                if (chosen[greatest] == none || value > points_[chosen[greatest]].value)
                    chosen[greatest] = end;
            }
            open_ = kept;
            for (std::size_t i = first; i < end; ++i) {
                if (i == first || i + 1 == end || std::count(chosen.begin(), chosen.end(), i) > 0)
                    points_[kept++] = points_[i];
            }
        }
        points_.resize(kept);
    }

    std::vector<Point> points_;
    Buckets buckets_;
    std::size_t open_ = 0;  // where the last bucket starts
    std::uint64_t samples_ = 0;
};

}  // namespace greybox::detail::page
