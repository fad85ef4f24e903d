#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include <greybox/learn/dataset.hpp>
#include <greybox/learn/detail/any_learner.hpp>

namespace greybox::learn::detail {

/// Indices of samples in a Dataset.
using Samples = std::vector<Eigen::Index>;

/// What is known of one column of the samples that were fitted.
struct Scale {
    double mean = 0;
    double deviation = 1;
    double low = 0;
    double high = 0;

    [[nodiscard]] double standard(double value) const { return (value - mean) / deviation; }

    /// `values` are finite, and at least one.
    static Scale of(const std::vector<double>& values) {
        const auto [low, high] = std::ranges::minmax(values);
        if (low == high) return {low, 1, low, high};

        // A power of two changes no digit, and keeps the squares from overflowing or vanishing.
        const int exponent = std::clamp(std::ilogb(std::max(-low, high)), -1000, 1000);
        const double unit = std::ldexp(1.0, -exponent);
        const auto count = static_cast<double>(values.size());
        double mean = 0;
        for (const double value : values) mean += value * unit;
        mean /= count;
        double squares = 0;
        for (const double value : values) squares += (value * unit - mean) * (value * unit - mean);
        const double deviation = std::sqrt(squares / count) / unit;

        // Differences in the last digits are rounding, and are not blown up into a signal.
        const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::max(-low, high);
        if (high - low <= rounding || deviation == 0)
            return {low, std::max(1.0, std::abs(low)), low, high};
        return {mean / unit, deviation, low, high};
    }
};

/// A learner fitted on standardised samples, which predicts in the data's own units.
struct ScaledLearner {
    /// A wider sample is standardised on the heap.
    static constexpr std::size_t widest_on_stack = 4096;

    std::vector<Scale> inputs;
    Scale target;
    AnyLearner::Pointer learner;

    /// Reads nothing of `data` but `samples`.
    static ScaledLearner fit(const AnyLearner& unfitted, const Dataset& data,
                             const Samples& samples, const Context& context) {
        std::vector<double> values(samples.size());
        const auto standardise = [&](const auto& from, auto&& to) {
            for (std::size_t i = 0; i < samples.size(); ++i) values[i] = from[samples[i]];
            const Scale scale = Scale::of(values);
            for (std::size_t i = 0; i < samples.size(); ++i)
                to[static_cast<Eigen::Index>(i)] = scale.standard(values[i]);
            return scale;
        };
        ScaledLearner result;
        Matrix x(std::ssize(samples), data.x.cols());
        Vector y(x.rows());
        for (Eigen::Index column = 0; column < x.cols(); ++column)
            result.inputs.push_back(standardise(data.x.col(column), x.col(column)));
        result.target = standardise(data.y, y);
        result.learner = unfitted.fitted(x, y, context);
        return result;
    }

    /// `sample` has one value for each of `inputs`.
    [[nodiscard]] double predict(std::span<const double> sample) const {
        if (sample.size() > widest_on_stack) [[unlikely]] {
            std::vector<double> scratch(sample.size());
            return predict(sample, scratch.data());
        }
        std::array<double, widest_on_stack> scratch;
        return predict(sample, scratch.data());
    }

private:
    [[nodiscard]] double predict(std::span<const double> sample, double* scratch) const {
        for (std::size_t i = 0; i < sample.size(); ++i) scratch[i] = inputs[i].standard(sample[i]);
        return learner->predict({scratch, sample.size()}) * target.deviation + target.mean;
    }
};

}  // namespace greybox::learn::detail
