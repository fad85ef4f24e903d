#pragma once

// Ports with their types erased, so that the two sides of a remote model are compiled only once.

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/remote/codec.hpp>

namespace greybox::remote::detail {

using greybox::detail::Message;
using greybox::detail::Outlet;
using greybox::detail::PortAccess;
using greybox::detail::PortKind;

/// A function is null where the kind of port has no use for it.
struct PortType {
    PortKind kind = PortKind::none;
    std::string (*signature)() = nullptr;

    /// Appends its value, or the event that it holds.
    void (*put)(std::string& out, void* port) = nullptr;

    /// Reads its value. An event output sends that, and an event input holds it during `use`.
    void (*get)(Reader& in, void* port, const std::function<void()>& use) = nullptr;

    bool& (*has_value)(void* input) = nullptr;
    bool (*holds_event)(void* event_input) = nullptr;
    std::unique_ptr<Outlet> (*make_outlet)(std::vector<Message*>& sent, std::uint32_t) = nullptr;
    void (*put_sent)(std::string& out, const Message& message) = nullptr;
};

template <class T>
void hold_event(Reader& in, void* port, const std::function<void()>& use) {
    const T value = read<T>(in);
    in.finish();
    const T*& event = PortAccess::event(*static_cast<EventInput<T>*>(port));
    event = &value;
    try {
        use();
    } catch (...) {
        event = nullptr;
        throw;
    }
    event = nullptr;
}

template <greybox::detail::AnyPort P>
consteval PortType make_port_type() {
    using T = typename P::value_type;
    constexpr PortKind kind = greybox::detail::port_kind<P>;
    PortType type{kind, &signature<T>};
    if constexpr (kind == PortKind::event_output) {
        type.get = [](Reader& in, void* port, const std::function<void()>& /*use*/) {
            static_cast<P*>(port)->send(read<T>(in));
        };
        type.make_outlet = [](std::vector<Message*>& sent,
                              std::uint32_t index) -> std::unique_ptr<Outlet> {
            return std::make_unique<greybox::detail::OutletOf<T>>(sent, index);
        };
        type.put_sent = [](std::string& out, const Message& message) {
            put(out, greybox::detail::payload<T>(message));
        };
    } else {
        type.put = [](std::string& out, void* port) { put<T>(out, **static_cast<P*>(port)); };
    }
    if constexpr (kind == PortKind::event_input) {
        type.get = &hold_event<T>;
        type.holds_event = [](void* port) { return static_cast<bool>(*static_cast<P*>(port)); };
    } else if constexpr (kind != PortKind::event_output) {
        type.get = [](Reader& in, void* port, const std::function<void()>& /*use*/) {
            get(in, PortAccess::value(*static_cast<P*>(port)));
        };
    }
    if constexpr (kind == PortKind::input) {
        type.has_value = [](void* port) -> bool& {
            return PortAccess::has_value(*static_cast<P*>(port));
        };
    }
    return type;
}

template <greybox::detail::AnyPort P>
inline constexpr PortType port_type = make_port_type<P>();

struct PortRef {
    template <greybox::detail::AnyPort P>
    explicit PortRef(P& given) : type(&port_type<P>), port(&given) {}

    const PortType* type;
    void* port;
};

using PortRefs = std::vector<PortRef>;

inline void put_values(std::string& out, const PortRefs& ports, PortKind kind) {
    for (const auto& [type, port] : ports) {
        if (type->kind == kind) type->put(out, port);
    }
}

inline void get_values(Reader& in, const PortRefs& ports, PortKind kind) {
    for (const auto& [type, port] : ports) {
        if (type->kind == kind) type->get(in, port, nullptr);
    }
}

}  // namespace greybox::remote::detail
