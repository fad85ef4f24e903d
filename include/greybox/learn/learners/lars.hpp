#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include <greybox/learn/detail/linear_least_squares.hpp>
#include <greybox/learn/detail/linear_model.hpp>
#include <greybox/learn/detail/linear_reduction.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct LarsOptions {
    /// The path ends where one more input than this would join it.
    int max_variables = 500;
};

/// Least-angle regression. Inputs join one at a time, each when it is as correlated with the
/// residual as those before it. The whole path ends at a least-squares fit.
class Lars : public detail::linear::Model {
public:
    static constexpr std::string_view name = "lars";

    Lars() : Model(name) {}

    explicit Lars(const LarsOptions& options) : Model(name), options_(options) {
        require_at_least("max_variables", options.max_variables, 1);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        namespace linear = detail::linear;
        detail::check_data(name, x, y);
        const Eigen::Index inputs = x.cols();
        const linear::Reduction data = linear::reduce(name, x, y, context);
        linear::Basis basis(data);
        linear::Basis whole(data);
        whole.complete(context);

        // In the coordinates of the basis, the equiangular direction is the part of the residual
        // that the active inputs could still explain. A step only shrinks that part, so nothing is
        // solved along the way, and a coefficient that changes sign needs no care.
        Vector explicable = Vector::Zero(inputs);
        double correlation = 0;
        while (true) {
            context.check_time();
            const Entry next =
                basis.size < whole.size ? next_entry(basis, explicable, correlation) : Entry{};
            linear::multiply(explicable.data(), next.remaining, basis.size);
            if (next.column < 0 || basis.size == options_.max_variables) break;
            correlation = next.correlation;
            basis.take(next.column);
            explicable[basis.size - 1] = basis.r(basis.size - 1, inputs);
        }

        double* const solution = linear::from(basis.r, 0, inputs);
        linear::add_multiple(solution, -1, explicable.data(), basis.size);
        linear::solve_upper(basis.r, basis.size, solution);
        Vector coefficients = Vector::Zero(inputs);
        for (Eigen::Index k = 0; k < basis.size; ++k) coefficients[basis.input[k]] = solution[k];
        adopt(linear::through(data.means, std::move(coefficients)));
    }

private:
    /// The next knot of the path. Without a column, it is the least-squares fit on the basis.
    struct Entry {
        Eigen::Index column = -1;
        double correlation = 0;  // of the active inputs there
        double remaining = 0;    // of the way to that fit
    };

    static Entry next_entry(detail::linear::Basis& basis, const Vector& explicable,
                            double correlation) {
        namespace linear = detail::linear;
        const Eigen::Index inputs = explicable.size();
        const Eigen::Index active = basis.size;
        const Eigen::Index rows = basis.r.rows();
        Entry best;
        if (basis.novelty(inputs) <= 1) return best;
        const double* const rest = linear::from(basis.r, active, inputs);
        for (Eigen::Index j = active; j < inputs; ++j) {
            if (basis.novelty(j) <= 1) continue;
            // With t of the way remaining, this input's correlation is fixed + t fading, and that
            // of the active ones is t correlation.
            const double* const column = linear::from(basis.r, 0, j);
            const double norm = linear::length(column, rows);
            const double fixed = linear::dot(column + active, rest, rows - active) / norm;
            if (fixed == 0) continue;
            Entry entry{j, std::abs(fixed), 1};
            if (active > 0) {
                const double fading = linear::dot(column, explicable.data(), active) / norm;
                const double gap = correlation - (fixed > 0 ? fading : -fading);
                entry.remaining = std::abs(fixed) / std::max(gap, std::abs(fixed));
                entry.correlation = entry.remaining * correlation;
            }
            if (entry.correlation > best.correlation) best = entry;
        }
        return best;
    }

    LarsOptions options_;
};

}  // namespace greybox::learn
