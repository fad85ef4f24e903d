#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include <greybox/learn/detail/network/model.hpp>
#include <greybox/learn/detail/network/recurrent.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

struct RnnOptions {
    std::size_t units = 16;
    std::size_t epochs = 30;
    std::size_t batch_size = 64;
    double learning_rate = 1e-3;
};

/// A recurrent layer of tanh units over the records of a window, and a linear output over its last
/// state.
class Rnn {
public:
    static constexpr std::string_view name = "rnn";
    static constexpr bool needs_window = true;

    Rnn() = default;
    explicit Rnn(const RnnOptions& options) : options_(options) {
        detail::network::check_units(name, "units", options.units);
        training().check(name);
    }

    void fit(const Matrix& x, const Vector& y, const Context& context = {}) {
        const detail::network::Shape shape{.window = context.window, .units = options_.units};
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

    RnnOptions options_;
    detail::network::Model<detail::network::Recurrent<detail::network::TanhCell<float>, 1>> model_;
};

}  // namespace greybox::learn
