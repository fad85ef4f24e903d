#pragma once

// Whole messages between two parties, in order or with an error, on a transport that promises less.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/remote/detail/frame.hpp>
#include <greybox/remote/options.hpp>
#include <greybox/remote/topic.hpp>
#include <greybox/remote/transport.hpp>

namespace greybox::remote::detail {

using std::chrono::milliseconds;

struct AnyTransport {
    AnyTransport() = default;
    AnyTransport(const AnyTransport&) = delete;
    AnyTransport& operator=(const AnyTransport&) = delete;
    virtual ~AnyTransport() = default;

    virtual void subscribe(const std::string& pattern) = 0;
    virtual void publish(const std::string& topic, std::string_view bytes) = 0;
    virtual void flush() = 0;
    virtual bool receive(Packet& packet, milliseconds timeout) = 0;
    virtual std::size_t max_payload() = 0;
};

template <Transport T>
std::unique_ptr<AnyTransport> erase(T transport) {
    struct Erased final : AnyTransport {
        explicit Erased(T&& given) : held(std::move(given)) {}
        void subscribe(const std::string& pattern) override { held.subscribe(pattern); }
        void publish(const std::string& topic, std::string_view bytes) override {
            held.publish(topic, bytes);
        }
        void flush() override { held.flush(); }
        bool receive(Packet& packet, milliseconds timeout) override {
            return held.receive(packet, timeout);
        }
        std::size_t max_payload() override { return held.max_payload(); }
        T held;
    };
    return std::make_unique<Erased>(std::move(transport));
}

/// A timeout that is spent in slices. A slice counts for no more than its length, so a process that
/// was itself suspended does not blame the other side as soon as it wakes.
class Patience {
public:
    explicit Patience(milliseconds timeout)
        : seconds_(std::chrono::duration<double>(timeout).count()),
          slice_(std::clamp(timeout / 4, milliseconds{1}, milliseconds{250})) {}

    bool receive(AnyTransport& transport, Packet& packet) {
        const auto before = std::chrono::steady_clock::now();
        const bool any = transport.receive(packet, slice_);
        spent_ += std::min<Seconds>(std::chrono::steady_clock::now() - before, slice_).count();
        return any;
    }

    void renew() { spent_ = 0; }
    [[nodiscard]] bool over() const { return spent_ >= seconds_; }
    [[nodiscard]] double seconds() const { return seconds_; }

private:
    using Seconds = std::chrono::duration<double>;

    double seconds_;
    double spent_ = 0;
    milliseconds slice_;
};

enum class Side : unsigned char { host, served };

/// One end. Only `post` and `send` may be called by two threads at once.
class Channel {
public:
    /// Brokers limit the length of a topic: NATS to 4 kB, with the rest of its line.
    static constexpr std::size_t longest_half_topic = 1024;

    Channel(std::unique_ptr<AnyTransport> transport, Side side, std::string_view name,
            const Options& options)
        : transport_(std::move(transport)),
          side_(side),
          title_(fmt::format("{}'{}' of run '{}'", side == Side::host ? "" : "the host of ", name,
                             options.run)),
          prefix_(fmt::format("greybox.{}.{}.", escaped(options.run), escaped(name))),
          max_payload_(transport_->max_payload()) {
        if (std::min({options.join_timeout, options.reply_timeout, options.host_timeout}) <=
            milliseconds{0}) {
            fail("each timeout in remote::Options must be at least a millisecond");
        }
        if (prefix_.size() > longest_half_topic) {
            fail("the names of '{}' and of its run are too long for a topic; shorten them", name);
        }
        if (max_payload_ < 2 * header_size) {
            fail("the transport's packets hold {} bytes, and must hold {} at least", max_payload_,
                 2 * header_size);
        }
        std::random_device random;
        self_ = std::uniform_int_distribution<std::uint64_t>{1}(random);
        transport_->subscribe(topic_for(side, ">"));
    }

    Channel(const Channel&) = delete;
    Channel& operator=(const Channel&) = delete;

    ~Channel() {
        if (!broken()) say_goodbye("");
        try {
            transport_->flush();
        } catch (...) {  // the broker is gone, and the other side knows that too
        }
    }

    [[nodiscard]] std::uint64_t self() const { return self_; }
    [[nodiscard]] std::uint64_t peer() const { return peer_; }
    [[nodiscard]] bool broken() const { return !error_.empty(); }

    void bind(std::uint64_t peer) { peer_ = peer; }

    /// Ends the channel, and tells the other side why. Every later use throws the same error.
    [[noreturn]] void give_up(std::string_view problem) {
        if (!broken()) {
            error_ = fmt::format("{}: {}", title_, problem);
            say_goodbye(problem);
        }
        throw Error(error_);
    }

    /// Calls `action`, and gives up if that throws.
    template <class Action>
    decltype(auto) guard(Action&& action) {
        if (broken()) throw Error(error_);
        try {
            return action();
        } catch (const std::exception& error) {
            give_up(error.what());
        }
    }

    /// One frame outside any message, to the other side or to rivals on this one.
    void post(Signal signal, std::uint64_t to, std::string_view payload = "", bool rivals = false) {
        constexpr std::string_view names[] = {"seek", "offer", "refuse", "", "", "beat", "leave"};
        const auto path = fmt::format("orchestration.{}", names[static_cast<std::size_t>(signal)]);
        const std::lock_guard lock(sending_);
        encode_frame(out_, {signal, self_, to, sent_, payload.substr(0, room())});
        transport_->publish(topic_for(rivals ? side_ : other_side(), path), out_);
    }

    /// `path` ends the topic. It is for those who watch the broker, and may be cut to its group.
    void send(std::string_view path, std::string_view message) {
        if (path.size() > longest_half_topic) path = next_token(path);
        const std::string topic = topic_for(other_side(), path);
        const std::lock_guard lock(sending_);
        do {
            const std::string_view piece = message.substr(0, room());
            message.remove_prefix(piece.size());
            const Signal signal = message.empty() ? Signal::last : Signal::part;
            encode_frame(out_, {signal, self_, peer_, sent_++, piece});
            transport_->publish(topic, out_);
        } while (!message.empty());
    }

    /// The next frame for this party, if one comes within a slice. It holds until the next call.
    std::optional<Frame> poll(Patience& patience) {
        if (!patience.receive(*transport_, packet_)) return std::nullopt;
        // A stranger with another version must not end a run that is under way.
        if (peer_ != 0 && of_other_version(packet_.bytes)) return std::nullopt;
        const Frame frame = decode_frame(packet_.bytes);
        if (frame.from == self_ || (frame.to != 0 && frame.to != self_)) return std::nullopt;
        return frame;
    }

    /// Takes a frame of the peer. True if it completes `message()`.
    bool accept(const Frame& frame) {
        if (frame.sequence > received_) {
            fail("the transport lost {} of its packets", frame.sequence - received_);
        }
        const bool data = frame.signal == Signal::part || frame.signal == Signal::last;
        if (!data || frame.sequence < received_) return false;
        ++received_;
        if (complete_) message_.clear();
        message_ += frame.payload;
        complete_ = frame.signal == Signal::last;
        return complete_;
    }

    [[nodiscard]] std::string_view message() const { return message_; }

    /// The `path` that the latest frame was sent with.
    [[nodiscard]] std::string_view path() const {
        std::string_view rest = packet_.topic;
        for (int i = 0; i < 4; ++i) next_token(rest);
        return rest;
    }

private:
    [[nodiscard]] Side other_side() const {
        return side_ == Side::host ? Side::served : Side::host;
    }

    [[nodiscard]] std::size_t room() const { return max_payload_ - header_size; }

    [[nodiscard]] std::string topic_for(Side reader, std::string_view path) const {
        std::string topic = prefix_;
        topic += reader == Side::host ? "host." : "served.";
        topic += path;
        return topic;
    }

    void say_goodbye(std::string_view problem) noexcept {
        try {
            post(Signal::leave, peer_, problem);
        } catch (...) {  // the other side's own timeout ends it
        }
    }

    std::unique_ptr<AnyTransport> transport_;
    Side side_;
    std::string title_;  // of the other side
    std::string prefix_;
    std::size_t max_payload_;
    std::uint64_t self_ = 0;
    std::uint64_t peer_ = 0;
    std::string error_;

    std::mutex sending_;
    std::string out_;
    std::uint64_t sent_ = 0;

    Packet packet_;
    std::string message_;
    std::uint64_t received_ = 0;
    bool complete_ = false;
};

}  // namespace greybox::remote::detail
