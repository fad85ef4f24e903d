#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace greybox::detail {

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

/// The CRC-32 of zlib, PNG and Ethernet.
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

}  // namespace greybox::detail
