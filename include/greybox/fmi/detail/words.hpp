#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace greybox::fmi::detail {

/// White space, as XML defines it.
inline constexpr std::string_view spaces = " \t\r\n";

template <class Word = std::string_view>
std::vector<Word> words_of(std::string_view text) {
    std::vector<Word> words;
    for (std::size_t at = 0; (at = text.find_first_not_of(spaces, at)) != std::string_view::npos;) {
        words.emplace_back(text.substr(at, text.find_first_of(spaces, at) - at));
        at += words.back().size();
    }
    return words;
}

}  // namespace greybox::fmi::detail
