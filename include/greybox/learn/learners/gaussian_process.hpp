#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

#include <greybox/learn/detail/cholesky.hpp>
#include <greybox/learn/detail/kernel_basis.hpp>
#include <greybox/learn/detail/kernel_evidence.hpp>
#include <greybox/learn/detail/kernel_rows.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct GaussianProcessOptions {
    /// The amplitude, length and noise are chosen on at most this many evenly spaced rows.
    std::size_t tuning_rows = 500;

    /// The process is conditioned on at most this many evenly spaced rows.
    std::size_t fitting_rows = 2000;

    /// Keeps, and saves, the 4 rows^2 bytes that `deviation` needs.
    bool keep_deviation = false;
};

/// A Gaussian process about the mean of the targets, with independent noise and the covariance
/// amplitude^2 exp(-|a - b|^2 / (2 length^2)).
class GaussianProcess {
public:
    static constexpr std::string_view name = "gaussian_process";

    GaussianProcess() = default;

    explicit GaussianProcess(const GaussianProcessOptions& options) : options_(options) {
        if (options.tuning_rows < 2 || options.fitting_rows == 0)
            detail::fail("{}: tuning_rows must be at least 2, and fitting_rows at least 1", name);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        detail::check_data(name, x, y);
        const detail::TargetRange range(y);
        const double first_length = spread(x);
        if (!std::isfinite(range.unit)) detail::fail_overflow(name);
        if (!(first_length > 1e-140 && first_length < 1e140))
            detail::fail("{}: the inputs' spread of {} is out of range; scale them", name,
                         first_length);
        auto rows = detail::evenly_spaced_rows(x.rows(), options_.tuning_rows);
        const auto best =
            detail::EvidenceSearch(x, rows, detail::padded_targets(y, rows, range.mean, range.unit),
                                   first_length, context)
                .run();
        const double ratio = std::exp(best.log_ratio);

        rows = detail::evenly_spaced_rows(x.rows(), options_.fitting_rows);
        detail::KernelExpansion fitted{
            {x, rows, best.gamma()}, detail::padded_targets(y, rows, range.mean), range.mean};
        detail::Symmetric matrix;
        fitted.basis.fill(matrix, ratio, context);
        if (!matrix.factor(context))
            detail::fail("{}: the covariance is singular; lower fitting_rows", name);
        matrix.solve(fitted.weights);
        if (!fitted.finite()) detail::fail_overflow(name);

        expansion_ = std::move(fitted);
        factor_ = options_.keep_deviation ? std::move(matrix) : detail::Symmetric();
        amplitude_ = range.unit * std::sqrt(best.variance);
        noise_ = amplitude_ * std::sqrt(ratio);
    }

    /// The posterior mean.
    [[nodiscard]] double predict(std::span<const double> sample) const {
        return expansion_.predict(name, sample);
    }

    /// The standard deviation of a new observation, noise included. Unlike `predict` it allocates,
    /// and its time is quadratic in the rows.
    [[nodiscard]] double deviation(std::span<const double> sample) const {
        const detail::KernelBasis& basis = expansion_.basis;
        detail::check_sample(name, sample, basis.inputs());
        if (factor_.size() == 0)
            detail::fail("{}: deviation needs a fit with keep_deviation set", name);
        detail::Panels<> values(basis.padded());
        for (std::size_t first = 0; first < basis.size(); first += detail::panel)
            basis.evaluate(sample.data(), 1, first, &values[first]);
        factor_.forward(values);
        const double unexplained = std::max(1 - detail::inner_product(values, values), 0.0);
        return std::hypot(amplitude_ * std::sqrt(unexplained), noise_);
    }

    /// What `fit` chose. The amplitude and the noise are standard deviations.
    [[nodiscard]] double amplitude() const { return amplitude_; }
    [[nodiscard]] double noise() const { return noise_; }
    [[nodiscard]] double length() const { return 1 / std::sqrt(2 * expansion_.basis.gamma()); }

    void save(Writer& writer) const {
        expansion_.save(name, writer);
        writer(amplitude_, noise_, factor_.size() != 0);
        factor_.save(writer);
    }

    void load(Reader& reader) {
        GaussianProcess loaded(options_);
        loaded.expansion_ = detail::KernelExpansion::load(reader);
        bool kept = false;
        reader(loaded.amplitude_, loaded.noise_, kept);
        Reader::require(loaded.amplitude_ >= 0 && loaded.noise_ >= 0,
                        "an amplitude or a noise is out of range");
        loaded.factor_.load(reader, kept ? loaded.expansion_.basis.padded() : 0);
        *this = std::move(loaded);
    }

private:
    /// The root mean square distance of the samples from their mean, or 1 if there is none.
    static double spread(const Matrix& x) {
        const auto count = static_cast<double>(x.rows());
        double squares = 0;
        for (Eigen::Index column = 0; column < x.cols(); ++column) {
            double mean = 0;
            for (Eigen::Index row = 0; row < x.rows(); ++row) mean += x(row, column) - x(0, column);
            mean = x(0, column) + mean / count;
            for (Eigen::Index row = 0; row < x.rows(); ++row)
                squares += (x(row, column) - mean) * (x(row, column) - mean);
        }
        return squares == 0 ? 1 : std::sqrt(squares / count);
    }

    GaussianProcessOptions options_;
    detail::KernelExpansion expansion_;
    detail::Symmetric factor_;
    double amplitude_ = 0;
    double noise_ = 0;
};

}  // namespace greybox::learn
