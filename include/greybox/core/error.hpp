#pragma once

#include <stdexcept>
#include <string>

#include <fmt/format.h>

namespace greybox {

/// Every error that greybox reports. The message names the cause and, where there is one, the way
/// out.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

namespace detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_error(fmt::string_view format,
                                                               fmt::format_args arguments) {
    throw Error(fmt::vformat(format, arguments));
}

/// Throws an Error, and keeps the formatting out of the caller's code.
template <class... Args>
[[noreturn, gnu::cold]] void fail(fmt::format_string<const Args&...> format, const Args&... args) {
    throw_error(format, fmt::make_format_args(args...));
}

}  // namespace detail
}  // namespace greybox
