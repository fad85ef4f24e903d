#pragma once

// The topics of a bus. remote/topic.hpp says what a topic and a pattern are.

#include <charconv>
#include <cstddef>
#include <string>
#include <string_view>

#include <greybox/core/error.hpp>
#include <greybox/remote/topic.hpp>

namespace greybox::layer {
namespace detail {

using remote::detail::append_escaped;
using remote::detail::next_token;

inline void append_token(std::string& topic, std::string_view text) {
    topic += '.';
    append_escaped(topic, text);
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
    return remote::detail::escaped(text);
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
