#pragma once

#include <string_view>
#include <typeinfo>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox::layer {

/// What a subscriber is shown. It refers to the sender's own value, and holds only during the call.
class Message {
public:
    template <class T>
    Message(std::string_view topic, Time time, std::string_view sender, const T& value)
        : topic_(topic), sender_(sender), time_(time), value_(&value), type_(&typeid(T)) {}

    [[nodiscard]] std::string_view topic() const { return topic_; }
    [[nodiscard]] Time time() const { return time_; }

    /// The instance that published it, or that answered the call.
    [[nodiscard]] std::string_view sender() const { return sender_; }

    template <class T>
    [[nodiscard]] bool holds() const {
        return *type_ == typeid(T);
    }

    template <class T>
    [[nodiscard]] const T& as() const {
        if (!holds<T>()) {
            greybox::detail::fail("{}: its value has another type; test it with holds() first",
                                  topic_);
        }
        return *static_cast<const T*>(value_);
    }

private:
    std::string_view topic_;
    std::string_view sender_;
    Time time_;
    const void* value_;
    const std::type_info* type_;
};

}  // namespace greybox::layer
