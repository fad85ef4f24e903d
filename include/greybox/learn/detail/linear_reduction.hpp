#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include <greybox/learn/detail/linear_kernels.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::linear {

/// The centred data, turned until all but a few rows are zero. Every sum of squared residuals is as
/// it was, and unlike the normal equations this does not square the condition number. Each member
/// holds the inputs and then the target.
struct Reduction {
    Columns r;
    Vector means;

    /// The length that rounding alone could give a column.
    Vector noise;

    [[nodiscard]] Index inputs() const { return r.cols() - 1; }
};

/// The weighted means of the inputs and then the target. A constant column's is exact.
inline Vector find_means(const Matrix& x, const Vector& y, const Vector& weights) {
    const Index inputs = x.cols();
    const Index anchor =
        std::max_element(weights.data(), weights.data() + weights.size()) - weights.data();
    Vector means = Vector::Zero(inputs + 1);
    double total = 0;
    for (Index row = 0; row < x.rows(); ++row) {
        const double weight = weights[row];
        for (Index j = 0; j < inputs; ++j) means[j] += weight * (x(row, j) - x(anchor, j));
        means[inputs] += weight * (y[row] - y[anchor]);
        total += weight;
    }
    for (Index j = 0; j <= inputs; ++j)
        means[j] = means[j] / total + (j < inputs ? x(anchor, j) : y[anchor]);
    return means;
}

/// A weight multiplies its row's squared residual. At least one must be above zero.
inline Reduction reduce(std::string_view name, const Matrix& x, const Vector& y,
                        const Vector& weights, const Context& context) {
    const Index inputs = x.cols();
    const Index width = inputs + 1;
    Reduction data{{}, find_means(x, y, weights), Vector(width)};

    // Rows are folded into the triangle a block at a time, which stays in the cache.
    Columns block(std::min(x.rows(), std::max<Index>(200, 4 * width)), width);
    Index filled = 0;
    const auto fold = [&] {
        triangularise(block, filled, context);
        filled = std::min(filled, width);
    };
    double total = 0;
    for (Index row = 0; row < x.rows(); ++row) {
        if (weights[row] == 0) continue;
        if (filled == block.rows()) fold();
        const double root = std::sqrt(weights[row]);
        for (Index j = 0; j < inputs; ++j) block(filled, j) = root * (x(row, j) - data.means[j]);
        block(filled++, inputs) = root * (y[row] - data.means[inputs]);
        total += weights[row];
    }
    fold();

    // The reflections err in proportion to a column's spread, and the data itself to its size.
    const double growth =
        4 * (std::sqrt(static_cast<double>(x.rows())) + static_cast<double>(width));
    data.r.resize(filled, width);
    for (Index j = 0; j < width; ++j) {
        std::copy_n(from(block, 0, j), filled, from(data.r, 0, j));
        data.noise[j] = machine_epsilon * (growth * length(from(block, 0, j), filled) +
                                           4 * std::sqrt(total) * std::abs(data.means[j]));
    }
    if (!all_finite(data.noise.data(), width))
        fail("{}: the squares of the data overflow; scale it", name);
    return data;
}

inline Reduction reduce(std::string_view name, const Matrix& x, const Vector& y,
                        const Context& context) {
    return reduce(name, x, y, Vector::Ones(x.rows()), context);
}

/// Adds `penalty` times the squared length of the coefficients to the sum of squares.
inline void add_ridge(Reduction& data, double penalty) {
    if (penalty == 0) return;
    const Index rows = data.r.rows();
    Columns taller = Columns::Zero(rows + data.inputs(), data.r.cols());
    for (Index j = 0; j < data.r.cols(); ++j) {
        std::copy_n(from(data.r, 0, j), rows, from(taller, 0, j));
        // A constant column stays empty, so that its coefficient is exactly zero.
        if (j < data.inputs() && length(from(data.r, 0, j), rows) > data.noise[j])
            taller(rows + j, j) = std::sqrt(penalty);
    }
    data.r.swap(taller);
}

}  // namespace greybox::learn::detail::linear
