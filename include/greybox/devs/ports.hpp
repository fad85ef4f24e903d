#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <utility>

#include <greybox/devs/detail/post.hpp>

namespace greybox::devs {
namespace detail {
struct Access;
}

/// An input port. In an external or confluent transition it is the bag of messages that came to it,
/// in the order of their senders in the model, and then of sending. They last for that transition.
template <std::move_constructible T>
class In {
public:
    using value_type = T;

    class Iterator {
    public:
        using value_type = T;
        using difference_type = std::ptrdiff_t;
        using pointer = const T*;
        using reference = const T&;
        using iterator_category = std::forward_iterator_tag;

        Iterator() = default;
        Iterator(const detail::Envelope* before, std::uint32_t left)
            : before_(before), left_(left) {}

        const T& operator*() const {
            return static_cast<const detail::EnvelopeOf<T>*>(before_->next)->value();
        }
        const T* operator->() const { return &**this; }

        Iterator& operator++() {
            before_ = before_->next;
            --left_;
            return *this;
        }
        Iterator operator++(int) { return std::exchange(*this, std::next(*this)); }
        bool operator==(const Iterator& other) const { return left_ == other.left_; }

    private:
        const detail::Envelope* before_ = nullptr;
        std::uint32_t left_ = 0;
    };

    [[nodiscard]] Iterator begin() const { return {bag_.last, bag_.count}; }
    [[nodiscard]] Iterator end() const { return {}; }
    [[nodiscard]] std::size_t size() const { return bag_.count; }
    [[nodiscard]] bool empty() const { return bag_.count == 0; }

    [[nodiscard]] const T& front() const {
        if (empty()) detail::fail("front() of an empty bag; test it with empty() first");
        return *begin();
    }

    [[nodiscard]] const T& back() const {
        if (empty()) detail::fail("back() of an empty bag; test it with empty() first");
        return static_cast<const detail::EnvelopeOf<T>*>(bag_.last)->value();
    }

private:
    friend detail::Access;
    mutable detail::BagBase bag_;
};

/// An output port. Outside a simulator, and in a copy of a model, what is sent is dropped.
template <std::move_constructible T>
class Out {
public:
    using value_type = T;

    /// Only from the model's `output`, as often as it likes.
    [[gnu::always_inline]] void send(const T& value) const { dispatch(value); }
    [[gnu::always_inline]] void send(T&& value) const { dispatch(std::move(value)); }

private:
    friend detail::Access;

    template <class U>
    [[gnu::always_inline]] void dispatch(U&& value) const {
        if (route_.post == nullptr) return;
        if (!route_.post->sending)
            detail::fail("messages are sent from output(), not from a transition");
        route_.post->deliver<T>(route_.first, route_.count, std::forward<U>(value));
    }

    mutable detail::Route route_;
};

namespace detail {

template <class P>
inline constexpr bool is_in = false;
template <class T>
inline constexpr bool is_in<In<T>> = true;

template <class P>
inline constexpr bool is_out = false;
template <class T>
inline constexpr bool is_out<Out<T>> = true;

template <class P>
concept AnyPort = is_in<P> || is_out<P>;

/// One port, whatever it carries.
struct PortRef {
    BagBase* bag = nullptr;
    Route* route = nullptr;

    /// While a model is being wired, this is the port's number.
    [[nodiscard]] std::uint32_t& number() const {
        return bag != nullptr ? bag->owner : route->first;
    }

    friend bool operator==(const PortRef&, const PortRef&) = default;
};

/// The side of the ports that only the library uses.
struct Access {
    template <class T>
    static BagBase& bag(const In<T>& port) {
        return port.bag_;
    }
    template <class T>
    static PortRef ref(const In<T>& port) {
        return {&port.bag_, nullptr};
    }
    template <class T>
    static PortRef ref(const Out<T>& port) {
        return {nullptr, &port.route_};
    }
};

}  // namespace detail
}  // namespace greybox::devs
