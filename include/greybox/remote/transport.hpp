#pragma once

// What a connection to a broker must do. It may lose, repeat or damage a packet, which greybox
// then finds out, but it keeps the order of what one connection publishes.
//
//   void subscribe(pattern)        once; in effect when it returns
//   void publish(topic, bytes)     sends without waiting for more
//   void flush()                   returns once the broker has all that was published
//   bool receive(packet, timeout)  false if nothing came in time
//   std::size_t max_payload()      the most bytes that one packet holds
//
// Each throws if the broker is lost. One thread may publish while another receives.

#include <chrono>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>

namespace greybox::remote {

struct Packet {
    std::string topic;
    std::string bytes;
};

template <class T>
concept Transport = std::move_constructible<T> &&
                    requires(T& transport, const std::string& topic, std::string_view bytes,
                             Packet& packet, std::chrono::milliseconds timeout) {
                        transport.subscribe(topic);
                        transport.publish(topic, bytes);
                        transport.flush();
                        { transport.receive(packet, timeout) } -> std::same_as<bool>;
                        { transport.max_payload() } -> std::convertible_to<std::size_t>;
                    };

}  // namespace greybox::remote
