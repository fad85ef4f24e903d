#pragma once

// A concept that fails says only that it failed. These checks say what to do about it.

#include <concepts>
#include <type_traits>
#include <utility>

#include <greybox/proxy/detail/function.hpp>
#include <greybox/proxy/model.hpp>

namespace greybox::detail {

template <class T>
struct ModelFrom {
    using type = T;
};
template <Callable T>
    requires(!Behaves<T>)
struct ModelFrom<T> {
    using type = FunctionOf<T>;
};

/// The type itself, or for a callable the model around it.
template <class T>
using ModelOf = typename ModelFrom<T>::type;

template <class M>
concept StepReturnsNothing = !Steps<M> || requires(M& model, Step step) {
    { model.step(step) } -> std::same_as<void>;
};

template <class M>
consteval bool check_model() {
    static_assert(Behaves<M>,
                  "greybox: a model needs `step(greybox::Step)` or `on_event(greybox::Time)`, or "
                  "must be a callable whose parameters are not `auto`");
    static_assert(
        !Behaves<M> || HasPorts<M>,
        "greybox: ports are found by themselves only in a plain struct of at most 41 "
        "members and no base class; add `void ports(auto& visit) { visit(\"name\", name); }`");
    return Model<M>;
}

template <class M>
consteval bool check_white() {
    static_assert(!Model<M> || WhiteModel<M>,
                  "greybox: a white box must be copyable, or have save() and restore(); "
                  "otherwise it is a black box");
    static_assert(StepReturnsNothing<M> || Locates<M> || Rejects<M>,
                  "greybox: step() returns void, the greybox::Time at which it ended, or a "
                  "greybox::StepResult");
    return WhiteModel<M>;
}

template <class M>
consteval bool check_black() {
    static_assert(StepReturnsNothing<M>,
                  "greybox: a black box cannot end a step early, so its step() returns void; "
                  "announce the time with next_event()");
    return StepReturnsNothing<M>;
}

}  // namespace greybox::detail
