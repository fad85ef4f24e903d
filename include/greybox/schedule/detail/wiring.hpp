#pragma once

// Moves values between a model's typed ports and its links. What runs at every step is flattened,
// so that a model's `ports` folds into a few moves.

#include <cstddef>
#include <cstdint>
#include <memory>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/model.hpp>
#include <greybox/schedule/detail/node.hpp>
#include <greybox/schedule/detail/signal.hpp>

namespace greybox::detail {

/// Calls `use(port, index)` for each port of one kind.
template <PortKind Kind, HasPorts M, class Use>
[[gnu::always_inline]] inline void for_each(M& model, Use&& use) {
    for_each_port(model, [&]<class P>(P& port, std::uint32_t i) {
        if constexpr (port_kind<P> == Kind) use(port, i);
    });
}

/// With no links, events go nowhere.
template <HasPorts M>
void bind_outlets(M& model, const Link* links) {
    for_each<PortKind::event_output>(model, [&]<class T>(EventOutput<T>& port, std::uint32_t i) {
        PortAccess::outlet(port) =
            links != nullptr ? static_cast<OutletOf<T>*>(links[i].outlet.get()) : nullptr;
    });
}

template <HasPorts M>
void make_links(M& model, Node& node, bool with_history) {
    node.links.resize(node.info->ports.size());
    for_each_port(model, [&]<class P>(P& port, std::uint32_t i) {
        using T = typename P::value_type;
        Link& link = node.links.at(i);
        if constexpr (port_kind<P> == PortKind::input || port_kind<P> == PortKind::output) {
            link.own_signal = std::make_unique<Signal<T>>(
                *port, port_kind<P> == PortKind::output ? &node.edition : nullptr, with_history);
            link.signal = link.own_signal.get();
            if constexpr (port_kind<P> == PortKind::input) {
                link.signal->has_value = PortAccess::has_value(port);
                link.signal->readers.push_back(&node);
            }
        } else {
            link.outlet = std::make_unique<OutletOf<T>>(node.fresh, i);
        }
    });
    bind_outlets(model, node.links.data());
}

template <HasPorts M>
[[gnu::flatten]] inline void latch_inputs(M& model, const Link* links, Time time) {
    for_each<PortKind::input>(model, [&]<class T>(Input<T>& port, std::uint32_t i) {
        PortAccess::value(port) = static_cast<const Signal<T>*>(links[i].signal)->at(time);
    });
}

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_nan(std::uint32_t port) {
    throw NanOutput{port};
}

template <HasPorts M>
[[gnu::flatten]] inline void write_outputs(M& model, const Link* links, std::size_t latest) {
    for_each<PortKind::output>(model, [&]<class T>(const Output<T>& port, std::uint32_t i) {
        if (has_nan(*port)) throw_nan(i);
        static_cast<Signal<T>*>(links[i].signal)->write(latest, *port);
    });
}

template <HasPorts M>
void set_outputs(M& model, const Link* links, Timeline& timeline, Stamp stamp) {
    for_each<PortKind::output>(model, [](const auto& port, std::uint32_t i) {
        if (has_nan(*port)) throw_nan(i);
    });
    for_each<PortKind::output>(model, [&](const auto& port, std::uint32_t i) {
        links[i].signal->set(timeline, stamp, &*port);
    });
}

/// Shows the model one event, for the length of one call.
template <HasPorts M>
[[gnu::always_inline]] inline void hand_over(M& model, const Delivery& delivery, Time now) {
    if constexpr (Reacts<M>) {
        const auto show = [&](const Message* message) {
            for_each<PortKind::event_input>(
                model, [&]<class T>(EventInput<T>& port, std::uint32_t i) {
                    if (i != delivery.port) return;
                    PortAccess::event(port) = message != nullptr ? &payload<T>(*message) : nullptr;
                });
        };
        show(delivery.message);
        try {
            model.on_event(now);
        } catch (...) {
            show(nullptr);
            throw;
        }
        show(nullptr);
    }
}

template <HasPorts M>
void make_host_event(M& model, const Link& link, std::uint32_t index, const void* value) {
    for_each<PortKind::event_input>(model, [&]<class T>(EventInput<T>&, std::uint32_t i) {
        if (i == index) static_cast<OutletOf<T>&>(*link.outlet).send(*static_cast<const T*>(value));
    });
}

}  // namespace greybox::detail
