#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include <greybox/nats/detail/connect.hpp>
#include <greybox/remote/transport.hpp>

namespace greybox::nats {

/// A remote::Transport on a NATS server. Each stand-in and each `serve` takes one of its own.
class Connection {
public:
    explicit Connection(const Options& options = {})
        : address_(detail::address_of(options.url)),
          timeout_(detail::milliseconds_of(options)),
          connection_(detail::connect(options, address_)),
          max_payload_(std::clamp<std::int64_t>(natsConnection_GetMaxPayload(connection_.get()), 0,
                                                std::int64_t{1} << 30U)) {}

    void subscribe(const std::string& pattern) {
        const detail::NoSigpipe guard;
        natsSubscription* subscription = nullptr;
        check(natsConnection_SubscribeSync(&subscription, connection_.get(), checked(pattern)));
        subscription_.reset(subscription);
        // With a limit, nats.c would drop what exceeds it.
        check(natsSubscription_SetPendingLimits(subscription, -1, -1));
        flush();
    }

    void publish(const std::string& topic, std::string_view bytes) {
        if (bytes.size() > max_payload()) check(NATS_MAX_PAYLOAD);
        const detail::NoSigpipe guard;
        check(natsConnection_Publish(connection_.get(), checked(topic), bytes.data(),
                                     static_cast<int>(bytes.size())));
    }

    void flush() {
        const detail::NoSigpipe guard;
        check(natsConnection_FlushTimeout(connection_.get(), timeout_));
        check_permissions();
    }

    bool receive(remote::Packet& packet, std::chrono::milliseconds timeout) {
        if (!subscription_) detail::fail("a connection must subscribe before it receives");
        natsMsg* raw = nullptr;
        const natsStatus status =
            natsSubscription_NextMsg(&raw, subscription_.get(), timeout.count());
        if (status == NATS_TIMEOUT) {
            check_permissions();
            return false;
        }
        check(status);
        const std::unique_ptr<natsMsg, decltype(&natsMsg_Destroy)> message(raw, natsMsg_Destroy);
        packet.topic = natsMsg_GetSubject(raw);
        packet.bytes = std::string_view(natsMsg_GetData(raw),
                                        static_cast<std::size_t>(natsMsg_GetDataLength(raw)));
        return true;
    }

    [[nodiscard]] std::size_t max_payload() const { return static_cast<std::size_t>(max_payload_); }

private:
    /// The server would cut a subject at a space.
    static const char* checked(const std::string& topic) {
        if (std::any_of(topic.begin(), topic.end(), [](unsigned char c) { return c <= ' '; })) {
            detail::fail("the topic '{}' holds white space, which a NATS subject cannot", topic);
        }
        return topic.c_str();
    }

    void check(natsStatus status) const {
        if (status == NATS_OK) return;
        if (natsConnection_IsClosed(connection_.get())) {
            detail::fail("the connection to the NATS server at {} is lost", address_);
        }
        detail::fail("the NATS server at {} failed: {}", address_, detail::describe(status));
    }

    /// The server tells of a forbidden subject only afterwards, and stays connected.
    void check_permissions() const {
        const char* text = nullptr;
        if (natsConnection_GetLastError(connection_.get(), &text) == NATS_NOT_PERMITTED) {
            detail::fail(
                "the NATS server at {} does not permit this user a subject; a run publishes and "
                "subscribes below greybox.RUN",
                address_);
        }
    }

    std::string address_;
    std::int64_t timeout_;
    detail::Handle connection_;
    std::int64_t max_payload_;
    std::unique_ptr<natsSubscription, detail::Deleter<natsSubscription_Destroy>> subscription_;
};

}  // namespace greybox::nats
