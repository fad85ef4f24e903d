#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include <greybox/learn/detail/kernel_basis.hpp>
#include <greybox/learn/detail/kernel_rows.hpp>
#include <greybox/learn/detail/kernel_smo.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct SvrOptions {
    /// The weight of the errors against the penalty.
    double c = 1;

    /// Errors up to this size cost nothing.
    double epsilon = 0.1;

    /// The kernel is exp(-gamma |a - b|^2). The default is one over the number of inputs.
    std::optional<double> gamma = std::nullopt;

    /// How far the optimality conditions may be broken, in the target's units.
    double tolerance = 1e-3;

    /// With more rows, it fits this many, drawn at random.
    std::size_t max_rows = 16384;

    std::size_t max_iterations = 1'000'000;

    /// For rows of the kernel matrix. It affects only the speed.
    std::size_t cache_bytes = std::size_t{16} << 20;
};

/// Support vector regression with a Gaussian kernel.
class Svr {
public:
    static constexpr std::string_view name = "svr";

    Svr() = default;

    explicit Svr(const SvrOptions& options) : options_(options) {
        detail::check_kernel_option(name, "c", options.c);
        detail::check_kernel_option(name, "gamma", options.gamma.value_or(1));
        detail::check_kernel_option(name, "tolerance", options.tolerance);
        if (!(options.epsilon >= 0 && std::isfinite(options.epsilon))) {
            detail::fail("{}: epsilon must be finite and not negative, but is {}", name,
                         options.epsilon);
        }
        if (options.max_rows == 0 || options.max_iterations == 0)
            detail::fail("{}: max_rows and max_iterations must be at least 1", name);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        detail::check_data(name, x, y);
        const double gamma = detail::gamma_or_default(options_.gamma, x);
        const auto rows = detail::sampled_rows(x.rows(), options_.max_rows, context.seed);
        const detail::KernelBasis basis(x, rows, gamma);
        detail::Smo smo(basis, detail::padded_targets(y, rows), options_.c, options_.epsilon,
                        options_.cache_bytes);
        const bool solved = smo.solve(options_.tolerance, options_.max_iterations, context);

        detail::KernelExpansion fitted;
        detail::KernelRows support;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (smo.weights()[i] == 0) continue;
            support.push_back(rows[i]);
            fitted.weights.push_back(smo.weights()[i]);
        }
        fitted.basis = {x, support, gamma};
        fitted.weights.resize(fitted.basis.padded(), 0.0);
        fitted.constant = smo.constant();
        if (!fitted.finite()) detail::fail_overflow(name);
        expansion_ = std::move(fitted);
        converged_ = solved;
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return expansion_.predict(name, sample);
    }

    [[nodiscard]] std::size_t support_vectors() const { return expansion_.basis.size(); }

    /// False if `fit` stopped short of the tolerance, and kept the best that it had.
    [[nodiscard]] bool converged() const { return converged_; }

    void save(Writer& writer) const {
        expansion_.save(name, writer);
        writer(converged_);
    }

    void load(Reader& reader) {
        auto loaded = detail::KernelExpansion::load(reader);
        bool solved = false;
        reader(solved);
        expansion_ = std::move(loaded);
        converged_ = solved;
    }

private:
    SvrOptions options_;
    detail::KernelExpansion expansion_;
    bool converged_ = false;
};

}  // namespace greybox::learn
