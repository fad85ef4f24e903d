#pragma once

// The host's end of a channel: it finds the served side, and makes requests of it.

#include <algorithm>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include <greybox/remote/detail/channel.hpp>
#include <greybox/remote/detail/messages.hpp>

namespace greybox::remote::detail {

/// Tells the served side that the host lives, from a thread of its own, so that the host may pause.
class Pulse {
public:
    Pulse(Channel& channel, milliseconds interval) {
        try {
            thread_ = std::thread([this, &channel, interval] { beat(channel, interval); });
        } catch (const std::system_error& error) {
            fail("a stand-in cannot start its thread: {}", error.what());
        }
    }
    Pulse(const Pulse&) = delete;
    Pulse& operator=(const Pulse&) = delete;

    ~Pulse() {
        {
            const std::lock_guard lock(mutex_);
            done_ = true;
        }
        wake_.notify_one();
        thread_.join();
    }

private:
    void beat(Channel& channel, milliseconds interval) noexcept {
        std::unique_lock lock(mutex_);
        try {
            while (!wake_.wait_for(lock, interval, [this] { return done_; })) {
                channel.post(Signal::beat, channel.peer());
            }
        } catch (...) {  // the host's next request meets the same fault, and reports it
        }
    }

    std::mutex mutex_;
    std::condition_variable wake_;
    bool done_ = false;
    std::thread thread_;
};

class Caller {
public:
    /// Returns once the served side has appeared.
    Caller(std::unique_ptr<AnyTransport> transport, std::string_view name, const Options& options)
        : channel_(std::move(transport), Side::host, name, options),
          timeout_(options.reply_timeout),
          pulse_(channel_, channel_.guard([&] { return seek(options.join_timeout); })) {}

    /// The first request. `use` is given a Reader of the reply.
    template <class Use>
    void greet(const Hello& hello, Use&& use) {
        exchange("orchestration.join", encode(hello), use);
    }

    /// A command that rides with the next request.
    void defer(Command command) { commands_.push_back(std::move(command)); }

    [[nodiscard]] std::size_t deferred() const { return commands_.size(); }
    [[nodiscard]] bool broken() const { return channel_.broken(); }

    /// Throws what the served model threw, or else the error that ended the channel.
    template <class Use>
    void ask(std::string_view path, Command command, Use&& use) {
        defer(std::move(command));
        request_.clear();
        put(request_, commands_);
        commands_.clear();
        exchange(path, request_, use);
    }

private:
    /// Gives the interval at which the served side wants a sign of life.
    milliseconds seek(milliseconds timeout) {
        channel_.post(Signal::seek, 0);
        for (Patience patience(timeout); !patience.over();) {
            const auto frame = channel_.poll(patience);
            if (!frame) continue;
            if (frame->signal == Signal::refuse) fail_taken();
            if (frame->signal != Signal::offer) continue;
            channel_.bind(frame->from);
            return std::clamp(milliseconds{decode<std::int64_t>(frame->payload) / 4},
                              milliseconds{1}, milliseconds{10'000});
        }
        fail(
            "it has not joined within {} s; serve it under this name and run on the same broker, "
            "or raise Options::join_timeout",
            Patience(timeout).seconds());
    }

    [[noreturn]] static void fail_taken() {
        fail("it already has a host; give each run its own Options::run");
    }

    template <class Use>
    void exchange(std::string_view path, std::string_view request, Use& use) {
        const Reply reply = round_trip(path, request);
        if (reply.failed) throw Error(std::string(reply.body));
        try {
            Reader in(reply.body);
            use(in);
            in.finish();
        } catch (const Broken& error) {
            channel_.give_up(error.what());
        }
    }

    Reply round_trip(std::string_view path, std::string_view request) {
        return channel_.guard([&] {
            channel_.send(path, request);
            await();
            return decode_reply(channel_.message());
        });
    }

    void await() {
        Patience patience(timeout_);
        while (!patience.over()) {
            const auto frame = channel_.poll(patience);
            if (!frame) continue;
            if (frame->from != channel_.peer()) {
                if (frame->signal == Signal::offer) channel_.post(Signal::refuse, frame->from);
                continue;
            }
            if (frame->signal == Signal::refuse) fail_taken();
            if (frame->signal == Signal::leave) fail("it has left: {}", frame->payload);
            if (channel_.accept(*frame)) return;
            if (frame->signal == Signal::part) patience.renew();
        }
        fail(
            "it has not replied within {} s; it has died or stalled, or needs a longer "
            "Options::reply_timeout",
            patience.seconds());
    }

    Channel channel_;
    milliseconds timeout_;
    std::vector<Command> commands_;
    std::string request_;
    Pulse pulse_;  // last, so that it ends before the channel
};

}  // namespace greybox::remote::detail
