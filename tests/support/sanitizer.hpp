#pragma once

#if defined(__SANITIZE_ADDRESS__)
#define GREYBOX_SUPPORT_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define GREYBOX_SUPPORT_ASAN
#endif
#endif

namespace support {

#ifdef GREYBOX_SUPPORT_ASAN
inline constexpr bool address_sanitizer = true;
#else
inline constexpr bool address_sanitizer = false;
#endif

/// How many random cases a property test takes. Sanitized code is ten times slower, and the other
/// build runs them all.
constexpr unsigned cases(unsigned all) {
    return address_sanitizer ? all / 10 : all;
}

}  // namespace support
