#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <greybox/learn/detail/cholesky.hpp>
#include <greybox/learn/detail/exp.hpp>
#include <greybox/learn/detail/kernel_panel.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail {

/// The functions exp(-gamma |x - c|^2) for some centres c.
class KernelBasis {
public:
    KernelBasis() = default;

    /// The centres are these rows of x.
    KernelBasis(const Matrix& x, std::span<const Eigen::Index> rows, double gamma)
        : inputs_(static_cast<std::size_t>(x.cols())), size_(rows.size()), gamma_(gamma) {
        centres_.assign(padded() * inputs_, 0.0);
        for (std::size_t i = 0; i < size_; ++i) {
            const double* const centre = x.row(rows[i]).data();
            for (std::size_t k = 0; k < inputs_; ++k) centres_[place(i, k)] = centre[k];
        }
    }

    [[nodiscard]] std::size_t inputs() const { return inputs_; }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::size_t padded() const { return whole_panels(size_); }
    [[nodiscard]] double gamma() const { return gamma_; }

    /// The `panel` functions from `first` on. Input k of the sample is `sample[k * stride]`. Those
    /// past the last centre are zero.
    void evaluate(const double* sample, std::size_t stride, std::size_t first, double* out) const {
        with_vectors([=, this]<std::size_t Bytes>(Width<Bytes>) __attribute__((always_inline)) {
            evaluate_packs<Bytes>(sample, stride, first, out);
        });
        if (first + panel > size_) std::fill(out + (size_ - first), out + panel, 0.0);
    }

    /// The same at centre i of any basis. All are zero past its last centre.
    void evaluate(const KernelBasis& other, std::size_t i, std::size_t first, double* out) const {
        if (i < other.size_) {
            evaluate(&other.centres_[other.place(i, 0)], panel, first, out);
        } else {
            std::fill_n(out, panel, 0.0);
        }
    }

    /// The kernel matrix plus `ridge` on its diagonal, padded with the identity.
    void fill(Symmetric& matrix, double ridge, const Context& context) const {
        if (matrix.size() != padded()) matrix = Symmetric(padded());
        for (std::size_t j = 0; j < padded(); j += panel) {
            context.check_time();
            for (std::size_t i = 0; i < j + panel; ++i)
                evaluate(*this, i, j, matrix.columns(j) + i * panel);
        }
        for (std::size_t i = 0; i < padded(); ++i) matrix.diagonal(i) = i < size_ ? 1 + ridge : 1;
    }

    void save(Writer& writer) const {
        writer(inputs_, size_, gamma_, std::vector<double>(centres_.begin(), centres_.end()));
    }

    void load(Reader& reader) {
        std::vector<double> centres;
        reader(inputs_, size_, gamma_, centres);
        Reader::require(inputs_ != 0 && size_ <= centres.size() && centres.size() % inputs_ == 0 &&
                            centres.size() / inputs_ == padded(),
                        "a kernel's centres have the wrong size");
        Reader::require(gamma_ > 0 && std::isfinite(gamma_), "a kernel's width is out of range");
        Reader::require(std::ranges::all_of(centres, [](double c) { return std::isfinite(c); }),
                        "a kernel's centre is not finite");
        centres_.assign(centres.begin(), centres.end());
    }

private:
    [[nodiscard]] std::size_t place(std::size_t i, std::size_t input) const {
        return (i - i % panel) * inputs_ + input * panel + i % panel;
    }

    // Differences are squared directly: expanding the square would cancel on data far from zero.
    template <std::size_t Bytes>
    [[gnu::always_inline]] void evaluate_packs(const double* sample, std::size_t stride,
                                               std::size_t first, double* out) const {
        using P = Pack<double, Bytes>;
        constexpr std::size_t lanes = Bytes / sizeof(double);
        // Smaller values count for nothing, and their products would be slow subnormals.
        const P lowest = P{} - 60.0;
        for (std::size_t part = 0; part < panel; part += 4 * lanes) {
            const double* const centres = centres_.data() + first * inputs_ + part;
            P sums[4] = {};
            for (std::size_t k = 0; k < inputs_; ++k) {
#pragma GCC unroll 4
                for (std::size_t j = 0; j < 4; ++j) {
                    P difference;
                    detail::load(difference, centres + k * panel + j * lanes);
                    difference -= sample[k * stride];
                    sums[j] += difference * difference;
                }
            }
#pragma GCC unroll 4
            for (std::size_t j = 0; j < 4; ++j) {
                P value = sums[j] * -gamma_;
                value = value < lowest ? lowest : value;
                exponentiate(value);
                store(out + part + j * lanes, value);
            }
        }
    }

    std::size_t inputs_ = 0;
    std::size_t size_ = 0;
    double gamma_ = 0;
    Panels<> centres_;  // each panel has one row for each input
};

/// What a kernel learner learns: a constant plus a weighted sum of a basis.
struct KernelExpansion {
    KernelBasis basis;
    Panels<> weights;  // padded like the basis
    double constant = 0;

    [[nodiscard]] double predict(std::string_view name, std::span<const double> sample) const {
        check_sample(name, sample, basis.inputs());
        alignas(64) std::array<double, panel> values;
        alignas(64) std::array<double, panel> sums{};
        for (std::size_t first = 0; first < basis.size(); first += panel) {
            basis.evaluate(sample.data(), 1, first, values.data());
            for (std::size_t i = 0; i < panel; ++i) sums[i] += weights[first + i] * values[i];
        }
        double total = 0;
        for (const double sum : sums) total += sum;
        return constant + total;
    }

    [[nodiscard]] bool finite() const {
        return std::isfinite(constant) &&
               std::ranges::all_of(weights, [](double weight) { return std::isfinite(weight); });
    }

    void save(std::string_view name, Writer& writer) const {
        if (basis.inputs() == 0) fail("{}: it has not been fitted", name);
        basis.save(writer);
        writer(std::vector<double>(weights.begin(), weights.end()), constant);
    }

    static KernelExpansion load(Reader& reader) {
        KernelExpansion loaded;
        loaded.basis.load(reader);
        std::vector<double> values;
        reader(values, loaded.constant);
        loaded.weights.assign(values.begin(), values.end());
        Reader::require(values.size() == loaded.basis.padded() && loaded.finite(),
                        "a kernel's weights are wrong in number or not finite");
        return loaded;
    }
};

inline void check_kernel_option(std::string_view name, std::string_view option, double value) {
    if (!(value > 0 && std::isfinite(value)))
        fail("{}: {} must be positive and finite, but is {}", name, option, value);
}

[[noreturn]] inline void fail_overflow(std::string_view name) {
    fail("{}: the arithmetic overflowed; scale the data", name);
}

inline double gamma_or_default(std::optional<double> gamma, const Matrix& x) {
    return gamma.value_or(1 / static_cast<double>(x.cols()));
}

}  // namespace greybox::learn::detail
