#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include <greybox/learn/detail/cholesky.hpp>
#include <greybox/learn/detail/kernel_basis.hpp>

namespace greybox::learn::detail {

/// Nystrom's approximation Z'Z of a kernel matrix. A sample's column of Z is its kernel values at a
/// few centres, in a basis in which those centres' functions are orthonormal.
class Nystrom {
public:
    Nystrom(KernelBasis centres, const Context& context)
        : centres_(std::move(centres)), gram_(centres_.padded()) {
        // Repeated centres make their matrix singular. This is far above its rounding errors.
        constexpr double jitter = 1e-8;
        centres_.fill(root_, jitter, context);
        if (!root_.factor(context)) fail("the kernel matrix of the centres cannot be factored");
        gram_.set_zero();
    }

    [[nodiscard]] const KernelBasis& centres() const { return centres_; }

    /// Writes the panels of Z for these samples to z, and adds them to Z Z'.
    void add(const KernelBasis& samples, Panels<>& z, const Context& context) {
        const std::size_t rank = gram_.size();
        constexpr std::size_t batch = 4 * panel;
        z.resize(samples.padded() * rank);
        transposed_.resize(batch * rank);
        for (std::size_t start = 0; start < samples.padded(); start += batch) {
            const std::size_t count = std::min(batch, samples.padded() - start);
            for (std::size_t j = 0; j < count; j += panel) {
                double* const strip = &z[(start + j) * rank];
                for (std::size_t i = 0; i < rank; ++i)
                    samples.evaluate(centres_, i, start + j, strip + i * panel);
                root_.forward_panel(strip, rank, context);
                for (std::size_t i = 0; i < rank; ++i) {
                    double* const to = &transposed_[(i - i % panel) * batch + i % panel];
                    for (std::size_t c = 0; c < panel; ++c)
                        to[(j + c) * panel] = strip[i * panel + c];
                }
            }
            for (std::size_t j = 0; j < rank; j += panel) {
                for (std::size_t i = 0; i <= j; i += panel) {
                    add_panel_product(&transposed_[i * batch], &transposed_[j * batch], count, 1,
                                      gram_.columns(j) + i * panel);
                }
            }
        }
    }

    /// out += Z v.
    void project(const Panels<>& z, const Panels<>& v, Panels<>& out) const {
        for (std::size_t j = 0; j < v.size(); j += panel)
            add_panel_columns(&z[j * gram_.size()], &v[j], gram_.size(), 1, out.data());
    }

    /// Factors Z Z' + ridge, once all samples are added.
    [[nodiscard]] bool factor(double ridge, const Context& context) {
        for (std::size_t i = 0; i < gram_.size(); ++i) gram_.diagonal(i) += ridge;
        return gram_.factor(context);
    }

    /// Turns Z y into the centres' weights in the ridge regression of y.
    void solve(Panels<>& projected) const {
        gram_.solve(projected);
        root_.backward(projected);
    }

    /// v = ridge (Z'Z + ridge)^-1 v, by Woodbury's identity.
    void precondition(const Panels<>& z, Panels<>& v) const {
        Panels<> projected(gram_.size(), 0.0);
        project(z, v, projected);
        gram_.solve(projected);
        for (std::size_t j = 0; j < v.size(); j += panel)
            add_panel_rows(&z[j * gram_.size()], projected.data(), gram_.size(), -1, &v[j]);
    }

private:
    KernelBasis centres_;
    Symmetric root_;
    Symmetric gram_;
    Panels<> transposed_;
};

/// Solves `matrix` x = v in place by conjugate gradients, where `matrix` is the kernel matrix of
/// `samples` plus `ridge`. It leaves v alone and gives false unless the true residual falls below
/// 1e-9 of v in about the time that factoring would take.
[[nodiscard]] inline bool solve_by_gradients(const Symmetric& matrix, const KernelBasis& samples,
                                             KernelBasis centres, double ridge, Panels<>& v,
                                             const Context& context) {
    Nystrom nystrom(std::move(centres), context);
    Panels<> z;
    nystrom.add(samples, z, context);
    if (!nystrom.factor(ridge, context)) return false;

    const std::size_t size = v.size();
    const double goal = 1e-18 * inner_product(v, v);
    Panels<> x(size, 0.0), direction(size, 0.0), residual = v, work;
    double previous = 1;
    for (std::size_t steps = 0; !(inner_product(residual, residual) <= goal / 4); ++steps) {
        if (steps > size / 64) return false;
        work = residual;
        nystrom.precondition(z, work);
        const double current = inner_product(residual, work);
        const double kept = current / std::exchange(previous, current);
        for (std::size_t i = 0; i < size; ++i) direction[i] = work[i] + kept * direction[i];
        matrix.multiply(direction, work, context);
        const double step = current / inner_product(direction, work);
        for (std::size_t i = 0; i < size; ++i) {
            x[i] += step * direction[i];
            residual[i] -= step * work[i];
        }
    }
    matrix.multiply(x, residual, context);
    for (std::size_t i = 0; i < size; ++i) residual[i] -= v[i];
    if (!(inner_product(residual, residual) <= goal)) return false;
    v = std::move(x);
    return true;
}

}  // namespace greybox::learn::detail
