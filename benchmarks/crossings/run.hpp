#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "examples/crossings/any_model.hpp"
#include "examples/crossings/control.hpp"

namespace crossings {

inline constexpr double tolerance = 1e-6;

struct Method {
    Control control;
    const char* name;
};

inline constexpr Method methods[] = {{Control::bisection, "bisection"},
                                     {Control::markov, "markov"},
                                     {Control::predictive, "predictive"},
                                     {Control::predictive_black_box, "predictive, black box"}};

struct Result {
    std::vector<double> times;
    std::uint64_t steps = 0;
    std::uint64_t rollbacks = 0;
    std::uint64_t missed = 0;
};

/// Locates the crossings of the model's first state. Not for timing: the model is type-erased.
Result locate(const AnyModel& model, Control control, double step, double stop);

inline void require(bool holds, const std::string& otherwise) {
    if (!holds) throw std::runtime_error(otherwise);
}

// Each part prints its figures, and throws if results that must agree do not.
void report_counts(double stop);
void report_wall_time(double stop, int rounds);
void report_accuracy(double stop);

}  // namespace crossings
