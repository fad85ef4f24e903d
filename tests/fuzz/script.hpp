#pragma once

// What one party of a remote run receives, as one string that a fuzzer can change freely. Packets
// stand between separators. Each has a byte of flags and then its payload, and gets its numbers and
// its checksum when it is played.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <future>
#include <string>
#include <string_view>
#include <vector>

#include <fuzz/target.hpp>
#include <greybox/remote/broker.hpp>
#include <greybox/remote/detail/frame.hpp>
#include <greybox/remote/options.hpp>

namespace fuzz::wire {

namespace remote = greybox::remote;
using remote::detail::Frame;
using remote::detail::Signal;

inline constexpr std::string_view separator = "\xFE\xED";

/// The low three bits are the frame's signal.
enum Flag : unsigned { stranger = 8, misaddressed = 16, skips = 32, repeats = 64, unframed = 128 };

/// A Transport that never waits: after the script's last packet, its broker is lost.
class Player {
public:
    explicit Player(std::string_view script) : rest_(script) {}

    void subscribe(const std::string& /*pattern*/) {}
    void publish(const std::string& /*topic*/, std::string_view /*bytes*/) {}
    void flush() {}
    [[nodiscard]] std::size_t max_payload() const { return 128; }

    bool receive(remote::Packet& packet, std::chrono::milliseconds /*timeout*/) {
        if (rest_.empty()) throw greybox::Error("the script has ended");
        const unsigned flags = static_cast<unsigned char>(rest_[0]);
        const std::size_t end = std::min(rest_.find(separator, 1), rest_.size());
        const std::string_view payload = rest_.substr(1, end - 1);
        rest_.remove_prefix(std::min(end + separator.size(), rest_.size()));

        const auto is = [&](Flag flag) { return (flags & flag) != 0 ? 1U : 0U; };
        const Frame frame{static_cast<Signal>(flags % 8), 1 + is(stranger), is(misaddressed),
                          sent_ + is(skips) - is(repeats), payload};
        if (flags == unsigned(Signal::part) || flags == unsigned(Signal::last)) ++sent_;
        remote::detail::encode_frame(packet.bytes, frame);
        if (is(unframed)) packet.bytes = payload;
        packet.topic = "greybox.run.name.side.interaction.";
        packet.topic += payload.substr(0, 4);
        return true;
    }

private:
    std::string_view rest_;
    std::uint64_t sent_ = 0;
};

/// A Transport that writes the script of what it receives.
struct Recorder : remote::Broker::Connection {
    bool receive(remote::Packet& packet, std::chrono::milliseconds timeout) {
        if (!Connection::receive(packet, timeout)) return false;
        const Frame frame = remote::detail::decode_frame(packet.bytes);
        // How many of the others come depends on the threads.
        if (frame.signal < Signal::part || frame.signal == Signal::beat) return true;
        *script += static_cast<char>(frame.signal);
        *script += frame.payload;
        *script += separator;
        return true;
    }

    std::string* script;
};

/// Runs two parties for real, and adds what each received as a sample, after the byte that says
/// which party it is for.
inline void record(std::vector<std::string>& samples, char served_role,
                   const std::function<void(Recorder)>& serve, char host_role,
                   const std::function<void(Recorder)>& host) {
    const remote::Broker broker{160};
    std::string served{served_role, static_cast<char>(Signal::seek)};
    std::string hosted{host_role, static_cast<char>(Signal::offer)};
    served += separator;
    remote::detail::put_number<std::int64_t>(hosted, 10'000);
    hosted += separator;
    auto other = std::async(std::launch::async, serve, Recorder{broker.connect(), &served});
    host(Recorder{broker.connect(), &hosted});
    other.get();
    samples.push_back(served);
    samples.push_back(hosted);
}

inline bool completes(const std::function<void()>& party) {
    return attempt([&] { return party(), true; }).has_value();
}

inline std::vector<std::string> words() {
    std::vector<std::string> words{std::string(separator), "GB\1", "GB\2"};
    for (const char flags : {'\0', '\1', '\2', '\3', '\4', '\5', '\6', '\x09', '\x0C', '\x44'}) {
        words.push_back(std::string(separator) + flags);
    }
    for (const std::uint32_t number : {0U, 1U, ~0U, ~0U >> 1U}) {
        remote::detail::put_number(words.emplace_back(), number);
    }
    for (const std::uint64_t number :
         {0ULL, 1ULL, ~0ULL, ~0ULL >> 1U, (~0ULL >> 1U) - 1, ~0ULL >> 2U, 0x7FF8ULL << 48U}) {
        remote::detail::put_number(words.emplace_back(), number);
    }
    return words;
}

}  // namespace fuzz::wire
