#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

#include <greybox/learn/detail/network/convolution.hpp>
#include <greybox/learn/detail/network/model.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct CnnOptions {
    std::size_t filters = 16;
    std::size_t kernel = 3;  // in records; cut to the window if that is shorter
    std::size_t epochs = 30;
    std::size_t batch_size = 64;
    double learning_rate = 1e-3;
};

/// A layer of rectified filters along the records of a window, and a linear output over them all.
class Cnn {
public:
    static constexpr std::string_view name = "cnn";
    static constexpr bool needs_window = true;

    Cnn() = default;
    explicit Cnn(const CnnOptions& options) : options_(options) {
        detail::network::check_units(name, "filters", options.filters);
        if (options.kernel == 0) detail::fail("{}: kernel must be at least 1", name);
        training().check(name);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        const detail::network::Shape shape{.window = context.window,
                                           .units = options_.filters,
                                           .kernel = std::min(options_.kernel, context.window)};
        model_.fit(name, shape, training(), x, y, context);
    }

    [[nodiscard]] double predict(std::span<const double> sample) const {
        return model_.predict(name, sample);
    }

    void save(Writer& writer) const { model_.save(name, writer); }
    void load(Reader& reader) { model_.load(reader); }

private:
    [[nodiscard]] detail::network::Training training() const {
        return {options_.epochs, options_.batch_size, options_.learning_rate};
    }

    CnnOptions options_;
    detail::network::Model<detail::network::Convolution<float>> model_;
};

}  // namespace greybox::learn
