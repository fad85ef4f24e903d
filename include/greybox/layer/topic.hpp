#pragma once

// A topic is a list of tokens with dots between them. In a pattern, the token `*` stands for any
// one token, and a last token `>` for one or more.

#include <charconv>
#include <cstddef>
#include <string>
#include <string_view>

#include <greybox/core/error.hpp>

namespace greybox::layer {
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

inline void append_token(std::string& topic, std::string_view text) {
    topic += '.';
    append_escaped(topic, text);
}

/// Takes the first token off `rest`.
inline std::string_view next_token(std::string_view& rest) {
    const std::size_t dot = rest.find('.');
    const std::string_view token = rest.substr(0, dot);
    rest.remove_prefix(dot == std::string_view::npos ? rest.size() : dot + 1);
    return token;
}

/// Whether the pattern can match a topic that begins with the tokens of `prefix`.
inline bool may_match(std::string_view pattern, std::string_view prefix) {
    while (!prefix.empty()) {
        const std::string_view wanted = next_token(pattern);
        if (wanted == ">") return true;
        const std::string_view token = next_token(prefix);
        if (wanted != "*" && wanted != token) return false;
    }
    return true;
}

}  // namespace detail

/// Any text as one token. A byte other than an ASCII letter, a digit, `_` or `-` becomes `%XX`, and
/// the empty text becomes `%`.
[[nodiscard]] inline std::string escape(std::string_view text) {
    std::string token;
    detail::append_escaped(token, text);
    return token;
}

/// The text that `escape` made this token of.
[[nodiscard]] inline std::string unescape(std::string_view token) {
    std::string text;
    for (std::size_t i = token == "%" ? 1 : 0; i < token.size(); ++i) {
        auto byte = static_cast<unsigned char>(token[i]);
        if (byte == '%' && i + 2 < token.size()) {
            std::from_chars(token.data() + i + 1, token.data() + i + 3, byte, 16);
            i += 2;
        }
        text += static_cast<char>(byte);
    }
    if (const std::string right = escape(text); right != token) {
        greybox::detail::fail("'{}' is not a token of a topic; layer::escape gives '{}'", token,
                              right);
    }
    return text;
}

[[nodiscard]] inline bool matches(std::string_view pattern, std::string_view topic) {
    while (!topic.empty()) {
        const std::string_view wanted = detail::next_token(pattern);
        if (wanted == ">") return true;
        const std::string_view token = detail::next_token(topic);
        if (wanted != "*" && wanted != token) return false;
    }
    return pattern.empty();
}

namespace detail {

inline void check_pattern(std::string_view pattern) {
    std::string_view rest = pattern;
    do {
        const std::string_view token = next_token(rest);
        if (token.empty() || pattern.ends_with('.')) {
            greybox::detail::fail("the pattern '{}' has an empty token", pattern);
        }
        if (token == ">" && !rest.empty()) {
            greybox::detail::fail("the pattern '{}' goes on after '>', which must be last",
                                  pattern);
        }
        if (token != "*" && token != ">") static_cast<void>(unescape(token));
    } while (!rest.empty());
}

}  // namespace detail
}  // namespace greybox::layer
