#pragma once

// Moves values between a model's typed ports and its links. What runs at every step is flattened,
// so that a model's `ports` folds into a few moves.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/model.hpp>
#include <greybox/schedule/detail/node.hpp>
#include <greybox/schedule/detail/signal.hpp>

namespace greybox::detail {

template <class Box>
concept AnyBox = std::derived_from<Box, BoxBase>;

template <AnyBox Box>
void make_links(Box& box, Node& node, bool with_history) {
    node.links.resize(node.info->ports.size());
    box.for_all([&]<class P>(P& port, std::uint32_t i) {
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
    for (const Link& link : node.links) box.outlets.push_back(link.outlet.get());
    box.sent = &node.fresh;
    box.bind_outlets();
}

template <AnyBox Box>
[[gnu::flatten]] inline void latch_each(Box& box, const Link* links, Time time) {
    box.template for_each<PortKind::input>([&]<class T>(Input<T>& port, std::uint32_t i) {
        PortAccess::value(port) = static_cast<const Signal<T>*>(links[i].signal)->at(time);
    });
}

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_nan(std::uint32_t port) {
    throw NanOutput{port};
}

template <AnyBox Box>
[[gnu::flatten]] inline void write_each(Box& box, const Link* links, std::size_t latest) {
    box.template for_each<PortKind::output>([&]<class T>(const Output<T>& port, std::uint32_t i) {
        if (has_nan(*port)) throw_nan(i);
        static_cast<Signal<T>*>(links[i].signal)->write(latest, *port);
    });
}

/// A model whose ports are known only at run time may tell that it has just two lists of real ones,
/// inputs and then outputs. Those need no visitor.
template <class Box>
concept MayBeAllReal = requires(Box& box) {
    { box.model.all_real() } -> std::same_as<bool>;
};

template <AnyBox Box>
[[gnu::always_inline]] inline void latch_inputs(Box& box, const Link* links, Time time) {
    if constexpr (MayBeAllReal<Box>) {
        if (box.model.all_real()) [[likely]] {
            for (auto& input : box.model.real_inputs()) {
                PortAccess::value(input.port) =
                    static_cast<const Signal<double>*>(links++->signal)->at(time);
            }
            return;
        }
    }
    latch_each(box, links, time);
}

template <AnyBox Box>
[[gnu::always_inline]] inline void write_outputs(Box& box, const Link* links, std::size_t latest) {
    if constexpr (MayBeAllReal<Box>) {
        if (box.model.all_real()) [[likely]] {
            const Link* link = links + box.model.real_inputs().size();
            for (const auto& output : box.model.real_outputs()) {
                if (has_nan(*output.port)) throw_nan(static_cast<std::uint32_t>(link - links));
                static_cast<Signal<double>*>(link++->signal)->write(latest, *output.port);
            }
            return;
        }
    }
    write_each(box, links, latest);
}

template <AnyBox Box>
void set_outputs(Box& box, const Link* links, Timeline& timeline, Stamp stamp) {
    box.template for_each<PortKind::output>([](const auto& port, std::uint32_t i) {
        if (has_nan(*port)) throw_nan(i);
    });
    box.template for_each<PortKind::output>(
        [&](const auto& port, std::uint32_t i) { links[i].signal->set(timeline, stamp, &*port); });
}

/// Shows the model one event, for the length of one call.
template <AnyBox Box>
[[gnu::always_inline]] inline void hand_over(Box& box, const Delivery& delivery, Time now) {
    if constexpr (Reacts<typename Box::ModelType>) {
        const auto show = [&](const Message* message) {
            box.template for_each<PortKind::event_input>(
                [&]<class T>(EventInput<T>& port, std::uint32_t i) {
                    if (i != delivery.port) return;
                    PortAccess::event(port) = message != nullptr ? &payload<T>(*message) : nullptr;
                });
        };
        show(delivery.message);
        try {
            box.model.on_event(now);
        } catch (...) {
            show(nullptr);
            throw;
        }
        show(nullptr);
    }
}

template <AnyBox Box>
void make_host_event(Box& box, const Link& link, std::uint32_t index, const void* value) {
    box.template for_each<PortKind::event_input>([&]<class T>(EventInput<T>&, std::uint32_t i) {
        if (i == index) static_cast<OutletOf<T>&>(*link.outlet).send(*static_cast<const T*>(value));
    });
}

}  // namespace greybox::detail
