#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include <greybox/learn/detail/network/layers.hpp>

namespace greybox::learn::detail::network {

/// Two layers of rectified units and a linear output.
template <std::floating_point T>
class Perceptron {
public:
    using Scalar = T;
    struct Work {
        Buffer<T> first, second, first_slopes, second_slopes, transposed;
    };

    explicit Perceptron(const Shape& shape)
        : shape_(shape),
          first_{0, shape.inputs, padded(shape.units)},
          second_{first_.end(), shape.units, padded(shape.second_units)},
          head_{second_.end(), 1, second_.width} {}

    [[nodiscard]] std::size_t size() const { return head_.end(); }

    /// Glorot's uniform distribution.
    void initialise(T* weights, Random& random) const {
        const auto bound = [](std::size_t fans) {
            return std::sqrt(6 / static_cast<double>(fans));
        };
        const std::size_t first = shape_.units;
        const std::size_t second = shape_.second_units;
        first_.initialise(weights, first, bound(shape_.inputs + first), random);
        second_.initialise(weights, second, bound(first + second), random);
        head_.initialise(weights, second, bound(second + 1), random);
    }

    /// Sets the places of the weights, but not of the biases.
    void mark_weights(T* marks, T value) const {
        std::fill(marks + first_.start, marks + first_.biases(), value);
        std::fill(marks + second_.start, marks + second_.biases(), value);
        std::fill(marks + head_.start, marks + head_.bias(), value);
    }

    void forward(const T* weights, Rows<T> x, Work& work, T* out) const {
        T* const first = cleared(work.first, x.count * first_.width);
        T* const second = cleared(work.second, x.count * second_.width);
        first_.add_output(weights, x, first, first_.width);
        finish(weights, x.count, first, second, out);
    }

    void backward(const T* weights, Rows<T> x, Work& work, const T* errors, T* gradient) const {
        work.first_slopes.resize(work.first.size());
        work.second_slopes.resize(work.second.size());
        T* const first = work.first_slopes.data();
        T* const second = work.second_slopes.data();
        head_.backward(weights, work.second.data(), x.count, errors, gradient, second);
        sweep(RectifyBack<T>{work.second.data(), second}, work.second.size());
        const Rows<T> slopes{second, x.count, second_.width};
        second_.add_gradient({work.first.data(), x.count, first_.width}, slopes, gradient);
        second_.transpose(weights, work.transposed);
        second_.pass_back(work.transposed, slopes, first);
        sweep(RectifyBack<T>{work.first.data(), first}, work.first.size());
        first_.add_gradient(x, {first, x.count, first_.width}, gradient);
    }

    T predict(const T* weights, const Sample& sample) const {
        alignas(64) std::array<T, most_units> first, second;
        std::fill_n(first.data(), first_.width, T{});
        std::fill_n(second.data(), second_.width, T{});
        first_.add_output(weights, sample, 0, first.data());
        T out = 0;
        finish(weights, 1, first.data(), second.data(), &out);
        return out;
    }

private:
    void finish(const T* weights, std::size_t rows, T* first, T* second, T* out) const {
        sweep(Rectify<T>{first}, rows * first_.width);
        second_.add_output(weights, {first, rows, first_.width}, second, second_.width);
        sweep(Rectify<T>{second}, rows * second_.width);
        head_.forward(weights, second, rows, out);
    }

    Shape shape_;
    Dense<T> first_, second_;
    Head<T> head_;
};

}  // namespace greybox::learn::detail::network
