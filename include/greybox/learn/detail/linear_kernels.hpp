#pragma once

// The little dense algebra that the linear learners need. Eigen's decompositions take seconds to
// compile, and cannot be interrupted or driven a column at a time.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <Eigen/Core>

#include <greybox/learn/detail/simd.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::linear {

using Eigen::Index;

/// A matrix whose columns are contiguous.
using Columns = Eigen::MatrixXd;

using Pair = Pack<double, 16>;

inline constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

inline double dot(const double* a, const double* b, Index count) {
    Pair sums[4] = {};
    Index i = 0;
    for (; i + 8 <= count; i += 8) {
#pragma GCC unroll 4
        for (Index j = 0; j < 4; ++j) {
            Pair left;
            Pair right;
            load(left, a + i + 2 * j);
            load(right, b + i + 2 * j);
            sums[j] += left * right;
        }
    }
    double rest = 0;
    for (; i < count; ++i) rest += a[i] * b[i];
    const Pair sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    return sum[0] + sum[1] + rest;
}

inline double length(const double* values, Index count) {
    return std::sqrt(dot(values, values, count));
}

/// to += factor from.
inline void add_multiple(double* to, double factor, const double* from, Index count) {
    Index i = 0;
#pragma GCC unroll 4
    for (; i + 2 <= count; i += 2) {
        Pair sum;
        Pair term;
        load(sum, to + i);
        load(term, from + i);
        sum += factor * term;
        store(to + i, sum);
    }
    if (i < count) to[i] += factor * from[i];
}

inline void multiply(double* values, double factor, Index count) {
    for (Index i = 0; i < count; ++i) values[i] *= factor;
}

inline bool all_finite(const double* values, Index count) {
    return std::all_of(values, values + count, [](double value) { return std::isfinite(value); });
}

/// Column `j` from row `i` down. Either may be one past the last.
inline double* from(Columns& a, Index i, Index j) {
    return a.data() + j * a.rows() + i;
}

inline void swap_columns(Columns& a, Index j, Index k) {
    if (j != k) std::swap_ranges(from(a, 0, j), from(a, 0, j + 1), from(a, 0, k));
}

/// The Householder reflection of the first `rows` rows that clears column `k` below the diagonal,
/// applied to that column and those after it.
inline void reflect(Columns& a, Index rows, Index k) {
    double* const v = from(a, k, k);
    const Index count = rows - k;
    const double norm = length(v, count);
    // Below this the squares underflow, and what is left of the column counts as zero.
    if (norm < 1e-150) {
        std::fill(v + 1, v + count, 0.0);
        return;
    }
    const double diagonal = -std::copysign(norm, v[0]);
    v[0] -= diagonal;
    const double factor = 1 / (diagonal * v[0]);
    for (Index j = k + 1; j < a.cols(); ++j) {
        double* const column = from(a, k, j);
        add_multiple(column, factor * dot(v, column, count), v, count);
    }
    v[0] = diagonal;
    std::fill(v + 1, v + count, 0.0);
}

/// Replaces the first `rows` rows by the R of their QR decomposition.
inline void triangularise(Columns& a, Index rows, const Context& context) {
    for (Index k = 0; k < std::min(rows, a.cols()); ++k) {
        if (k % 8 == 0) context.check_time();
        reflect(a, rows, k);
    }
}

/// Solves R z = b in place, where R is the leading triangle of this size.
inline void solve_upper(const Columns& r, Index size, double* b) {
    for (Index k = size - 1; k >= 0; --k) {
        b[k] /= r(k, k);
        add_multiple(b, -b[k], &r(0, k), k);
    }
}

/// The same for the transpose of R.
inline void solve_lower(const Columns& r, Index size, double* b) {
    for (Index k = 0; k < size; ++k) b[k] = (b[k] - dot(&r(0, k), b, k)) / r(k, k);
}

}  // namespace greybox::learn::detail::linear
