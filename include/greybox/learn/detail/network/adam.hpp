#pragma once

#include <cmath>
#include <cstddef>

#include <greybox/learn/detail/network/packs.hpp>

namespace greybox::learn::detail::network {

/// Kingma and Ba's optimiser, with their constants.
class Adam {
public:
    /// `size` is a multiple of `block`.
    Adam(std::size_t size, double rate) : rate_(rate), means_(size), squares_(size) {}

    void step(float* weights, const float* gradient) {
        // The weight that each running mean has gathered since it began at zero.
        mean_mass_ += (1 - mean_mass_) * mean_gain;
        square_mass_ += (1 - square_mass_) * square_gain;
        const double root = std::sqrt(square_mass_);
        sweep(Update{weights, gradient, means_.data(), squares_.data(),
                     static_cast<float>(rate_ * root / mean_mass_),
                     static_cast<float>(epsilon * root)},
              means_.size());
    }

private:
    static constexpr float mean_gain = 0.1F;
    static constexpr float square_gain = 0.001F;
    static constexpr double epsilon = 1e-8;

    struct Update {
        using Scalar = float;
        float* weights;
        const float* gradient;
        float* means;
        float* squares;
        float rate, floor;

        template <class L>
        [[gnu::always_inline]] void at(std::size_t /*row*/, std::size_t i) const {
            typename L::P weight, slope, mean, square;
            load(weight, weights + i);
            load(slope, gradient + i);
            load(mean, means + i);
            load(square, squares + i);
            L::flush(slope);
            mean += mean_gain * (slope - mean);
            square = (1 - square_gain) * square + square_gain * (slope * slope);
            L::flush(mean);
            L::flush(square, square_gain * L::negligible * L::negligible);
            store(means + i, mean);
            store(squares + i, square);
            L::root(square);
            weight -= rate * mean / (square + floor);
            // The penalty drives an idle unit's weights to zero, and several multiply in a row.
            L::flush(weight, 1e-10F);
            store(weights + i, weight);
        }
    };

    double rate_;
    double mean_mass_ = 0;
    double square_mass_ = 0;
    Buffer<float> means_, squares_;
};

}  // namespace greybox::learn::detail::network
