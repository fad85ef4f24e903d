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

    [[nodiscard]] Forecast extrapolate(bool has_slope) const {
        // The sizes of a full trace are constants here, so that the loops unroll.
        if (has_slope && 2 * size_ >= most) return newton(most, true);
        if (!has_slope && size_ == capacity) return newton(capacity, false);
        return newton(has_slope ? 2 * size_ : size_, has_slope);
    }

private:
    static constexpr std::size_t capacity = 5;
    static constexpr std::size_t most = Polynomial::size;

    /// Newton's form of the polynomial with `count` conditions. Its last two terms are what the
    /// oldest samples changed, and so estimate the error: one alone can vanish by chance.
    [[nodiscard, gnu::always_inline]] Forecast newton(std::size_t count, bool has_slope) const {
        const std::size_t shift = has_slope ? 1 : 0;
        std::array<double, most> age{};
        std::array<double, most> difference{};
#pragma GCC unroll 6
        for (std::size_t i = 0; i < most; ++i) {
            if (i >= count) continue;
            age[i] = seconds_between(samples_[i >> shift], samples_[0]);
            difference[i] = samples_[i >> shift].value;
        }
#pragma GCC unroll 6
        for (std::size_t order = 1; order < most; ++order) {
#pragma GCC unroll 6
            for (std::size_t i = most - 1; i > 0; --i) {
                if (i >= count || i < order) continue;
                const bool repeated = has_slope && order == 1 && i % 2 == 1;
                difference[i] =
                    repeated ? samples_[i >> shift].slope
                             : (difference[i - 1] - difference[i]) / (age[i] - age[i - order]);
            }
        }

        // Horner's scheme, from the last term back.
        Forecast forecast;
#pragma GCC unroll 6
        for (std::size_t done = 0; done < most; ++done) {
            const std::size_t k = most - 1 - done;
            const double doubt = weight(k, count) * std::abs(difference[k]);
#pragma GCC unroll 6
            for (std::size_t j = most - 1; j > 0; --j) {
                if (j > done) continue;
                forecast.value.c[j] = forecast.value.c[j - 1] + age[k] * forecast.value.c[j];
                forecast.error.c[j] = forecast.error.c[j - 1] + age[k] * forecast.error.c[j];
            }
            forecast.value.c[0] = difference[k] + age[k] * forecast.value.c[0];
            forecast.error.c[0] = doubt + age[k] * forecast.error.c[0];
        }
        return forecast;
    }

    /// How much of term `k` counts as error. A straight line is doubted only if it is all there is.
    static double weight(std::size_t k, std::size_t count) {
        if (k == 1 && count == 2) return 0.25;
        return k >= 2 && k + 2 >= count ? 2 : 0;
    }

    std::array<Sample, capacity> samples_{};
    std::size_t size_ = 0;
};

}  // namespace greybox::detail
