#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace greybox::learn::detail::network {

/// Standardises a quantity in double, so that float has the range and the digits for it, and one
/// learning rate suits any units.
struct Scale {
    double mean = 0;
    double deviation = 0;  // zero for a constant

    /// Of every `stride`th value.
    static Scale of(std::span<const double> values, std::size_t stride) {
        double largest = 0;
        double count = 0;
        bool constant = true;
        for (std::size_t i = 0; i < values.size(); i += stride, ++count) {
            largest = std::max(largest, std::abs(values[i]));
            constant &= values[i] == values[0];
        }
        if (constant) return {values[0], 0};
        // In units of the largest, no square overflows or vanishes.
        double sum = 0;
        for (std::size_t i = 0; i < values.size(); i += stride) sum += values[i] / largest;
        double squares = 0;
        for (std::size_t i = 0; i < values.size(); i += stride) {
            const double difference = values[i] / largest - sum / count;
            squares += difference * difference;
        }
        return {sum / count * largest, std::sqrt(squares / count) * largest};
    }

    /// Limited so that no layer overflows.
    [[nodiscard]] float standard(double value) const {
        constexpr double limit = 1e15;
        if (deviation == 0) return 0;
        return static_cast<float>(std::clamp((value - mean) / deviation, -limit, limit));
    }
};

/// A sample that is standardised as it is read, since `predict` has nowhere to keep all of it.
struct Sample {
    std::span<const double> values;
    std::span<const Scale> scales;

    float operator[](std::size_t index) const { return scales[index].standard(values[index]); }
};

}  // namespace greybox::learn::detail::network
