#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include <greybox/learn/detail/network/layers.hpp>

namespace greybox::learn::detail::network {

/// Rectified filters along the records, without padding, and a linear output over every position.
/// Consecutive records are contiguous, so the filters at one position are a dense layer.
template <std::floating_point T>
class Convolution {
public:
    using Scalar = T;
    struct Work {
        Buffer<T> features, slopes;
    };

    explicit Convolution(const Shape& shape)
        : units_(shape.units),
          channels_(shape.channels()),
          filters_{0, shape.kernel * channels_, padded(units_)},
          head_{filters_.end(), shape.window - shape.kernel + 1, filters_.width} {}

    [[nodiscard]] std::size_t size() const { return head_.end(); }

    void initialise(T* weights, Random& random) const {
        const auto bound = [](std::size_t fan) { return 1 / std::sqrt(static_cast<double>(fan)); };
        filters_.initialise(weights, units_, bound(filters_.inputs), random);
        head_.initialise(weights, units_, bound(head_.groups * units_), random);
    }

    void forward(const T* weights, Rows<T> x, Work& work, T* out) const {
        T* const features = cleared(work.features, x.count * head_.features());
        for (std::size_t at = 0; at < head_.groups; ++at) {
            filters_.add_output(weights, x.from(at * channels_), features + at * head_.width,
                                head_.features());
        }
        sweep(Rectify<T>{features}, work.features.size());
        head_.forward(weights, features, x.count, out);
    }

    void backward(const T* weights, Rows<T> x, Work& work, const T* errors, T* gradient) const {
        work.slopes.resize(work.features.size());
        head_.backward(weights, work.features.data(), x.count, errors, gradient,
                       work.slopes.data());
        sweep(RectifyBack<T>{work.features.data(), work.slopes.data()}, work.slopes.size());
        const Rows<T> slopes{work.slopes.data(), x.count, head_.features()};
        for (std::size_t at = 0; at < head_.groups; ++at)
            filters_.add_gradient(x.from(at * channels_), slopes.from(at * head_.width), gradient);
    }

    T predict(const T* weights, const Sample& sample) const {
        alignas(64) std::array<T, most_units> features;
        T out = weights[head_.bias()];
        for (std::size_t at = 0; at < head_.groups; ++at) {
            std::fill_n(features.data(), head_.width, T{});
            filters_.add_output(weights, sample, at * channels_, features.data());
            sweep(Rectify<T>{features.data()}, head_.width);
            out += head_.term(weights, at, features.data());
        }
        return out;
    }

private:
    std::size_t units_, channels_;
    Dense<T> filters_;
    Head<T> head_;
};

}  // namespace greybox::learn::detail::network
