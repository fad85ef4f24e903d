#pragma once

// The other side of a run on a thread, and a transport that misbehaves.

#include <chrono>
#include <exception>
#include <functional>
#include <future>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/remote/broker.hpp>
#include <greybox/remote/options.hpp>

namespace parties {

/// What `action` throws, or "" if it returns.
inline std::string error_of(const std::function<void()>& action) {
    try {
        action();
        return "";
    } catch (const std::exception& error) {
        return error.what();
    }
}

/// Its `get` waits for the action, and so does its destructor.
inline std::future<std::string> party(std::function<void()> action) {
    return std::async(std::launch::async, error_of, std::move(action));
}

/// No test waits for these unless it fails.
inline greybox::remote::Options patient(std::string run = "test") {
    constexpr std::chrono::seconds limit{20};
    return {std::move(run), limit, limit, limit};
}

/// Publishes what `tamper` makes of each packet: none, itself, or others.
struct Tampered : greybox::remote::Broker::Connection {
    using Packets = std::vector<std::string>;

    void publish(const std::string& topic, std::string_view bytes) {
        for (const std::string& packet : tamper(topic, std::string(bytes))) {
            Connection::publish(topic, packet);
        }
    }

    std::function<Packets(const std::string& topic, std::string bytes)> tamper;
};

}  // namespace parties
