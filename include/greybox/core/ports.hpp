#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

#include <greybox/core/detail/message.hpp>
#include <greybox/core/error.hpp>

namespace greybox {
namespace detail {
struct PortAccess;
}

/// A sampled input. During a step it holds the latest value stamped at or before the step's start.
/// One that is given a default may be left unconnected.
template <std::copyable T>
class Input {
public:
    using value_type = T;

    constexpr Input() = default;
    constexpr Input(T default_value) : value_(std::move(default_value)), has_value_(true) {}

    constexpr const T& operator*() const { return value_; }
    constexpr const T* operator->() const { return &value_; }
    constexpr operator const T&() const { return value_; }

private:
    friend detail::PortAccess;
    T value_ = detail::blank<T>();
    bool has_value_ = false;
};

/// A sampled output. What it holds when a step ends is stamped with that time.
template <std::copyable T>
class Output {
public:
    using value_type = T;

    constexpr Output() = default;
    constexpr Output(T initial) : value_(std::move(initial)) {}

    template <class U = T>
        requires(!std::same_as<std::remove_cvref_t<U>, Output> && std::is_assignable_v<T&, U>)
    constexpr Output& operator=(U&& value) {
        value_ = std::forward<U>(value);
        return *this;
    }

    constexpr Output& operator+=(const T& value) {
        value_ += value;
        return *this;
    }

    constexpr Output& operator-=(const T& value) {
        value_ -= value;
        return *this;
    }

    constexpr T& operator*() { return value_; }
    constexpr const T& operator*() const { return value_; }
    constexpr T* operator->() { return &value_; }
    constexpr const T* operator->() const { return &value_; }
    constexpr operator const T&() const { return value_; }

private:
    T value_ = detail::blank<T>();
};

/// An event input. The model's `on_event` is called once for each event, and during that call the
/// port that the event came to is true and holds its value.
template <std::copyable T>
class EventInput {
public:
    using value_type = T;

    constexpr explicit operator bool() const { return event_ != nullptr; }

    constexpr const T& operator*() const {
        if (event_ == nullptr) {
            detail::fail("an event input was read while it held no event; test it with `if` first");
        }
        return *event_;
    }

    constexpr const T* operator->() const { return &**this; }

private:
    friend detail::PortAccess;
    const T* event_ = nullptr;
};

/// An event output. An event sent from `step` is stamped with the time at which that step ends,
/// and one sent from `on_event` is a reply in the same instant.
template <std::copyable T>
class EventOutput {
public:
    using value_type = T;

    // A copy is wired to nothing, so that a copy of a model can be stepped for a trial.
    constexpr EventOutput() = default;
    constexpr EventOutput(const EventOutput& /*other*/) noexcept {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it changes nothing
    constexpr EventOutput& operator=(const EventOutput& /*other*/) noexcept { return *this; }
    ~EventOutput() = default;

    /// Outside a console nobody listens, and the event is dropped.
    void send(const T& value) const {
        if (outlet_ != nullptr) outlet_->send(value);
    }

private:
    friend detail::PortAccess;
    detail::OutletOf<T>* outlet_ = nullptr;
};

namespace detail {

enum class PortKind : unsigned char { none, input, output, event_input, event_output };

template <class P>
inline constexpr PortKind port_kind = PortKind::none;
template <class T>
inline constexpr PortKind port_kind<Input<T>> = PortKind::input;
template <class T>
inline constexpr PortKind port_kind<Output<T>> = PortKind::output;
template <class T>
inline constexpr PortKind port_kind<EventInput<T>> = PortKind::event_input;
template <class T>
inline constexpr PortKind port_kind<EventOutput<T>> = PortKind::event_output;

template <class P>
concept AnyPort = port_kind<P> != PortKind::none;

/// The side of the ports that only the library uses.
struct PortAccess {
    template <class T>
    static T& value(Input<T>& port) {
        return port.value_;
    }
    template <class T>
    static T& value(Output<T>& port) {
        return *port;
    }
    template <class T>
    static bool& has_value(Input<T>& port) {
        return port.has_value_;
    }
    template <class T>
    static const T*& event(EventInput<T>& port) {
        return port.event_;
    }
    template <class T>
    static OutletOf<T>*& outlet(EventOutput<T>& port) {
        return port.outlet_;
    }
};

}  // namespace detail
}  // namespace greybox
