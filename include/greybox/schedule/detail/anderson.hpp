#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace greybox::detail {

/// Anderson acceleration of the iteration x = g(x): the next x is the mix of the recent results
/// whose residuals cancel best. It solves a linear loop in n + 1 iterations, whatever its gain.
class Anderson {
public:
    void restart(std::span<const double> x) {
        size_ = x.size();
        depth_ = std::min(size_, deepest);
        known_ = 0;
        scale_.resize(size_);
        for (std::size_t i = 0; i < size_; ++i) scale_[i] = 1 / (1 + std::abs(x[i]));
        for (auto* columns : {&results_, &residuals_, &basis_, &images_}) {
            columns->resize((depth_ + 1) * size_);
        }
    }

    /// Replaces `x` with the next guess.
    void improve(std::span<double> x, std::span<const double> g) {
        const std::size_t newest = known_++ % (depth_ + 1);
        const auto residual = column(residuals_, newest);
        for (std::size_t i = 0; i < size_; ++i) residual[i] = (g[i] - x[i]) * scale_[i];
        std::copy(g.begin(), g.end(), column(results_, newest).begin());
        std::copy(g.begin(), g.end(), x.begin());

        // Gram-Schmidt on the changes of residual, newest first. The changes of result go along.
        std::size_t rank = 0;
        for (std::size_t age = 1; age < std::min(known_, depth_ + 1); ++age) {
            const std::size_t old = (known_ - 1 - age) % (depth_ + 1);
            const auto q = column(basis_, rank);
            const auto image = column(images_, rank);
            for (std::size_t i = 0; i < size_; ++i) {
                q[i] = residual[i] - column(residuals_, old)[i];
                image[i] = g[i] - column(results_, old)[i];
            }
            const double before = dot(q, q);
            for (std::size_t k = 0; k < rank; ++k) {
                const double overlap = dot(q, column(basis_, k));
                add(q, -overlap, column(basis_, k));
                add(image, -overlap, column(images_, k));
            }
            const double left = dot(q, q);
            if (!(left > 1e-16 * before)) continue;  // it says nothing new
            for (std::size_t i = 0; i < size_; ++i) {
                q[i] /= std::sqrt(left);
                image[i] /= std::sqrt(left);
            }
            add(x, -dot(q, residual), image);
            ++rank;
        }
    }

private:
    static constexpr std::size_t deepest = 30;

    [[nodiscard]] std::span<double> column(std::vector<double>& matrix, std::size_t k) const {
        return {matrix.data() + k * size_, size_};
    }

    static double dot(std::span<const double> a, std::span<const double> b) {
        double sum = 0;
        for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
        return sum;
    }

    static void add(std::span<double> to, double factor, std::span<const double> from) {
        for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
    }

    std::size_t size_ = 0;
    std::size_t depth_ = 0;
    std::size_t known_ = 0;
    std::vector<double> scale_, results_, residuals_, basis_, images_;
};

}  // namespace greybox::detail
