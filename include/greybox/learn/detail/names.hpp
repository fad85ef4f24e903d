#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

// Matching and listing the names of columns and learners.
namespace greybox::learn::detail {

/// Without its padding, and with ASCII and Latin-1 capitals made small.
inline std::string folded(std::string_view name) {
    for (std::size_t before = 0; before != name.size();) {
        before = name.size();
        for (const std::string_view pad : {" ", "\t", "\xC2\xA0", "\xE2\x80\xAF"}) {
            if (name.starts_with(pad)) name.remove_prefix(pad.size());
            if (name.ends_with(pad)) name.remove_suffix(pad.size());
        }
    }
    std::string result{name};
    for (std::size_t i = 0; i < name.size(); ++i) {
        const auto byte = static_cast<unsigned char>(name[i]);
        const bool latin = i > 0 && name[i - 1] == '\xC3' && byte <= 0x9E && byte != 0x97;
        if (latin || (byte >= 'A' && byte <= 'Z')) result[i] = static_cast<char>(byte + 0x20);
    }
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
