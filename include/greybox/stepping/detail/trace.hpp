#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <greybox/stepping/detail/polynomial.hpp>
#include <greybox/stepping/detail/terms.hpp>

namespace greybox::detail {

struct Forecast {
    Polynomial value;
    Polynomial error;  // an estimate of how far off `value` is, never negative
};

/// The latest samples of a smooth stretch of a signal, newest first.
class Trace {
public:
    [[nodiscard]] const Sample& latest() const { return samples_[0]; }
    [[nodiscard]] std::size_t size() const { return size_; }

    void restart(const Sample& sample) {
        samples_[0] = sample;
        size_ = 1;
    }

    void correct_latest(const Sample& sample) { samples_[0] = sample; }

    /// Samples that are close together would turn rounding errors into curvature, so the newer
    /// replaces the older. Without slopes one close pair is kept: it is a good slope.
    void add(const Sample& sample, bool has_slope) {
        const std::size_t anchor = has_slope ? 0 : 1;
        const bool crowded = size_ > anchor + 1 &&
                             (sample.time.ticks() - samples_[anchor].time.ticks()) <
                                 (samples_[anchor].time - samples_[anchor + 1].time).ticks() / 8;
        if (!crowded) {
            for (std::size_t i = capacity - 1; i > 0; --i) samples_[i] = samples_[i - 1];
            size_ = std::min(size_ + 1, capacity);
        }
        samples_[0] = sample;
    }

    /// Fills in the slope of `next`, and gives the latest sample with its own, both from the
    /// parabola through them and the sample before.
    [[nodiscard]] Sample estimate_slopes(Sample& next) const {
        Sample last = samples_[0];
        const double h = seconds_between(last, next);
        const double chord = (next.value - last.value) / h;
        double bend = 0;
        if (size_ > 1) {
            const double before = seconds_between(samples_[1], last);
            bend = (chord - (last.value - samples_[1].value) / before) / (h + before);
        }
        last.slope = chord - bend * h;
        next.slope = chord + bend * h;
        return last;
    }

    /// Newton's form of the polynomial through the samples. Its last two terms are what the oldest
    /// samples changed, and so estimate the error: one alone can vanish by chance.
    [[nodiscard]] Forecast extrapolate(bool has_slope) const {
        constexpr std::size_t most = Polynomial::size;
        const std::size_t count = has_slope ? std::min(2 * size_, most) : size_;
        const std::size_t shift = has_slope ? 1 : 0;
        std::array<double, most> age{};
        std::array<double, most> difference{};
        for (std::size_t i = 0; i < count; ++i) {
            const Sample& sample = samples_[i >> shift];
            age[i] = has_slope && i % 2 == 1 ? age[i - 1] : seconds_between(sample, samples_[0]);
            difference[i] = sample.value;
        }
        for (std::size_t order = 1; order < count; ++order) {
            for (std::size_t i = count - 1; i >= order; --i) {
                const double span = age[i] - age[i - order];
                difference[i] = span == 0 ? samples_[i >> shift].slope
                                          : (difference[i - 1] - difference[i]) / span;
            }
        }

        Forecast forecast;
        Polynomial basis{{1}};
        for (std::size_t k = 0; k < count; ++k) {
            const double doubt = weight(k, count) * std::abs(difference[k]);
            for (std::size_t j = 0; j <= k; ++j) {
                forecast.value.c[j] += difference[k] * basis.c[j];
                forecast.error.c[j] += doubt * basis.c[j];
            }
            for (std::size_t j = std::min(k + 1, most - 1); j > 0; --j) {
                basis.c[j] = basis.c[j - 1] + age[k] * basis.c[j];
            }
            basis.c[0] *= age[k];
        }
        return forecast;
    }

private:
    static constexpr std::size_t capacity = 5;

    /// How much of term `k` counts as error. A straight line is doubted only if it is all there is.
    static double weight(std::size_t k, std::size_t count) {
        if (k == 1 && count == 2) return 0.25;
        return k >= 2 && k + 2 >= count ? 2 : 0;
    }

    std::array<Sample, capacity> samples_{};
    std::size_t size_ = 0;
};

}  // namespace greybox::detail
