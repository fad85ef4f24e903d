#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/remote/topic.hpp>
#include <greybox/remote/transport.hpp>

namespace greybox::remote {

/// A broker within the process, among any threads. Its copies and its connections share it.
class Broker {
    struct Mailbox {
        std::string pattern;
        std::deque<Packet> packets;
        std::condition_variable filled;
    };

    struct Shared {
        std::size_t max_payload = 0;
        std::mutex mutex;
        std::vector<std::weak_ptr<Mailbox>> mailboxes;
    };

public:
    /// A Transport.
    class Connection {
    public:
        void subscribe(const std::string& pattern) {
            const std::lock_guard lock(shared_->mutex);
            own_ = std::make_shared<Mailbox>();
            own_->pattern = pattern;
            std::erase_if(shared_->mailboxes, [](const auto& other) { return other.expired(); });
            shared_->mailboxes.push_back(own_);
        }

        void publish(const std::string& topic, std::string_view bytes) {
            if (bytes.size() > max_payload()) {
                greybox::detail::fail("a packet of {} bytes is above the broker's limit of {}",
                                      bytes.size(), max_payload());
            }
            const std::lock_guard lock(shared_->mutex);
            for (const auto& entry : shared_->mailboxes) {
                const auto mailbox = entry.lock();
                if (!mailbox || !matches(mailbox->pattern, topic)) continue;
                mailbox->packets.push_back({topic, std::string(bytes)});
                mailbox->filled.notify_one();
            }
        }

        void flush() {}

        bool receive(Packet& packet, std::chrono::milliseconds timeout) {
            if (!own_) greybox::detail::fail("a connection must subscribe before it receives");
            std::unique_lock lock(shared_->mutex);
            const auto any = [this] { return !own_->packets.empty(); };
            if (!own_->filled.wait_for(lock, timeout, any)) return false;
            packet = std::move(own_->packets.front());
            own_->packets.pop_front();
            return true;
        }

        [[nodiscard]] std::size_t max_payload() const { return shared_->max_payload; }

    private:
        friend Broker;
        explicit Connection(std::shared_ptr<Shared> shared) : shared_(std::move(shared)) {}

        std::shared_ptr<Shared> shared_;
        std::shared_ptr<Mailbox> own_;
    };

    explicit Broker(std::size_t max_payload = std::size_t{1} << 20U) {
        shared_->max_payload = max_payload;
    }

    [[nodiscard]] Connection connect() const { return Connection(shared_); }

private:
    std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

}  // namespace greybox::remote
