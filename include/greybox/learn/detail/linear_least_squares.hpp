#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <greybox/learn/detail/linear_kernels.hpp>
#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::linear {

/// A QR decomposition that grows by one chosen column at a time. The first `size` columns of `r`
/// are a triangle, and the rows below it hold what they leave unexplained in the others.
struct Basis {
    Columns r;
    Vector noise;
    Eigen::Matrix<Index, Eigen::Dynamic, 1> input;  // that each column stands for
    Index size = 0;

    explicit Basis(const Reduction& data) : r(data.r), noise(data.noise), input(data.inputs()) {
        for (Index j = 0; j < input.size(); ++j) input[j] = j;
    }

    /// The unexplained part of a column in units of its noise. Up to 1, there is none.
    [[nodiscard]] double novelty(Index j) {
        return noise[j] > 0 ? length(from(r, size, j), r.rows() - size) / noise[j] : 0;
    }

    void take(Index j) {
        swap_columns(r, size, j);
        std::swap(noise[size], noise[j]);
        std::swap(input[size], input[j]);
        reflect(r, r.rows(), size++);
    }

    /// Takes the most novel input until none is left, which makes `size` the rank in any units.
    void complete(const Context& context) {
        while (true) {
            context.check_time();
            Index best = -1;
            double most = 1;
            for (Index j = size; j < input.size(); ++j) {
                if (const double value = novelty(j); value > most) {
                    most = value;
                    best = j;
                }
            }
            if (best < 0) return;
            take(best);
        }
    }
};

/// Turns a solution on a complete basis into the shortest with the same fit. The other columns are
/// the basis times some T, so that is the shortest w with [I T] w equal to the given solution.
inline void shorten(Basis& basis, Vector& solution, const Context& context) {
    const Index rank = basis.size;
    const Index inputs = solution.size();
    Columns transposed = Columns::Zero(inputs, rank);
    for (Index k = 0; k < rank; ++k) transposed(k, k) = 1;
    for (Index j = rank; j < inputs; ++j) {
        context.check_time();
        double* const t = from(basis.r, 0, j);
        solve_upper(basis.r, rank, t);
        for (Index k = 0; k < rank; ++k) {
            // Else the rounding in a huge column could stand in for the whole of a tiny one.
            if (std::abs(t[k]) * length(from(basis.r, 0, k), k + 1) <= basis.noise[j]) t[k] = 0;
            transposed(j, k) = t[k];
        }
    }
    triangularise(transposed, inputs, context);
    Vector multipliers = solution;
    solve_lower(transposed, rank, multipliers.data());
    solve_upper(transposed, rank, multipliers.data());
    for (Index j = rank; j < inputs; ++j) {
        const double* const t = from(basis.r, 0, j);
        solution[j] = dot(t, multipliers.data(), rank);
        add_multiple(solution.data(), -solution[j], t, rank);
    }
}

/// Of the planes with the least sum of squares, the one with the shortest coefficients.
inline Plane least_squares(const Reduction& data, const Context& context) {
    const Index inputs = data.inputs();
    Basis basis(data);
    basis.complete(context);
    Vector solution = Vector::Zero(inputs);
    std::copy_n(from(basis.r, 0, inputs), basis.size, solution.data());
    solve_upper(basis.r, basis.size, solution.data());
    if (basis.size < inputs) shorten(basis, solution, context);
    Vector coefficients(inputs);
    for (Index j = 0; j < inputs; ++j) coefficients[basis.input[j]] = solution[j];
    return through(data.means, std::move(coefficients));
}

}  // namespace greybox::learn::detail::linear
