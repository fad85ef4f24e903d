#pragma once

// Values as bytes. docs/wire-format.md has the encoding.

#include <concepts>
#include <string>
#include <string_view>

#include <greybox/remote/detail/forms.hpp>

namespace greybox::remote {

/// Specialise it to send a type as another that has a wire format, with the static functions
/// `Other pack(const T&)` and `T unpack(Other)`. `unpack` throws if it is given no valid T.
template <class T>
struct Codec {};

template <std::default_initializable T>
[[nodiscard]] std::string encode(const T& value) {
    std::string bytes;
    detail::put(bytes, value);
    return bytes;
}

/// Throws an Error unless the bytes are exactly one T.
template <std::default_initializable T>
[[nodiscard]] T decode(std::string_view bytes) {
    detail::Reader in(bytes);
    T value = detail::read<T>(in);
    in.finish();
    return value;
}

}  // namespace greybox::remote
