#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

// Matching and listing the names of columns and learners.
namespace greybox::learn::detail {

/// The bytes of the space that `text` starts with, or 0.
inline std::size_t leading_space(std::string_view text) {
    // After ASCII: no-break, narrow no-break, thin and zero-width spaces, and the byte-order mark.
    for (const std::string_view space : {" ", "\t", "\n", "\r", "\xC2\xA0", "\xE2\x80\xAF",
                                         "\xE2\x80\x89", "\xE2\x80\x8B", "\xEF\xBB\xBF"}) {
        if (text.starts_with(space)) return space.size();
    }
    return 0;
}

/// As a Table compares names: no padding, single spaces, and small ASCII and Latin-1 letters.
inline std::string folded(std::string_view name) {
    std::string result;
    while (!name.empty()) {
        if (const std::size_t space = leading_space(name)) {
            if (!result.empty() && !result.ends_with(' ')) result += ' ';
            name.remove_prefix(space);
            continue;
        }
        const auto byte = static_cast<unsigned char>(name.front());
        const bool latin = result.ends_with('\xC3') && byte <= 0x9E && byte != 0x97;
        result += static_cast<char>(latin || (byte >= 'A' && byte <= 'Z') ? byte + 0x20 : byte);
        name.remove_prefix(1);
    }
    if (result.ends_with(' ')) result.pop_back();
    return result;
}

inline std::string listed(const std::vector<std::string>& names) {
    constexpr std::size_t most = 50;
    if (names.empty()) return "none";
    std::string list;
    for (std::size_t i = 0; i < names.size() && i < most; ++i)
        list += fmt::format("{}\"{}\"", i == 0 ? "" : ", ", names[i]);
    return names.size() > most ? fmt::format("{} and {} more", list, names.size() - most) : list;
}

}  // namespace greybox::learn::detail
