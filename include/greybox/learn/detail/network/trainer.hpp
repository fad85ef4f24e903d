#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/learn/detail/network/adam.hpp>
#include <greybox/learn/detail/network/layers.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn::detail::network {

struct Training {
    std::size_t epochs;
    std::size_t batch;
    double rate;
    double alpha = 0;
    bool stops_early = false;
    double validation_fraction = 0;
    double tolerance = 0;
    std::size_t patience = 0;

    void check(std::string_view name) const {
        if (epochs == 0) fail("{}: it needs at least one epoch", name);
        if (batch == 0) fail("{}: batch_size must be at least 1", name);
        if (!(rate > 0 && rate <= 1))
            fail("{}: learning_rate must be above 0 and at most 1, but is {}", name, rate);
        if (!(alpha >= 0 && alpha <= 1e12))
            fail("{}: alpha must be from 0 to 1e12, but is {}", name, alpha);
        if (!(validation_fraction >= 0 && validation_fraction < 1)) {
            fail("{}: validation_fraction must be at least 0 and below 1, but is {}", name,
                 validation_fraction);
        }
        if (!(tolerance >= 0 && std::isfinite(tolerance)))
            fail("{}: tolerance must be finite and not negative, but is {}", name, tolerance);
    }
};

/// Standardised samples, row after row, and their targets.
template <std::floating_point T>
struct Examples {
    std::size_t inputs;
    std::vector<T> x, y;
};

template <std::floating_point T>
struct PenaltyGradient {
    using Scalar = T;
    const T* weights;
    const T* penalties;
    T share;
    T* gradient;

    template <class L>
    [[gnu::always_inline]] void at(std::size_t /*row*/, std::size_t i) const {
        typename L::P weight, penalty;
        load(weight, weights + i);
        load(penalty, penalties + i);
        weight *= penalty * share;
        store(gradient + i, weight);
    }
};

/// The loss over n rows: (the sum of squared errors + alpha times that of the weights) / 2n.
template <Network N>
class Loss {
    using T = typename N::Scalar;

public:
    Loss(const N& net, const Examples<T>& examples, double alpha, const Context& context)
        : net_(net), examples_(examples), context_(context), penalties_(net.size()) {
        if constexpr (requires { net.mark_weights(penalties_.data(), T{}); })
            net.mark_weights(penalties_.data(), static_cast<T>(alpha));
    }

    /// Returns the mean squared error, and sets the gradient of the loss if there is a place for
    /// it.
    double evaluate(const T* weights, std::span<const std::size_t> rows, T* gradient = nullptr) {
        const std::size_t inputs = examples_.inputs;
        const T share = 1 / static_cast<T>(rows.size());
        if (gradient != nullptr)
            sweep(PenaltyGradient<T>{weights, penalties_.data(), share, gradient}, net_.size());
        double squares = 0;
        std::array<T, slice> errors{};
        for (std::size_t done = 0; done < rows.size(); done += slice) {
            context_.check_time();
            const auto part = rows.subspan(done, std::min(slice, rows.size() - done));
            x_.resize(part.size() * inputs);
            for (std::size_t i = 0; i < part.size(); ++i)
                std::copy_n(&examples_.x[part[i] * inputs], inputs, &x_[i * inputs]);
            const Rows<T> x{x_.data(), part.size(), inputs};
            net_.forward(weights, x, work_, errors.data());
            for (std::size_t i = 0; i < part.size(); ++i) {
                const T error = errors[i] - examples_.y[part[i]];
                squares += static_cast<double>(error) * static_cast<double>(error);
                errors[i] = error * share;
            }
            if (gradient != nullptr) net_.backward(weights, x, work_, errors.data(), gradient);
        }
        return squares / static_cast<double>(rows.size());
    }

private:
    /// The rows in one pass, which bounds the memory and the wait for a look at the clock.
    static constexpr std::size_t slice = 64;

    const N& net_;
    const Examples<T>& examples_;
    const Context& context_;
    Buffer<T> penalties_, x_;
    typename N::Work work_;
};

inline void shuffle(std::span<std::size_t> rows, Random& random) {
    for (std::size_t count = rows.size(); count > 1; --count)
        std::swap(rows[count - 1], rows[random.integer<std::size_t>(0, count - 1)]);
}

/// The variance of some targets, or that of all of them, 1, if these are all alike.
inline double spread(const std::vector<float>& y, std::span<const std::size_t> rows) {
    const auto count = static_cast<double>(rows.size());
    double sum = 0;
    for (const std::size_t row : rows) sum += y[row];
    double squares = 0;
    for (const std::size_t row : rows) squares += (y[row] - sum / count) * (y[row] - sum / count);
    return squares > 0 ? squares / count : 1;
}

/// Returns the weights that Adam reaches over shuffled batches.
template <Network N>
    requires std::same_as<typename N::Scalar, float>
std::vector<float> train(std::string_view name, const N& net, const Examples<float>& examples,
                         const Training& training, const Context& context) {
    Random random(context.seed);
    Buffer<float> weights(net.size());
    Buffer<float> gradient(net.size());
    net.initialise(weights.data(), random);

    std::vector<std::size_t> order(examples.y.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::span<std::size_t> fitted = order;
    std::span<std::size_t> watched = order;
    const auto held = static_cast<std::size_t>(
        std::ceil(training.validation_fraction * static_cast<double>(order.size())));
    // With too few rows to hold any out, the training error decides when to stop.
    if (training.stops_early && held >= 2 && held < order.size()) {
        shuffle(order, random);
        watched = fitted.first(held);
        fitted = fitted.subspan(held);
    }
    const double least_gain = training.tolerance * spread(examples.y, watched);

    Loss<N> loss(net, examples, training.alpha, context);
    Adam adam(net.size(), training.rate);
    std::vector<float> best;
    double best_error = std::numeric_limits<double>::infinity();
    std::size_t stalled = 0;
    const auto finite = [name](double error) {
        if (!std::isfinite(error)) fail("{}: training diverged; lower learning_rate", name);
        return error;
    };
    for (std::size_t epoch = 0; epoch < training.epochs && stalled <= training.patience; ++epoch) {
        shuffle(fitted, random);
        for (std::span<std::size_t> rest = fitted; !rest.empty();) {
            const std::size_t count = std::min(training.batch, rest.size());
            finite(loss.evaluate(weights.data(), rest.first(count), gradient.data()));
            adam.step(weights.data(), gradient.data());
            rest = rest.subspan(count);
        }
        if (!training.stops_early) continue;
        const double error = finite(loss.evaluate(weights.data(), watched));
        stalled = error < best_error - least_gain ? 0 : stalled + 1;
        if (error < best_error) {
            best_error = error;
            best.assign(weights.begin(), weights.end());
        }
    }
    if (!training.stops_early) best.assign(weights.begin(), weights.end());
    for (const float weight : best) finite(weight);
    return best;
}

}  // namespace greybox::learn::detail::network
