#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include <greybox/learn/detail/kernel_basis.hpp>
#include <greybox/learn/detail/kernel_nystrom.hpp>
#include <greybox/learn/detail/kernel_rows.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct KernelRidgeOptions {
    /// The weight of the penalty against the sum of squared errors.
    double alpha = 1;

    /// The kernel is exp(-gamma |a - b|^2). The default is one over the number of inputs.
    std::optional<double> gamma = std::nullopt;

    /// Up to this many rows the solution is exact, and takes 4 rows^2 bytes.
    std::size_t exact_rows = 8192;

    /// With more, all rows are fitted by the kernels of this many, drawn at random.
    std::size_t centres = 1024;
};

/// Ridge regression with a Gaussian kernel, about the mean of the targets.
class KernelRidge {
public:
    static constexpr std::string_view name = "kernel_ridge";

    KernelRidge() = default;

    explicit KernelRidge(const KernelRidgeOptions& options) : options_(options) {
        detail::check_kernel_option(name, "alpha", options.alpha);
        detail::check_kernel_option(name, "gamma", options.gamma.value_or(1));
        if (options.centres == 0) detail::fail("{}: centres must be at least 1", name);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        detail::check_data(name, x, y);
        const detail::TargetRange range(y);
        auto fitted = std::cmp_less_equal(x.rows(), options_.exact_rows)
                          ? fit_exactly(x, y, range, context)
                          : fit_centres(x, y, range, context);
        for (double& weight : fitted.weights) weight *= range.unit;
        if (!fitted.finite()) detail::fail_overflow(name);
        expansion_ = std::move(fitted);
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return expansion_.predict(name, sample);
    }

    void save(Writer& writer) const { expansion_.save(name, writer); }
    void load(Reader& reader) { expansion_ = detail::KernelExpansion::load(reader); }

private:
    [[nodiscard]] detail::KernelExpansion fit_exactly(const Matrix& x, const Vector& y,
                                                      const detail::TargetRange& range,
                                                      const Context& context) const {
        const double gamma = detail::gamma_or_default(options_.gamma, x);
        const auto rows = detail::evenly_spaced_rows(x.rows(), options_.exact_rows);
        detail::KernelBasis basis(x, rows, gamma);
        auto weights = detail::padded_targets(y, rows, range.mean, range.unit);
        detail::Symmetric matrix;
        basis.fill(matrix, options_.alpha, context);

        constexpr std::size_t quicker_to_factor = 1536;
        bool solved = false;
        if (rows.size() > quicker_to_factor) {
            // A fixed seed, so that the exact solution does not depend on the caller's.
            const auto few = detail::sampled_rows(x.rows(), rows.size() / 10, 0);
            solved = detail::solve_by_gradients(matrix, basis, {x, few, gamma}, options_.alpha,
                                                weights, context);
        }
        if (!solved) {
            if (!matrix.factor(context)) fail_singular();
            matrix.solve(weights);
        }
        return {std::move(basis), std::move(weights), range.mean};
    }

    [[nodiscard]] detail::KernelExpansion fit_centres(const Matrix& x, const Vector& y,
                                                      const detail::TargetRange& range,
                                                      const Context& context) const {
        const double gamma = detail::gamma_or_default(options_.gamma, x);
        const auto centres = detail::sampled_rows(x.rows(), options_.centres, context.seed);
        detail::Nystrom nystrom({x, centres, gamma}, context);
        detail::Panels<> weights(nystrom.centres().padded(), 0.0), z;
        detail::KernelRows rows;
        for (Eigen::Index row = 0; row < x.rows(); ++row) {
            rows.push_back(row);
            if (rows.size() < 4 * detail::panel && row + 1 < x.rows()) continue;
            nystrom.add({x, rows, gamma}, z, context);
            nystrom.project(z, detail::padded_targets(y, rows, range.mean, range.unit), weights);
            rows.clear();
        }
        if (!nystrom.factor(options_.alpha, context)) fail_singular();
        nystrom.solve(weights);
        return {nystrom.centres(), std::move(weights), range.mean};
    }

    [[noreturn]] void fail_singular() const {
        detail::fail("{}: the kernel matrix is singular with alpha {}; raise alpha", name,
                     options_.alpha);
    }

    KernelRidgeOptions options_;
    detail::KernelExpansion expansion_;
};

}  // namespace greybox::learn
