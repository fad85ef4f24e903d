#pragma once

#if defined(__SANITIZE_ADDRESS__)
#define GREYBOX_SUPPORT_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define GREYBOX_SUPPORT_ASAN
#endif
#endif

#if defined(__SANITIZE_THREAD__)
#define GREYBOX_SUPPORT_TSAN
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define GREYBOX_SUPPORT_TSAN
#endif
#endif

namespace support {

#ifdef GREYBOX_SUPPORT_ASAN
inline constexpr bool address_sanitizer = true;
#else
inline constexpr bool address_sanitizer = false;
#endif

#ifdef GREYBOX_SUPPORT_TSAN
inline constexpr bool thread_sanitizer = true;
#else
inline constexpr bool thread_sanitizer = false;
#endif

/// How many random cases a property test takes. Sanitized code is ten times slower, and the other
/// build runs them all.
constexpr unsigned cases(unsigned all) {
    return address_sanitizer || thread_sanitizer ? all / 10 : all;
}

}  // namespace support
