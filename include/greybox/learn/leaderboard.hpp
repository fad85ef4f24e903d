#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace greybox::learn {

/// How one learner did. Errors are in the target's own units, and NaN if it failed.
struct Score {
    std::string name{};
    double validation_mse = std::numeric_limits<double>::quiet_NaN();
    double test_mse = std::numeric_limits<double>::quiet_NaN();

    /// Wall time of the fit on all the training part. It is not saved, and loads as 0.
    double fit_seconds = 0;

    /// Why it lost. Empty if it ran to the end.
    std::string failure{};
};

/// What a training found.
struct Leaderboard {
    /// In the order of the list of learners.
    std::vector<Score> scores{};

    /// The learner with the least validation error, and its two errors.
    std::string selected{};
    double validation_mse = 0;
    double test_mse = 0;

    /// For a series, the test error of predicting that the target stays as it was.
    std::optional<double> persistence_mse{};

    std::size_t training_samples = 0;
    std::size_t test_samples = 0;
    std::size_t dropped = 0;

    /// One line for each learner that was left out, and so has no score.
    std::vector<std::string> notes{};
};

}  // namespace greybox::learn
