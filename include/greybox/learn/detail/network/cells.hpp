#pragma once

// One step of a recurrent layer, and its derivative. A row of `gates` holds `gate_count` runs of
// `width` sums. The step replaces them with their activations, and the step back replaces those
// with the derivatives of the loss by the sums.

#include <concepts>
#include <cstddef>

#include <greybox/learn/detail/network/packs.hpp>

namespace greybox::learn::detail::network {

template <std::floating_point T>
struct StepArrays {
    using Scalar = T;
    std::size_t width;
    T* gates;
    const T* memory_before;
    T* memory;
    T* hidden;
};

template <std::floating_point T>
struct StepBackArrays {
    using Scalar = T;
    std::size_t width;
    T* gates;
    const T* memory_before;
    const T* memory;
    const T* hidden_slopes;
    T* memory_slopes;  // by `memory` on entry, and by `memory_before` on return
};

/// Elman's cell, which has no memory but its output.
template <std::floating_point T>
struct TanhCell {
    using Scalar = T;
    static constexpr std::size_t gate_count = 1;

    struct Step : StepArrays<T> {
        template <class L>
        [[gnu::always_inline]] void at(std::size_t row, std::size_t column) const {
            const std::size_t unit = row * this->width + column;
            typename L::P x;
            load(x, this->gates + unit);
            L::tanh(x);
            store(this->gates + unit, x);
            store(this->hidden + unit, x);
        }
    };

    struct StepBack : StepBackArrays<T> {
        template <class L>
        [[gnu::always_inline]] void at(std::size_t row, std::size_t column) const {
            const std::size_t unit = row * this->width + column;
            typename L::P x, slope;
            load(x, this->gates + unit);
            load(slope, this->hidden_slopes + unit);
            slope *= T{1} - x * x;
            L::flush(slope);
            store(this->gates + unit, slope);
        }
    };
};

/// Long short-term memory. The gates are input, forget, candidate and output, in that order.
template <std::floating_point T>
struct LstmCell {
    using Scalar = T;
    static constexpr std::size_t gate_count = 4;

    struct Step : StepArrays<T> {
        template <class L>
        [[gnu::always_inline]] void at(std::size_t row, std::size_t column) const {
            const std::size_t n = this->width;
            const std::size_t unit = row * n + column;
            T* const first = this->gates + row * gate_count * n + column;
            typename L::P gate[gate_count], state;
#pragma GCC unroll 4
            for (std::size_t k = 0; k < gate_count; ++k) {
                load(gate[k], first + k * n);
                k == 2 ? L::tanh(gate[k]) : L::sigmoid(gate[k]);
            }
#pragma GCC unroll 4
            for (std::size_t k = 0; k < gate_count; ++k) store(first + k * n, gate[k]);
            const auto& [input, forget, candidate, output] = gate;
            load(state, this->memory_before + unit);
            state = forget * state + input * candidate;
            L::flush(state);
            store(this->memory + unit, state);
            L::tanh(state);
            state *= output;
            store(this->hidden + unit, state);
        }
    };

    struct StepBack : StepBackArrays<T> {
        template <class L>
        [[gnu::always_inline]] void at(std::size_t row, std::size_t column) const {
            const std::size_t n = this->width;
            const std::size_t unit = row * n + column;
            T* const first = this->gates + row * gate_count * n + column;
            typename L::P gate[gate_count], before, squashed, by_hidden, by_memory;
#pragma GCC unroll 4
            for (std::size_t k = 0; k < gate_count; ++k) load(gate[k], first + k * n);
            const auto& [input, forget, candidate, output] = gate;
            load(before, this->memory_before + unit);
            load(squashed, this->memory + unit);
            L::tanh(squashed);
            load(by_hidden, this->hidden_slopes + unit);
            load(by_memory, this->memory_slopes + unit);
            by_memory += by_hidden * output * (T{1} - squashed * squashed);
            L::flush(by_memory);
            typename L::P slopes[gate_count] = {by_memory * candidate * input * (T{1} - input),
                                                by_memory * before * forget * (T{1} - forget),
                                                by_memory * input * (T{1} - candidate * candidate),
                                                by_hidden * squashed * output * (T{1} - output)};
#pragma GCC unroll 4
            for (std::size_t k = 0; k < gate_count; ++k) {
                L::flush(slopes[k]);
                store(first + k * n, slopes[k]);
            }
            by_memory *= forget;
            store(this->memory_slopes + unit, by_memory);
        }
    };
};

template <class C>
concept Cell = Elementwise<typename C::Step> && Elementwise<typename C::StepBack>;

}  // namespace greybox::learn::detail::network
