#pragma once

// A layer owns no numbers: it knows its place in one array of all the network's parameters, and the
// same place in their gradient. The units that pad it have zero weights in and out, which get no
// gradient and so stay zero.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

#include <greybox/core/random.hpp>
#include <greybox/learn/detail/network/packs.hpp>
#include <greybox/learn/detail/network/scaling.hpp>
#include <greybox/learn/detail/product.hpp>

namespace greybox::learn::detail::network {

/// The widest layer. It sizes the arrays that `predict` keeps on the stack.
inline constexpr std::size_t most_units = 1024;

/// The sizes that fix a network's architecture. Each reads those that it needs.
struct Shape {
    std::size_t inputs = 0;
    std::size_t window = 1;
    std::size_t units = 1;
    std::size_t second_units = 1;
    std::size_t kernel = 1;

    [[nodiscard]] std::size_t channels() const { return inputs / window; }

    [[nodiscard]] bool valid() const {
        const auto within = [](std::size_t n, std::size_t most) { return n >= 1 && n <= most; };
        return within(window, inputs) && inputs % window == 0 && within(kernel, window) &&
               within(units, most_units) && within(second_units, most_units);
    }
};

/// One row for each sample.
template <std::floating_point T>
struct Rows {
    const T* data;
    std::size_t count;
    std::size_t stride;

    [[nodiscard]] Rows from(std::size_t column) const { return {data + column, count, stride}; }
};

template <std::floating_point T>
void draw(T* values, std::size_t count, double bound, Random& random) {
    for (std::size_t i = 0; i < count; ++i)
        values[i] = static_cast<T>(random.uniform(-bound, bound));
}

/// An affine map: a row of `width` weights for each input, then a row of biases.
template <std::floating_point T>
struct Dense {
    std::size_t start = 0;
    std::size_t inputs = 0;
    std::size_t width = 0;

    static constexpr T one = 1;

    [[nodiscard]] std::size_t biases() const { return start + inputs * width; }
    [[nodiscard]] std::size_t end() const { return biases() + width; }

    /// Draws the weights and biases of `units` columns from `first` on.
    void initialise(T* weights, std::size_t units, double bound, Random& random,
                    std::size_t first = 0) const {
        for (std::size_t row = 0; row <= inputs; ++row)
            draw(weights + start + row * width + first, units, bound, random);
    }

    void add_output(const T* weights, Rows<T> in, T* out, std::size_t stride) const {
        add_product<T>({in.count, 1, width, &one, 0, 0, weights + biases(), 0, out, stride});
        add_product<T>(
            {in.count, inputs, width, in.data, in.stride, 1, weights + start, width, out, stride});
    }

    /// For the inputs of one sample from `first` on.
    void add_output(const T* weights, const Sample& sample, std::size_t first, T* out) const {
        add_product<T>({1, 1, width, &one, 0, 0, weights + biases(), 0, out, 0});
        std::array<T, 64> part;
        for (std::size_t done = 0; done < inputs; done += part.size()) {
            const std::size_t count = std::min(part.size(), inputs - done);
            for (std::size_t i = 0; i < count; ++i) part[i] = sample[first + done + i];
            const T* const rows = weights + start + done * width;
            add_product<T>({1, count, width, part.data(), 0, 1, rows, width, out, 0});
        }
    }

    /// `slopes` are the derivatives of the loss by the outputs.
    void add_gradient(Rows<T> in, Rows<T> slopes, T* gradient) const {
        add_product<T>({inputs, in.count, width, in.data, 1, in.stride, slopes.data, slopes.stride,
                        gradient + start, width});
        add_product<T>(
            {1, in.count, width, &one, 0, 0, slopes.data, slopes.stride, gradient + biases(), 0});
    }

    /// The weights as `pass_back` needs them.
    void transpose(const T* weights, Buffer<T>& transposed) const {
        const std::size_t stride = padded(inputs);
        transposed.resize(width * stride);
        for (std::size_t row = 0; row < inputs; ++row) {
            for (std::size_t column = 0; column < width; ++column)
                transposed[column * stride + row] = weights[start + row * width + column];
        }
    }

    /// Sets `out` to the derivatives of the loss by the inputs, in padded rows.
    void pass_back(const Buffer<T>& transposed, Rows<T> slopes, T* out) const {
        const std::size_t stride = padded(inputs);
        std::fill_n(out, slopes.count * stride, T{});
        add_product<T>({slopes.count, width, stride, slopes.data, slopes.stride, 1,
                        transposed.data(), stride, out, stride});
    }
};

/// The one linear output. It reads `groups` runs of `width` features.
template <std::floating_point T>
struct Head {
    std::size_t start = 0;
    std::size_t groups = 0;
    std::size_t width = 0;

    [[nodiscard]] std::size_t features() const { return groups * width; }
    [[nodiscard]] std::size_t bias() const { return start + features(); }
    [[nodiscard]] std::size_t end() const { return bias() + block; }

    void initialise(T* weights, std::size_t units, double bound, Random& random) const {
        for (std::size_t group = 0; group < groups; ++group)
            draw(weights + start + group * width, units, bound, random);
        draw(weights + bias(), 1, bound, random);
    }

    /// What one group adds to the output.
    T term(const T* weights, std::size_t group, const T* in) const {
        return dot(weights + start + group * width, in, width);
    }

    void forward(const T* weights, const T* in, std::size_t rows, T* out) const {
        for (std::size_t row = 0; row < rows; ++row)
            out[row] = weights[bias()] + dot(weights + start, in + row * features(), features());
    }

    /// Adds to the gradient, and sets `slopes` to the derivatives of the loss by the features.
    void backward(const T* weights, const T* in, std::size_t rows, const T* errors, T* gradient,
                  T* slopes) const {
        const std::size_t n = features();
        add_product<T>({1, rows, n, errors, 0, 1, in, n, gradient + start, 0});
        for (std::size_t row = 0; row < rows; ++row) gradient[bias()] += errors[row];
        std::fill_n(slopes, rows * n, T{});
        add_product<T>({rows, 1, n, errors, 1, 0, weights + start, 0, slopes, n});
    }

private:
    static T dot(const T* a, const T* b, std::size_t count) {
        std::array<T, 4> sums{};
        for (std::size_t i = 0; i < count; i += sums.size()) {
            for (std::size_t j = 0; j < sums.size(); ++j) sums[j] += a[i + j] * b[i + j];
        }
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
};

template <std::floating_point T>
struct Rectify {
    using Scalar = T;
    T* values;

    template <class L>
    [[gnu::always_inline]] void at(std::size_t /*row*/, std::size_t i) const {
        typename L::P x;
        load(x, values + i);
        L::rectify(x);
        store(values + i, x);
    }
};

/// Turns derivatives by the outputs of `Rectify` into derivatives by its inputs.
template <std::floating_point T>
struct RectifyBack {
    using Scalar = T;
    const T* values;
    T* slopes;

    template <class L>
    [[gnu::always_inline]] void at(std::size_t /*row*/, std::size_t i) const {
        typename L::P x, slope;
        load(x, values + i);
        load(slope, slopes + i);
        L::mask(slope, x);
        store(slopes + i, slope);
    }
};

/// Sets the size, and every element to zero.
template <std::floating_point T>
T* cleared(Buffer<T>& buffer, std::size_t size) {
    buffer.resize(size);
    std::fill_n(buffer.data(), size, T{});
    return buffer.data();
}

/// An architecture. `forward` leaves in `Work` what the next `backward` needs and may overwrite.
/// `backward` takes the derivatives of the loss by the outputs, and adds to the gradient.
template <class N>
concept Network = std::constructible_from<N, Shape> &&
                  requires(const N& net, typename N::Scalar* values, Rows<typename N::Scalar> rows,
                           typename N::Work& work, Random& random, const Sample& sample) {
                      { net.size() } -> std::same_as<std::size_t>;
                      net.initialise(values, random);
                      net.forward(values, rows, work, values);
                      net.backward(values, rows, work, values, values);
                      { net.predict(values, sample) } -> std::same_as<typename N::Scalar>;
                  };

}  // namespace greybox::learn::detail::network
