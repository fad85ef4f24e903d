#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

#include <greybox/learn/detail/kernel_basis.hpp>
#include <greybox/learn/detail/kernel_rows.hpp>

namespace greybox::learn::detail {

/// Maximises the marginal likelihood of a Gaussian process with the covariance
/// variance (K + ratio I). The best variance has a closed form, which leaves the logarithms of the
/// length and the ratio. Nelder and Mead's simplex searches those: a value costs a third of what a
/// gradient would.
class EvidenceSearch {
public:
    struct Point {
        double log_length = 0;
        double log_ratio = 0;
        double variance = 0;
        double cost = std::numeric_limits<double>::infinity();  // -2 log likelihood + a constant

        [[nodiscard]] double gamma() const { return std::exp(-2 * log_length) / 2; }
    };

    /// `length` is the first guess.
    EvidenceSearch(const Matrix& x, KernelRows rows, Panels<> targets, double length,
                   const Context& context)
        : x_(x),
          rows_(std::move(rows)),
          targets_(std::move(targets)),
          start_(std::log(length)),
          context_(context) {}

    Point run() {
        const double log_ratio = std::log(0.1);
        if (inner_product(targets_, targets_) == 0) return {start_, log_ratio, 0, 0};
        std::array simplex{at(start_, log_ratio), at(start_ - 0.5, log_ratio),
                           at(start_, log_ratio - 1)};
        auto& [best, middle, worst] = simplex;
        for (int steps = 0;; ++steps) {
            if (middle.cost < best.cost) std::swap(middle, best);
            if (worst.cost < middle.cost) std::swap(worst, middle);
            if (middle.cost < best.cost) std::swap(middle, best);
            if (worst.cost - best.cost < 1e-5 || steps == 200) return best;
            const Point centre{(best.log_length + middle.log_length) / 2,
                               (best.log_ratio + middle.log_ratio) / 2};
            const Point reflected = along(centre, worst, -1);
            if (reflected.cost < best.cost) {
                const Point expanded = along(centre, worst, -2);
                worst = expanded.cost < reflected.cost ? expanded : reflected;
            } else if (reflected.cost < middle.cost) {
                worst = reflected;
            } else {
                const Point contracted =
                    along(centre, worst, reflected.cost < worst.cost ? -0.5 : 0.5);
                if (contracted.cost < std::min(reflected.cost, worst.cost)) {
                    worst = contracted;
                } else {
                    middle = along(best, middle, 0.5);
                    worst = along(best, worst, 0.5);
                }
            }
        }
    }

private:
    Point along(const Point& from, const Point& to, double share) {
        return at(from.log_length + share * (to.log_length - from.log_length),
                  from.log_ratio + share * (to.log_ratio - from.log_ratio));
    }

    Point at(double log_length, double log_ratio) {
        // The least ratio keeps the matrix positive definite on data without noise.
        const double decade = std::log(10.0);
        Point point{std::clamp(log_length, start_ - 5 * decade, start_ + 5 * decade),
                    std::clamp(log_ratio, -9 * decade, 5 * decade)};
        KernelBasis(x_, rows_, point.gamma()).fill(matrix_, std::exp(point.log_ratio), context_);
        if (!matrix_.factor(context_)) return point;
        Panels<> whitened = targets_;
        matrix_.forward(whitened);
        const auto count = static_cast<double>(rows_.size());
        point.variance = inner_product(whitened, whitened) / count;
        point.cost = count * std::log(point.variance);
        for (std::size_t i = 0; i < rows_.size(); ++i)
            point.cost += 2 * std::log(matrix_.diagonal(i));
        return point;
    }

    const Matrix& x_;
    KernelRows rows_;
    Panels<> targets_;
    double start_;
    const Context& context_;
    Symmetric matrix_;
};

}  // namespace greybox::learn::detail
