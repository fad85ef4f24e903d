#pragma once

// Tasks that are made here.

#include <greybox/core/random.hpp>

#include "tests/learn/reference_split.hpp"

namespace learners {

/// Two records of two inputs, and a target of variance 1 that is linear in them, with a little
/// noise.
inline reference::Split small_task() {
    greybox::Random random{1};
    const auto fill = [&](greybox::learn::Matrix& x, greybox::learn::Vector& y, Eigen::Index rows) {
        x.resize(rows, 4);
        y.resize(rows);
        for (Eigen::Index row = 0; row < rows; ++row) {
            for (double& value : x.row(row)) value = random.normal(0, 1);
            y[row] = 0.8 * x(row, 2) - 0.59 * x(row, 3) + random.normal(0, 0.1);
        }
    };
    reference::Split split;
    split.window = 2;
    fill(split.x_train, split.y_train, 130);
    fill(split.x_test, split.y_test, 40);
    return split;
}

/// The test MSE of least squares by coordinate descent, which shares no code with the learners.
inline double least_squares_mse(const reference::Split& split) {
    const auto& x = split.x_train;
    greybox::learn::Vector residual = split.y_train;
    greybox::learn::Vector test_residual = split.y_test;
    for (int sweep = 0; sweep < 20; ++sweep) {
        const double shift = residual.mean();
        residual.array() -= shift;
        test_residual.array() -= shift;
        for (Eigen::Index column = 0; column < x.cols(); ++column) {
            const double step = x.col(column).dot(residual) / x.col(column).squaredNorm();
            residual -= step * x.col(column);
            test_residual -= step * split.x_test.col(column);
        }
    }
    return test_residual.squaredNorm() / static_cast<double>(test_residual.size());
}

/// `factor` times the training rows, drawn with replacement. Noise of a tenth of a deviation keeps
/// them distinct, since copies would be cheap for a tree.
inline reference::Split enlarged(const reference::Split& split, Eigen::Index factor) {
    greybox::Random random{1};
    const Eigen::Index rows = split.x_train.rows();
    reference::Split large = split;
    large.x_train.resize(factor * rows, split.x_train.cols());
    large.y_train.resize(factor * rows);
    for (Eigen::Index row = 0; row < factor * rows; ++row) {
        const Eigen::Index from = random.integer(Eigen::Index{0}, rows - 1);
        large.x_train.row(row) = split.x_train.row(from);
        for (double& value : large.x_train.row(row)) value += random.normal(0, 0.1);
        large.y_train[row] = split.y_train[from] + random.normal(0, 0.1);
    }
    return large;
}

}  // namespace learners
