#pragma once

// Turns a callable into a model.

#include <cstddef>
#include <functional>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include <greybox/core/ports.hpp>
#include <greybox/core/time.hpp>

namespace greybox::detail {

/// The value behind an Eigen expression, or else the type itself.
template <class T>
struct PlainValue {
    using type = T;
};
template <class T>
    requires requires { typename T::PlainObject; }
struct PlainValue<T> {
    using type = typename T::PlainObject;
};

struct NoOutput {};

template <class R>
struct OutputFor {
    using type = Output<typename PlainValue<std::remove_cvref_t<R>>::type>;
};
template <>
struct OutputFor<void> {
    using type = NoOutput;
};

/// With `When` a Step, it calls F once a step with the inputs at its start, and stamps the result
/// with its end. With `When` a Time, it is direct feedthrough.
template <class F, class When, bool TakesWhen, class R, class... Args>
class Function {
    static_assert((std::is_convertible_v<const std::remove_cvref_t<Args>&, Args> && ...),
                  "greybox: a callable takes its inputs by value or by const reference, and "
                  "returns its output");

public:
    explicit Function(F function) : function_(std::move(function)) {}

    std::tuple<Input<typename PlainValue<std::remove_cvref_t<Args>>::type>...> inputs;
    [[no_unique_address]] typename OutputFor<R>::type output;

    void step(Step step)
        requires std::is_same_v<When, Step>
    {
        evaluate(step);
    }

    void feedthrough(Time now)
        requires std::is_same_v<When, Time>
    {
        evaluate(now);
    }

    template <class Visit>
    void ports(Visit& visit) {
        [&]<std::size_t... I>(std::index_sequence<I...>) {
            (visit(input_name<I>(), std::get<I>(inputs)), ...);
        }(std::index_sequence_for<Args...>{});
        if constexpr (!std::is_void_v<R>) visit("output", output);
    }

private:
    void evaluate(When when) {
        const auto call = [&](const auto&... input) -> decltype(auto) {
            if constexpr (TakesWhen) {
                return function_(when, *input...);
            } else {
                return function_(*input...);
            }
        };
        if constexpr (std::is_void_v<R>) {
            std::apply(call, inputs);
        } else {
            output = std::apply(call, inputs);
        }
    }

    template <std::size_t I>
    static constexpr char numbered[] = {'i', 'n', 'p', 'u', 't', char{'0' + I}, '\0'};

    template <std::size_t I>
    static constexpr std::string_view input_name() {
        static_assert(I < 10, "greybox: a callable takes at most 10 inputs; write a struct");
        return sizeof...(Args) == 1 ? "input" : numbered<I>;
    }

    F function_;
};

template <class F, class When, class Signature>
struct FunctionFrom;
template <class F, class When, class R, class... Args>
struct FunctionFrom<F, When, std::function<R(Args...)>> {
    using type = Function<F, When, false, R, Args...>;
};
template <class F, class When, class R, class First, class... Args>
    requires std::is_same_v<std::remove_cvref_t<First>, When>
struct FunctionFrom<F, When, std::function<R(First, Args...)>> {
    using type = Function<F, When, true, R, Args...>;
};

// std::function's deduction guides know the signature of every kind of callable. None is built.
template <class F>
using SignatureOf = decltype(std::function{std::declval<F>()});

template <class F>
concept Callable = requires { typename SignatureOf<F>; };

template <Callable F, class When = Step>
using FunctionOf = typename FunctionFrom<F, When, SignatureOf<F>>::type;

}  // namespace greybox::detail
