#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <greybox/core/detail/stamp.hpp>
#include <greybox/core/detail/value.hpp>

namespace greybox::detail {

class Outlet;

/// One sent event. Its sender and all its receivers share it, and the last of them returns it to
/// its outlet, so a warm run allocates nothing.
struct Message {
    Outlet* outlet = nullptr;
    Stamp stamp;
    std::uint32_t holders = 0;
};

template <class T>
struct MessageOf : Message {
    T value;
};

template <class T>
const T& payload(const Message& message) {
    return static_cast<const MessageOf<T>&>(message).value;
}

/// Where the events of one output port are made and recycled.
class Outlet {
public:
    /// `sent` collects the messages of all the ports of one model, in sending order.
    Outlet(std::vector<Message*>& sent, std::uint32_t port) : sent_(&sent), port_(port) {}
    Outlet(const Outlet&) = delete;
    Outlet& operator=(const Outlet&) = delete;
    virtual ~Outlet() = default;

    /// The index of the port in its model.
    [[nodiscard]] std::uint32_t port() const { return port_; }

    [[nodiscard]] virtual bool same(const Message& a, const Message& b) const = 0;

    static void release(Message* message) {
        if (--message->holders == 0) message->outlet->returns_->push_back(message);
    }

    /// While its model steps on another thread, the messages that come back are kept apart.
    void lend() { returns_ = &parked_; }

    void take_back() {
        returns_ = &spare_;
        spare_.insert(spare_.end(), parked_.begin(), parked_.end());
        parked_.clear();
    }

protected:
    std::vector<Message*> spare_;
    std::vector<Message*>* sent_;

private:
    std::vector<Message*>* returns_ = &spare_;
    std::vector<Message*> parked_;
    std::uint32_t port_;
};

/// Thrown from inside a model that sends NaN. Whoever runs the model knows the port's name.
struct NanOutput {
    std::uint32_t port;
};

template <class T>
class OutletOf final : public Outlet {
public:
    using Outlet::Outlet;

    void send(const T& value) {
        if (has_nan(value)) throw NanOutput{port()};
        Message* message = nullptr;
        if (spare_.empty()) [[unlikely]] {
            message = make(value);
        } else {
            message = spare_.back();
            static_cast<MessageOf<T>*>(message)->value = value;
            spare_.pop_back();
        }
        message->holders = 1;
        sent_->push_back(message);
    }

    [[nodiscard]] bool same(const Message& a, const Message& b) const override {
        return identical(payload<T>(a), payload<T>(b));
    }

private:
    [[gnu::noinline]] Message* make(const T& value) {
        all_.push_back(std::make_unique<MessageOf<T>>(MessageOf<T>{{this, {}, 0}, value}));
        return all_.back().get();
    }

    std::vector<std::unique_ptr<MessageOf<T>>> all_;
};

}  // namespace greybox::detail
