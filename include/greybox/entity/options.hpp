#pragma once

#include <cstddef>
#include <limits>
#include <string>

#include <greybox/core/time.hpp>
#include <greybox/learn/train.hpp>

namespace greybox::entity {

struct Options {
    /// It simulates only if the validation MSE of each output's learner is at most this.
    double threshold = std::numeric_limits<double>::infinity();

    /// How often it learns, each time with the next seed, before it gives up.
    std::size_t attempts = 3;

    /// It learns again when so many new records have come. Zero is never.
    std::size_t relearn_after = 0;

    /// From an input to its prediction.
    Time delay{};

    /// The time between two inputs, or two new records, of a series. Half as long again is a gap,
    /// which no window spans. With `never` there are no gaps.
    Time interval = never;

    learn::TrainingOptions training{};
};

enum class Phase : unsigned char { learning, testing, simulating, stopped };

/// Sent whenever learning and testing have come to an end.
struct Status {
    Phase phase = Phase::learning;  ///< `simulating` or `stopped`
    std::string reason;             ///< why it stopped
};

/// One prediction.
struct Answer {
    learn::Vector interactions;
    learn::Vector results;
    bool in_range = true;  ///< Every input in the window is within the range of the training data.
};

}  // namespace greybox::entity
