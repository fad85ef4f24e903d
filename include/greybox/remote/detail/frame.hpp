#pragma once

// The bytes of one packet.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include <greybox/remote/detail/bytes.hpp>

namespace greybox::remote::detail {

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

/// Row k holds what a byte adds to the CRC when k more bytes follow it.
inline constexpr auto crc_table = [] {
    std::array<std::array<std::uint32_t, 256>, 4> table{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
        std::uint32_t crc = byte;
        for (auto& row : table) {
            for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) * 0xEDB88320U);
            row[byte] = crc;
        }
    }
    return table;
}();

/// The CRC-32 of zlib and Ethernet.
inline std::uint32_t crc32(std::string_view bytes) {
    const auto* at = reinterpret_cast<const unsigned char*>(bytes.data());
    const std::uint32_t* const row[] = {crc_table[0].data(), crc_table[1].data(),
                                        crc_table[2].data(), crc_table[3].data()};
    std::uint32_t crc = ~0U;
    std::size_t left = bytes.size();
    for (; left >= 4; left -= 4, at += 4) {
        crc = row[3][(crc ^ at[0]) & 255U] ^ row[2][((crc >> 8U) ^ at[1]) & 255U] ^
              row[1][((crc >> 16U) ^ at[2]) & 255U] ^ row[0][(crc >> 24U) ^ at[3]];
    }
    for (; left > 0; --left, ++at) crc = row[0][(crc ^ *at) & 255U] ^ (crc >> 8U);
    return ~crc;
}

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
