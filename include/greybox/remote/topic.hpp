#pragma once

// A topic is a list of tokens with dots between them. In a pattern, the token `*` stands for any
// one token, and a last token `>` for one or more.

#include <cstddef>
#include <string>
#include <string_view>

namespace greybox::remote {
namespace detail {

inline void append_escaped(std::string& topic, std::string_view text) {
    if (text.empty()) topic += '%';
    for (const char c : text) {
        if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
            c == '_' || c == '-') {
            topic += c;
            continue;
        }
        constexpr std::string_view digits = "0123456789ABCDEF";
        const auto byte = static_cast<unsigned char>(c);
        topic += '%';
        topic += digits[byte / 16U];
        topic += digits[byte % 16U];
    }
}

inline std::string escaped(std::string_view text) {
    std::string token;
    append_escaped(token, text);
    return token;
}

/// Takes the first token off `rest`.
inline std::string_view next_token(std::string_view& rest) {
    const std::size_t dot = rest.find('.');
    const std::string_view token = rest.substr(0, dot);
    rest.remove_prefix(dot == std::string_view::npos ? rest.size() : dot + 1);
    return token;
}

}  // namespace detail

[[nodiscard]] inline bool matches(std::string_view pattern, std::string_view topic) {
    while (!topic.empty()) {
        const std::string_view wanted = detail::next_token(pattern);
        if (wanted == ">") return true;
        const std::string_view token = detail::next_token(topic);
        if (wanted != "*" && wanted != token) return false;
    }
    return pattern.empty();
}

}  // namespace greybox::remote
