#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <greybox/learn/detail/network/cells.hpp>
#include <greybox/learn/detail/network/layers.hpp>

namespace greybox::learn::detail::network {

/// A recurrent layer that reads the records oldest first, maybe another that reads them newest
/// first, and a linear output over their last hidden states.
template <Cell C, std::size_t Directions>
    requires(Directions == 1 || Directions == 2)
class Recurrent {
    using T = typename C::Scalar;

    /// Step after step. `hidden` and `memory` begin with the zeros before the first.
    struct Trace {
        Buffer<T> gates, hidden, memory;
    };

public:
    using Scalar = T;
    struct Work {
        std::array<Trace, Directions> traces;
        Buffer<T> features, feature_slopes, hidden_slopes, memory_slopes, transposed;
    };

    explicit Recurrent(const Shape& shape)
        : units_(shape.units),
          width_(padded(units_)),
          steps_(shape.window),
          channels_(shape.channels()) {
        std::size_t start = 0;
        for (auto& [input, feedback] : layers_) {
            input = {start, channels_, C::gate_count * width_};
            feedback = {input.end(), units_, input.width};
            start = feedback.end();
        }
        head_ = {start, Directions, width_};
    }

    [[nodiscard]] std::size_t size() const { return head_.end(); }

    void initialise(T* weights, Random& random) const {
        const auto bound = [](std::size_t fan) { return 1 / std::sqrt(static_cast<double>(fan)); };
        for (const auto& [input, feedback] : layers_) {
            for (std::size_t first = 0; first < input.width; first += width_) {
                input.initialise(weights, units_, bound(units_), random, first);
                feedback.initialise(weights, units_, bound(units_), random, first);
            }
        }
        head_.initialise(weights, units_, bound(Directions * units_), random);
    }

    void forward(const T* weights, Rows<T> x, Work& work, T* out) const {
        const std::size_t states = x.count * width_;
        work.features.resize(Directions * states);
        for (std::size_t way = 0; way < Directions; ++way) {
            const auto& [input, feedback] = layers_[way];
            Trace& trace = work.traces[way];
            T* gates = cleared(trace.gates, steps_ * states * C::gate_count);
            T* hidden = from_rest(trace.hidden, states);
            T* memory = from_rest(trace.memory, states);
            for (std::size_t step = 0; step < steps_; ++step) {
                input.add_output(weights, x.from(record(way, step)), gates, input.width);
                feedback.add_output(weights, {hidden, x.count, width_}, gates, input.width);
                sweep(typename C::Step{{width_, gates, memory, memory + states, hidden + states}},
                      width_, x.count);
                gates += states * C::gate_count;
                hidden += states;
                memory += states;
            }
            for (std::size_t row = 0; row < x.count; ++row)
                std::copy_n(hidden + row * width_, width_, &work.features[feature(row, way)]);
        }
        head_.forward(weights, work.features.data(), x.count, out);
    }

    void backward(const T* weights, Rows<T> x, Work& work, const T* errors, T* gradient) const {
        const std::size_t states = x.count * width_;
        work.feature_slopes.resize(Directions * states);
        work.hidden_slopes.resize(states);
        head_.backward(weights, work.features.data(), x.count, errors, gradient,
                       work.feature_slopes.data());
        for (std::size_t way = 0; way < Directions; ++way) {
            const auto& [input, feedback] = layers_[way];
            Trace& trace = work.traces[way];
            T* const by_hidden = work.hidden_slopes.data();
            T* const by_memory = cleared(work.memory_slopes, states);
            for (std::size_t row = 0; row < x.count; ++row)
                std::copy_n(&work.feature_slopes[feature(row, way)], width_,
                            by_hidden + row * width_);
            feedback.transpose(weights, work.transposed);
            for (std::size_t step = steps_; step-- > 0;) {
                T* const gates = &trace.gates[step * states * C::gate_count];
                const T* const memory = &trace.memory[step * states];
                sweep(typename C::StepBack{{width_, gates, memory, memory + states, by_hidden,
                                            by_memory}},
                      width_, x.count);
                const Rows<T> slopes{gates, x.count, input.width};
                input.add_gradient(x.from(record(way, step)), slopes, gradient);
                feedback.add_gradient({&trace.hidden[step * states], x.count, width_}, slopes,
                                      gradient);
                if (step != 0) feedback.pass_back(work.transposed, slopes, by_hidden);
            }
        }
    }

    T predict(const T* weights, const Sample& sample) const {
        alignas(64) std::array<T, C::gate_count * most_units> gates;
        alignas(64) std::array<T, most_units> hidden, memory;
        const typename C::Step cell{
            {width_, gates.data(), memory.data(), memory.data(), hidden.data()}};
        T out = weights[head_.bias()];
        for (std::size_t way = 0; way < Directions; ++way) {
            const auto& [input, feedback] = layers_[way];
            std::fill_n(hidden.data(), width_, T{});
            std::fill_n(memory.data(), width_, T{});
            for (std::size_t step = 0; step < steps_; ++step) {
                std::fill_n(gates.data(), input.width, T{});
                input.add_output(weights, sample, record(way, step), gates.data());
                feedback.add_output(weights, {hidden.data(), 1, width_}, gates.data(), 0);
                sweep(cell, width_);
            }
            out += head_.term(weights, way, hidden.data());
        }
        return out;
    }

private:
    /// Each half has its own biases. Their sum learns at twice the rate that one would.
    struct Layer {
        Dense<T> input, feedback;
    };

    /// The first column of the record that a direction reads at a step.
    [[nodiscard]] std::size_t record(std::size_t way, std::size_t step) const {
        return (way == 0 ? step : steps_ - 1 - step) * channels_;
    }

    [[nodiscard]] std::size_t feature(std::size_t row, std::size_t way) const {
        return (row * Directions + way) * width_;
    }

    T* from_rest(Buffer<T>& history, std::size_t states) const {
        history.resize((steps_ + 1) * states);
        std::fill_n(history.data(), states, T{});
        return history.data();
    }

    std::size_t units_, width_, steps_, channels_;
    std::array<Layer, Directions> layers_;
    Head<T> head_;
};

}  // namespace greybox::learn::detail::network
