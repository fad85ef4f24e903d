#pragma once

#include <concepts>
#include <memory>
#include <string>
#include <utility>

#include <greybox/proxy/detail/checks.hpp>
#include <greybox/proxy/proxy.hpp>

namespace greybox {

/// The proxy of a model whose state is out of reach.
template <Model M>
using BlackBox = Proxy<detail::Box<M, detail::Colour::black>>;

/// The step of a black box that accepts no other. Its steps are never cut: it gets events at its
/// next grid point.
struct FixedStep {
    Period step;
};

/// Puts a model or a callable behind a black-box proxy. Each stretch of time is run exactly once.
template <std::move_constructible T, detail::StepControl Control = detail::PlainStepping>
[[nodiscard]] auto black_box(std::string name, T model, Period step, Control control = {}) {
    static_assert(!Control::needs_rollback,
                  "greybox: this step control needs rollback; a black box takes `predictive`");
    using M = detail::ModelOf<T>;
    if constexpr (detail::check_model<M>() && detail::check_black<M>()) {
        using Box = detail::Box<M, detail::Colour::black, Control>;
        return Proxy{
            std::make_shared<Box>(std::move(name), M(std::move(model)), step, std::move(control))};
    }
}

template <std::move_constructible T>
[[nodiscard]] auto black_box(std::string name, T model, FixedStep fixed) {
    auto proxy = black_box(std::move(name), std::move(model), fixed.step);
    detail::BoxBase& box = *detail::HandleAccess::box(proxy);
    if (fixed.step.time() == never) box.fail_here("a fixed step cannot be `never`");
    box.fixed_step = true;
    return proxy;
}

}  // namespace greybox
