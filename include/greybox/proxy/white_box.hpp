#pragma once

#include <concepts>
#include <memory>
#include <string>
#include <utility>

#include <greybox/proxy/detail/checks.hpp>
#include <greybox/proxy/proxy.hpp>

namespace greybox {

/// The proxy of a model whose state can be read, set, saved and restored.
template <WhiteModel M>
using WhiteBox = Proxy<detail::Box<M, detail::Colour::white>>;

/// Puts a model behind a white-box proxy. Its steps may be run more than once, so everything that
/// a step changes must be inside the model.
template <std::move_constructible T, detail::StepControl Control = detail::PlainStepping>
[[nodiscard]] auto white_box(std::string name, T model, Period step, Control control = {}) {
    using M = detail::ModelOf<T>;
    if constexpr (detail::check_model<M>() && detail::check_white<M>()) {
        using Box = detail::Box<M, detail::Colour::white, Control>;
        return Proxy{
            std::make_shared<Box>(std::move(name), M(std::move(model)), step, std::move(control))};
    }
}

}  // namespace greybox
