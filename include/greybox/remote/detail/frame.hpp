#pragma once

// The bytes of one packet.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include <greybox/core/detail/crc32.hpp>
#include <greybox/remote/detail/bytes.hpp>

namespace greybox::remote::detail {

using greybox::detail::crc32;

inline constexpr std::string_view magic = "GB";
inline constexpr std::uint8_t wire_version = 1;
inline constexpr std::size_t header_size = 32;

enum class Signal : std::uint8_t { seek, offer, refuse, part, last, beat, leave };

struct Frame {
    Signal signal = Signal::seek;
    std::uint64_t from = 0;
    std::uint64_t to = 0;        // zero for whoever listens
    std::uint64_t sequence = 0;  // how many `part` and `last` frames its sender sent before
    std::string_view payload{};
};

inline void encode_frame(std::string& out, const Frame& frame) {
    out = magic;
    put_number(out, wire_version);
    put_number(out, static_cast<std::uint8_t>(frame.signal));
    for (const std::uint64_t number : {frame.from, frame.to, frame.sequence}) {
        put_number(out, number);
    }
    out += frame.payload;
    put_number(out, crc32(out));
}

/// Every version of the format begins with the magic and its number.
inline bool of_other_version(std::string_view bytes) {
    return bytes.size() > magic.size() && bytes.starts_with(magic) &&
           static_cast<std::uint8_t>(bytes[magic.size()]) != wire_version;
}

/// The payload refers to `bytes`.
inline Frame decode_frame(std::string_view bytes) {
    Reader in(bytes);
    if (in.take(magic.size()) != magic) malformed("it is not of greybox");
    if (const auto version = in.number<std::uint8_t>(); version != wire_version) {
        throw Broken(fmt::format(
            "it speaks wire format {}, and this side {}; build both with one version of greybox",
            version, wire_version));
    }
    if (bytes.size() < header_size) malformed("it ends too early");
    const auto signal = in.number<std::uint8_t>();
    const Frame frame{static_cast<Signal>(signal), in.number<std::uint64_t>(),
                      in.number<std::uint64_t>(), in.number<std::uint64_t>(),
                      in.take(bytes.size() - header_size)};
    if (in.number<std::uint32_t>() != crc32(bytes.substr(0, bytes.size() - 4))) {
        malformed("its checksum is wrong");
    }
    if (frame.signal > Signal::leave) malformed("it is of no known kind");
    if (frame.from == 0) malformed("it has no sender");
    return frame;
}

}  // namespace greybox::remote::detail
