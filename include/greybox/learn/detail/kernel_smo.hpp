#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>

#include <greybox/learn/detail/kernel_cache.hpp>

namespace greybox::learn::detail {

/// Sequential minimal optimisation of the dual of support vector regression: maximise
/// y'w - epsilon |w|_1 - w'Kw / 2, where the weights w sum to zero and lie in [-c, c].
///
/// Each step moves weight from one sample to another. The receiver is the one with the steepest
/// slope, and the giver the one that then promises the greatest gain to second order.
class Smo {
public:
    Smo(const KernelBasis& basis, Panels<> targets, double c, double epsilon,
        std::size_t cache_bytes)
        : cache_(basis, cache_bytes),
          c_(c),
          epsilon_(epsilon),
          weights_(basis.padded(), 0.0),
          residuals_(std::move(targets)),
          rise_(basis.padded(), -infinity),
          fall_(basis.padded(), infinity) {
        for (std::size_t i = 0; i < basis.size(); ++i) set_weight(i, 0);
    }

    /// Whether the optimality conditions came to hold within the tolerance.
    bool solve(double tolerance, std::size_t max_steps, const Context& context) {
        const float* const any = cache_.row(0);
        update(any, any, 0);
        for (std::size_t steps = 0; steepest_.value - shallowest_ > tolerance; ++steps) {
            if (steps == max_steps) return false;
            if (steps % 16 == 0) context.check_time();
            const std::size_t i = steepest_.index;
            const float* const row = cache_.row(i);
            const Best giver = best_giver(row);
            if (!(giver.value > 0)) return false;
            const std::size_t j = giver.index;

            // The slope changes at zero, so a step stops there as it does at a bound.
            const double top = weights_[i] < 0 ? 0 : c_;
            const double bottom = weights_[j] > 0 ? 0 : -c_;
            const double room = top - weights_[i];
            const double stock = weights_[j] - bottom;
            const double curvature = std::max(2 - 2 * static_cast<double>(row[j]), flattest);
            const double slope = steepest_.value - (residuals_[j] + fall_[j]);
            const double step = std::min({slope / curvature, room, stock});
            set_weight(i, step == room ? top : weights_[i] + step);
            set_weight(j, step == stock ? bottom : weights_[j] - step);
            update(row, cache_.row(j), step);
        }
        return true;
    }

    [[nodiscard]] const Panels<>& weights() const { return weights_; }

    /// The middle of the range that the optimality conditions leave.
    [[nodiscard]] double constant() const { return steepest_.value / 2 + shallowest_ / 2; }

private:
    static constexpr double infinity = std::numeric_limits<double>::infinity();
    static constexpr double flattest = 1e-12;  // stands for the zero curvature between equal rows

    struct Best {
        double value = -infinity;
        std::size_t index = 0;
    };

    /// The greatest of a stream of packs. The first of equals wins, whatever the width.
    template <std::size_t Bytes>
    struct Greatest {
        using P = Pack<double, Bytes>;
        P values = P{} - infinity;
        P starts = {};
        P next = {};
        static constexpr std::size_t lanes = Bytes / sizeof(double);

        [[gnu::always_inline]] void add(const P& pack) {
            starts = pack > values ? next : starts;
            values = pack > values ? pack : values;
            next += static_cast<double>(lanes);
        }

        [[gnu::always_inline]] Best result() const {
            double value[lanes], start[lanes];
            store(value, values);
            store(start, starts);
            Best best;
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                const std::size_t index = static_cast<std::size_t>(start[lane]) + lane;
                if (value[lane] > best.value || (value[lane] == best.value && index < best.index))
                    best = {value[lane], index};
            }
            return best;
        }
    };

    template <RealPack P>
    [[gnu::always_inline]] static void widen(P& pack, const float* from) {
        Pack<float, sizeof(P) / 2> narrow;
        load(narrow, from);
        pack = __builtin_convertvector(narrow, P);
    }

    void set_weight(std::size_t i, double weight) {
        weights_[i] = weight;
        rise_[i] = weight >= c_ ? -infinity : weight < 0 ? epsilon_ : -epsilon_;
        fall_[i] = weight <= -c_ ? infinity : weight > 0 ? -epsilon_ : epsilon_;
    }

    /// Brings the residuals up to date after a step, and finds the extreme slopes.
    void update(const float* receiver, const float* giver, double step) {
        with_vectors([=, this]<std::size_t Bytes>(Width<Bytes>) __attribute__((always_inline)) {
            using P = Pack<double, Bytes>;
            constexpr std::size_t lanes = Bytes / sizeof(double);
            double* const residuals = residuals_.data();
            const double* const rise = rise_.data();
            const double* const fall = fall_.data();
            Greatest<Bytes> steepest;
            P least = P{} + infinity;
            for (std::size_t k = 0, size = residuals_.size(); k < size; k += lanes) {
                P residual, gained, lost, up, down;
                load(residual, residuals + k);
                widen(gained, receiver + k);
                widen(lost, giver + k);
                residual -= step * (gained - lost);
                store(residuals + k, residual);
                load(up, rise + k);
                load(down, fall + k);
                up += residual;
                down += residual;
                steepest.add(up);
                least = down < least ? down : least;
            }
            steepest_ = steepest.result();
            double values[lanes];
            store(values, least);
            shallowest_ = *std::min_element(values, values + lanes);
        });
    }

    [[nodiscard]] Best best_giver(const float* receiver) const {
        Best best;
        with_vectors([&]<std::size_t Bytes>(Width<Bytes>) __attribute__((always_inline)) {
            using P = Pack<double, Bytes>;
            const P zero = {};
            const P floor = zero + flattest;
            Greatest<Bytes> gains;
            for (std::size_t k = 0; k < residuals_.size(); k += Bytes / sizeof(double)) {
                P residual, down, kernel;
                load(residual, &residuals_[k]);
                load(down, &fall_[k]);
                widen(kernel, receiver + k);
                P slope = steepest_.value - (residual + down);
                slope = slope > zero ? slope : zero;
                P curvature = 2.0 - 2.0 * kernel;
                curvature = curvature > floor ? curvature : floor;
                const P gain = slope * slope / curvature;
                gains.add(gain);
            }
            best = gains.result();
        });
        return best;
    }

    KernelCache cache_;
    double c_;
    double epsilon_;
    Panels<> weights_;
    Panels<> residuals_;  // y - Kw

    // Added to a residual, these give the objective's slope just above and just below the weight.
    // They are infinite where it cannot move that way.
    Panels<> rise_;
    Panels<> fall_;

    Best steepest_;          // of the slopes above
    double shallowest_ = 0;  // of the slopes below
};

}  // namespace greybox::learn::detail
