#pragma once

// The served end of a channel: it waits for a host, and answers it until it leaves.

#include <cstdint>
#include <exception>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/remote/detail/channel.hpp>
#include <greybox/remote/detail/messages.hpp>

namespace greybox::remote::detail {

/// What is served. Each function appends its result to `out`.
struct Service {
    Service() = default;
    Service(const Service&) = delete;
    Service& operator=(const Service&) = delete;
    virtual ~Service() = default;

    /// Throwing refuses the host.
    virtual void greet(const Hello& hello, std::string& out) = 0;

    /// Throwing `Broken` ends the channel. Any other exception is passed to the host.
    virtual void perform(std::span<const Command> commands, std::string& out) = 0;
};

/// The text of the exception that is being handled. It lets `Broken` pass.
inline std::string caught_text() {
    try {
        throw;
    } catch (const Broken&) {
        throw;
    } catch (const std::exception& error) {
        return error.what();
    } catch (...) {
        return "it threw something other than a std::exception";
    }
}

class Callee {
public:
    Callee(std::unique_ptr<AnyTransport> transport, std::string_view name, Options options)
        : options_(std::move(options)),
          channel_(std::move(transport), Side::served, name, options_) {}

    /// Returns when the host leaves in good order.
    void serve(Service& service) {
        channel_.guard([&] {
            offer(true);
            offer(false);
            for (bool first = true; await(); first = false) {
                reply_.assign(1, '\0');
                if (first) {
                    greet(service);
                } else {
                    perform(service);
                }
                channel_.send(reply_path(), reply_);
            }
        });
    }

private:
    void offer(bool to_rivals) {
        channel_.post(Signal::offer, 0, encode<std::int64_t>(options_.host_timeout.count()),
                      to_rivals);
    }

    void greet(Service& service) {
        const Hello hello = decode_hello(channel_.message());
        if (hello.ticks_per_second != Time::ticks_per_second) {
            fail(
                "the host has {} ticks a second, and the served side {}; build both with one "
                "GREYBOX_TICKS_PER_SECOND",
                hello.ticks_per_second, Time::ticks_per_second);
        }
        service.greet(hello, reply_);
    }

    void perform(Service& service) {
        try {
            service.perform(decode_request(channel_.message()), reply_);
        } catch (...) {
            reply_ = '\1' + caught_text();
        }
    }

    /// What an interaction brings back is a provision.
    [[nodiscard]] std::string reply_path() const {
        const std::string_view path = channel_.path();
        std::string_view rest = path;
        if (next_token(rest) != "interaction") return std::string(path);
        return rest.empty() ? "provision" : "provision." + std::string(rest);
    }

    /// False if the host has left.
    bool await() {
        Patience patience(joined() ? options_.host_timeout : options_.join_timeout);
        while (!patience.over()) {
            const auto frame = channel_.poll(patience);
            if (!frame) continue;
            if (!joined() && is_request(*frame)) {
                channel_.bind(frame->from);
                patience = Patience(options_.host_timeout);
            }
            if (frame->from != channel_.peer()) {
                meet_stranger(*frame);
                continue;
            }
            patience.renew();
            if (frame->signal == Signal::leave && !frame->payload.empty()) {
                fail("it has given up on this side: {}", frame->payload);
            }
            if (channel_.accept(*frame)) return true;
            if (frame->signal == Signal::leave) return false;
        }
        if (joined()) {
            fail("it has given no sign of life for {} s, which is Options::host_timeout",
                 patience.seconds());
        }
        fail(
            "it has not joined within {} s; start it with this name and run on the same broker, or "
            "raise Options::join_timeout",
            patience.seconds());
    }

    void meet_stranger(const Frame& frame) {
        if (frame.signal == Signal::offer) {
            channel_.post(Signal::refuse, frame.from, "", true);
        } else if (joined()) {
            if (frame.signal == Signal::seek || is_request(frame)) {
                channel_.post(Signal::refuse, frame.from);
            }
        } else if (frame.signal == Signal::seek) {
            offer(false);
        } else if (frame.signal == Signal::refuse) {
            fail("another process already serves this name; give each its own name or run");
        }
    }

    static bool is_request(const Frame& frame) {
        return frame.signal == Signal::part || frame.signal == Signal::last;
    }

    [[nodiscard]] bool joined() const { return channel_.peer() != 0; }

    Options options_;
    Channel channel_;
    std::string reply_;
};

}  // namespace greybox::remote::detail
