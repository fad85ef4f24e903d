#pragma once

// The method of Hong, Lim, Kim and Joe, "A Prediction Method using Markov chain for Step Size
// Control in FMI based Co-simulation" (2019).

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <greybox/stepping/bisection.hpp>
#include <greybox/stepping/detail/control.hpp>
#include <greybox/stepping/watch.hpp>

namespace greybox {

struct MarkovOptions {
    /// Changes of state are counted up to this time.
    Time learn_until = never;

    /// How near, as a fraction, value and slope must come to an array's start for it to be used.
    double nearness = 0.1;
};

namespace detail {

class Markov {
public:
    static constexpr bool predicts = false;

    explicit Markov(MarkovOptions options) : options_(options) {
        if (!(options.nearness >= 0)) fail("the nearness must not be {}", options.nearness);
    }

    /// Row i and column j hold the chance that state i + 1 changes to state j + 1.
    [[nodiscard]] std::array<std::array<double, 4>, 4> transition_matrix() const {
        std::array<std::array<double, 4>, 4> matrix{};
        for (std::size_t from = 0; from < 4; ++from) {
            double total = 0;
            for (const std::uint64_t count : counts_[from]) total += static_cast<double>(count);
            for (std::size_t to = 0; to < 4 && total > 0; ++to) {
                matrix[from][to] = static_cast<double>(counts_[from][to]) / total;
            }
        }
        return matrix;
    }

    Time plan(const Terms& terms, const Tracker& tracker, Step step) {
        const Time end = bisection_.plan(terms, tracker, step);
        if (replayed_ == longest_array || !crossing_predicted() || !tracker.armed(terms))
            return end;
        const std::vector<Stored>& array = arrays_[tracker.side > 0 ? 0 : 1].steps;
        const Sample& now = tracker.trace.latest();
        if (array.empty()) return end;
        const Stored& first = array.front();
        replaying_ =
            replaying_ ||
            (std::abs(now.value) <= (1 + options_.nearness) * first.distance &&
             std::abs(std::abs(now.slope) - first.speed) <= options_.nearness * first.speed);
        return replaying_ ? std::min(end, step.start + choose(array, terms, now)) : end;
    }

    Time shorten(const Terms& terms, const Tracker& tracker) {
        // An array that was not in use did not reach this far, or no longer fits: learn a new one.
        learning_ = learning_ || !replaying_;
        return bisection_.shorten(terms, tracker);
    }

    void accept(const Terms& /*terms*/, const Tracker& tracker, const Sample& sample) {
        const Sample& from = tracker.trace.latest();
        if (replaying_) {
            // A signal that has stalled short of the level would be crept up on for ever.
            const bool nearer = std::abs(sample.value) < std::abs(from.value);
            replayed_ = nearer ? std::min(replayed_ + 1, longest_array) : longest_array;
        }
        if (learning_ && draft_.steps.size() < longest_array) {
            draft_.steps.push_back(
                {std::abs(from.value), std::abs(from.slope), sample.time - from.time});
        }
        const bool crossed = tracker.past(sample);
        if (crossed && learning_) arrays_[tracker.side > 0 ? 0 : 1] = draft_;

        const std::size_t before = state_;
        classify(sample, sample.value != 0 ? sign_of(sample.value) : tracker.side);
        if (crossed || state_ != before) {
            learning_ = replaying_ = false;
            replayed_ = 0;
            draft_.steps.clear();
        }
        if (state_ != before && before != unknown && sample.time <= options_.learn_until) {
            ++counts_[before][state_];
        }
    }

private:
    /// A step that went forward, and the signal at its start.
    struct Stored {
        double distance;
        double speed;
        Time length;
    };

    // The paper's states, less one.
    static constexpr std::size_t below_falling = 0, below_rising = 1;
    static constexpr std::size_t above_falling = 2, above_rising = 3;
    static constexpr std::size_t unknown = 4;

    // No bisection of a 64-bit time has more steps.
    static constexpr std::size_t longest_array = 64;

    /// Every copy has room for the longest array, so that a warm run allocates nothing.
    struct Array {
        Array() { steps.reserve(longest_array); }
        Array(const Array& other) : Array() { steps = other.steps; }
        Array& operator=(const Array&) = default;

        std::vector<Stored> steps;
    };

    void classify(const Sample& sample, int side) {
        if (side == 0 || (sample.slope == 0 && state_ == unknown)) return;
        const std::size_t rising = sample.slope == 0 ? state_ % 2 : sample.slope > 0 ? 1 : 0;
        state_ = (side > 0 ? above_falling : below_falling) + rising;
    }

    [[nodiscard]] bool crossing_predicted() const {
        if (state_ != above_falling && state_ != below_rising) return false;
        const auto& row = counts_[state_];
        const std::uint64_t across = row[state_ == above_falling ? below_falling : above_rising];
        return across > 0 && across == *std::max_element(row.begin(), row.end());
    }

    /// The first stored step that does not overshoot from the present value. Bisection stores only
    /// some of its halvings, so those between two stored steps are candidates too.
    static Time choose(const std::vector<Stored>& array, const Terms& terms, const Sample& now) {
        const double room = std::abs(now.value) + terms.tolerance;
        std::size_t k = 0;
        Time length = array[0].length;
        while (length > terms.resolution &&
               length.seconds() * std::max(array[k].speed, std::abs(now.slope)) > room) {
            length = divided(length, 2);
            if (k + 1 < array.size() && array[k + 1].length >= length) ++k;
        }
        return length;
    }

    MarkovOptions options_;
    Bisection bisection_;
    std::array<std::array<std::uint64_t, 4>, 4> counts_{};
    std::size_t state_ = unknown;
    std::array<Array, 2> arrays_;  // for downward and for upward crossings
    Array draft_;
    bool learning_ = false;
    bool replaying_ = false;
    std::size_t replayed_ = 0;  // steps of this replay, which is given up at `longest_array`
};

}  // namespace detail

/// Bisection that remembers its steps, and takes them again when a Markov chain over the signal's
/// sign and slope predicts the next crossing. For white boxes with periodic signals.
template <detail::Watches... Ws>
[[nodiscard]] auto markov(MarkovOptions options, Ws... watches) {
    return detail::Control<detail::Markov, Ws...>(detail::Markov(options), std::move(watches)...);
}

template <detail::Watches... Ws>
[[nodiscard]] auto markov(Ws... watches) {
    return markov(MarkovOptions{}, std::move(watches)...);
}

}  // namespace greybox
