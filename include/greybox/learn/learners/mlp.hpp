#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include <greybox/learn/detail/network/model.hpp>
#include <greybox/learn/detail/network/perceptron.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct MlpOptions {
    std::size_t first_units = 32;
    std::size_t second_units = 32;
    std::size_t max_epochs = 500;
    std::size_t batch_size = 64;
    double learning_rate = 1e-3;

    /// The penalty on the squares of the weights.
    double alpha = 1e-4;

    /// Stops after more than `patience` epochs in a row that fail to raise R² on the held-out rows
    /// by `tolerance`, and keeps the best weights. Without it, every row trains in every epoch.
    bool early_stopping = true;
    double validation_fraction = 0.1;
    double tolerance = 1e-4;
    std::size_t patience = 10;
};

/// A network with two hidden layers of rectified units, trained by Adam with early stopping.
class Mlp {
public:
    static constexpr std::string_view name = "mlp";

    Mlp() = default;
    explicit Mlp(const MlpOptions& options) : options_(options) {
        detail::network::check_units(name, "first_units", options.first_units);
        detail::network::check_units(name, "second_units", options.second_units);
        training().check(name);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        const detail::network::Shape shape{.units = options_.first_units,
                                           .second_units = options_.second_units};
        model_.fit(name, shape, training(), x, y, context);
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return model_.predict(name, sample);
    }

    void save(Writer& writer) const { model_.save(name, writer); }
    void load(Reader& reader) { model_.load(reader); }

private:
    [[nodiscard]] detail::network::Training training() const {
        return {.epochs = options_.max_epochs,
                .batch = options_.batch_size,
                .rate = options_.learning_rate,
                .alpha = options_.alpha,
                .stops_early = options_.early_stopping,
                .validation_fraction = options_.validation_fraction,
                .tolerance = options_.tolerance,
                .patience = options_.patience};
    }

    MlpOptions options_;
    detail::network::Model<detail::network::Perceptron<float>> model_;
};

}  // namespace greybox::learn
