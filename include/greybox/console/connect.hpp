#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

#include <greybox/proxy/port.hpp>

namespace greybox {

/// A wire from a port of one proxy to a port of another. `connect` makes one.
template <class FromBox, class ToBox>
struct Connection {
    std::shared_ptr<FromBox> from;
    std::uint32_t from_port;
    std::shared_ptr<ToBox> to;
    std::uint32_t to_port;
    std::function<void(const void*, void*)> convert = nullptr;
};

/// Joins an Output to an Input, or an EventOutput to an EventInput, of the same value type.
template <detail::AnyPort From, class FromBox, detail::AnyPort To, class ToBox>
[[nodiscard]] Connection<FromBox, ToBox> connect(const Port<From, FromBox>& from,
                                                 const Port<To, ToBox>& to) {
    using enum detail::PortKind;
    constexpr detail::PortKind source = detail::port_kind<From>;
    constexpr detail::PortKind sink = detail::port_kind<To>;
    static_assert(source == output || source == event_output,
                  "greybox: wrong direction: a connection starts at an output");
    static_assert(sink == input || sink == event_input,
                  "greybox: wrong direction: a connection ends at an input");
    static_assert((source == output) == (sink == input),
                  "greybox: wrong kind: connect Output to Input, and EventOutput to EventInput; "
                  "greybox::hold makes an Output of events");
    static_assert(std::same_as<typename From::value_type, typename To::value_type>,
                  "greybox: wrong type: both ends of a connection must carry the same type");
    static_assert(sink != event_input || detail::Reacts<typename ToBox::ModelType>,
                  "greybox: a model that receives events needs `on_event(greybox::Time)`");
    using detail::HandleAccess;
    return {HandleAccess::box(from), HandleAccess::index(from), HandleAccess::box(to),
            HandleAccess::index(to)};
}

/// A sampled connection whose receiver reads `convert(value)`. That may be called any number of
/// times, so it must depend on nothing but its argument.
template <class From, class FromBox, class To, class ToBox, class Convert>
    requires std::convertible_to<std::invoke_result_t<const Convert&, const From&>, To>
[[nodiscard]] Connection<FromBox, ToBox> connect(const Port<Output<From>, FromBox>& from,
                                                 const Port<Input<To>, ToBox>& to,
                                                 Convert convert) {
    using detail::HandleAccess;
    return {HandleAccess::box(from), HandleAccess::index(from), HandleAccess::box(to),
            HandleAccess::index(to), [call = std::move(convert)](const void* value, void* result) {
                *static_cast<To*>(result) = call(*static_cast<const From*>(value));
            }};
}

}  // namespace greybox
