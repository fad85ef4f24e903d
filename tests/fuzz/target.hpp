#pragma once

// What a fuzz target is. libFuzzer drives one through entry.cpp, and a test through mutations.hpp.

#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <greybox/core/error.hpp>

namespace fuzz {

struct Target {
    /// Says whether the reader took the bytes. It throws only if a property does not hold.
    bool (*read)(std::string_view bytes);
    /// Inputs that the reader takes.
    std::vector<std::string> samples;
    /// Pieces of the format that changing single bytes would seldom make.
    std::vector<std::string> words;
};

/// What it throws is no greybox::Error, so nothing takes it for a refusal.
inline void require(bool holds, std::string_view property) {
    if (!holds) throw std::logic_error("it does not hold that " + std::string(property));
}

/// Bit for bit, except that all NaNs are one.
inline bool same(double a, double b) {
    return std::isnan(a) ? std::isnan(b)
                         : std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
}

/// Nothing if `read` refuses. The refusal must begin with `source`, and have none of the characters
/// in `banned`.
template <std::invocable Read>
std::optional<std::invoke_result_t<Read>> attempt(const Read& read, std::string_view source = {},
                                                  std::string_view banned = {}) {
    try {
        return read();
    } catch (const greybox::Error& error) {
        const std::string text = error.what();
        if (!text.starts_with(source) || text.find_first_of(banned) != text.npos) {
            throw std::logic_error("a refusal lacks its source, or is not one line: " + text);
        }
        return std::nullopt;
    }
}

inline constexpr std::string_view line_ends = "\r\n";

}  // namespace fuzz
