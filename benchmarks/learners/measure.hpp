#pragma once

// What one learner costs and scores on one task.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <ctime>
#include <span>
#include <string>
#include <vector>

#include <greybox/learn/learners.hpp>

#include "benchmarks/support/benchmark.hpp"
#include "tests/learn/reference_split.hpp"

namespace learners {

using greybox::learn::detail::AnyLearner;

struct Measure {
    std::string name;
    double test_mse = 0;
    double fit_seconds = 0;
    double peak_megabytes = 0;  ///< of heap during a fit, the model included and the data not
    double predict_microseconds = 0;
    double allocations = 0;  ///< in one prediction
};

/// Lets `Split::test_mse` score a learner whose type is hidden.
struct Fitted {
    static constexpr std::string_view name = "fitted";
    AnyLearner::Pointer learner;

    void fit(const greybox::learn::Matrix& x, const greybox::learn::Vector& y,
             const greybox::learn::Context& context) {
        learner = learner->fitted(x, y, context);
    }
    [[nodiscard]] double predict(std::span<const double> sample) const {
        return learner->predict(sample);
    }
};

inline double cpu_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// As the reference does: the first 100 test samples once each, with the clock's own time included.
inline void time_predictions(const Fitted& fitted, const reference::Split& split, Measure& result) {
    using Clock = std::chrono::steady_clock;
    std::vector<double> times(
        std::min(std::size_t{100}, static_cast<std::size_t>(split.x_test.rows())));
    const std::size_t before = support::allocations();
    Eigen::Index row = 0;
    for (double& time : times) {
        const auto start = Clock::now();
        support::keep(fitted.predict(split.test_sample(row++)));
        time = std::chrono::duration<double, std::micro>(Clock::now() - start).count();
    }
    result.allocations =
        static_cast<double>(support::allocations() - before) / static_cast<double>(row);
    result.predict_microseconds = support::median(times);
}

/// One fit, as the reference has.
inline Measure measure(const AnyLearner::Pointer& learner, const reference::Split& split) {
    Measure result{.name = learner->name()};
    Fitted fitted{learner};
    support::reset_peak_bytes();
    const auto bytes = support::live_bytes();
    const double start = cpu_seconds();
    fitted.fit(split.x_train, split.y_train, {.window = split.window});
    result.fit_seconds = cpu_seconds() - start;
    result.peak_megabytes = static_cast<double>(support::peak_bytes() - bytes) / 1e6;
    result.test_mse = split.test_mse(fitted);
    time_predictions(fitted, split, result);
    return result;
}

}  // namespace learners
