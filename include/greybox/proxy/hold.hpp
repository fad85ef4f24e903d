#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/white_box.hpp>

namespace greybox {
namespace detail {

/// The function's type is erased, so that all holds between two types are one model type.
template <std::copyable Event, std::copyable Value>
struct Hold {
    using Convert = std::function<Value(const Event&)>;

    EventInput<Event> input;
    Output<Value> output;
    std::shared_ptr<const Convert> convert;  // shared, so that a checkpoint does not copy it

    void on_event(Time /*now*/) { output = (*convert)(*input); }
};

}  // namespace detail

/// Makes a signal of events: a white box whose `output()` is `convert(event)` for the latest event
/// at its `input()`, and `initial` before the first. `convert` may be called more than once for an
/// event, so it must depend on nothing but its argument.
template <std::copyable Event, std::copyable Value, std::copy_constructible Convert>
    requires std::convertible_to<std::invoke_result_t<const Convert&, const Event&>, Value>
[[nodiscard]] auto hold(std::string name, Value initial, Convert convert) {
    using Model = detail::Hold<Event, Value>;
    return white_box(std::move(name),
                     Model{{},
                           Output<Value>{std::move(initial)},
                           std::make_shared<const typename Model::Convert>(std::move(convert))},
                     never);
}

/// The same, for events that are the values themselves.
template <std::copyable Value>
[[nodiscard]] auto hold(std::string name, Value initial) {
    return hold<Value>(std::move(name), std::move(initial), std::identity{});
}

}  // namespace greybox
