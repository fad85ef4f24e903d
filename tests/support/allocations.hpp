#pragma once

// Counts the heap use of the whole program that includes it. Eigen calls malloc directly, so the
// count is taken there and not in operator new. It needs glibc or a sanitizer.

#include <malloc.h>

// Clang declares posix_memalign here in a way that it rejects after the definition below.
#if __has_include(<mm_malloc.h>)
#include <mm_malloc.h>
#endif

#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "sanitizer.hpp"

namespace support {
namespace heap {

inline std::atomic<std::size_t> count{0};
inline std::atomic<std::int64_t> live{0};
inline std::atomic<std::int64_t> peak{0};

// Any stronger order would synchronise all threads that allocate, and so hide their races.
inline constexpr auto order = std::memory_order_relaxed;

inline void gain(std::size_t bytes) {
    const auto size = static_cast<std::int64_t>(bytes);
    count.fetch_add(1, order);
    const std::int64_t now = live.fetch_add(size, order) + size;
    std::int64_t before = peak.load(order);
    while (now > before && !peak.compare_exchange_weak(before, now, order)) {
    }
}

inline void lose(std::size_t bytes) {
    live.fetch_sub(static_cast<std::int64_t>(bytes), order);
}

}  // namespace heap

/// The number of heap allocations so far, in all threads.
inline std::size_t allocations() {
    return heap::count;
}

/// The bytes allocated and not yet freed. Only the difference of two readings has a meaning.
inline std::int64_t live_bytes() {
    return heap::live;
}

/// The highest live_bytes() since reset_peak_bytes().
inline std::int64_t peak_bytes() {
    return heap::peak;
}

inline void reset_peak_bytes() {
    heap::peak = live_bytes();
}

}  // namespace support

#if defined(GREYBOX_SUPPORT_ASAN) || defined(GREYBOX_SUPPORT_TSAN)

// A sanitizer must keep its own malloc, and offers hooks. g++ ships no header for them.
extern "C" {
std::size_t __sanitizer_get_allocated_size(const volatile void*);
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*, std::size_t),
                                              void (*)(const volatile void*));
}

namespace support::heap {
inline const int hooks = __sanitizer_install_malloc_and_free_hooks(
    [](const volatile void* block, std::size_t) { gain(__sanitizer_get_allocated_size(block)); },
    [](const volatile void* block) { lose(__sanitizer_get_allocated_size(block)); });
}  // namespace support::heap

#else

namespace support::heap {
inline void* counted(void* block) {
    if (block != nullptr) gain(malloc_usable_size(block));
    return block;
}
}  // namespace support::heap

// The replacements are weak so that several files of one program may include this header.
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void __libc_free(void*);

[[gnu::weak]] void* malloc(std::size_t size) noexcept {
    return support::heap::counted(__libc_malloc(size));
}

[[gnu::weak]] void* calloc(std::size_t count, std::size_t size) noexcept {
    return support::heap::counted(__libc_calloc(count, size));
}

[[gnu::weak]] void* realloc(void* block, std::size_t size) noexcept {
    const std::size_t before = malloc_usable_size(block);
    void* moved = __libc_realloc(block, size);
    if (moved != nullptr || size == 0) support::heap::lose(before);
    return support::heap::counted(moved);
}

[[gnu::weak]] void* memalign(std::size_t alignment, std::size_t size) noexcept {
    return support::heap::counted(__libc_memalign(alignment, size));
}

[[gnu::weak]] void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
    return memalign(alignment, size);
}

[[gnu::weak]] int posix_memalign(void** block, std::size_t alignment, std::size_t size) noexcept {
    *block = memalign(alignment, size);
    return *block != nullptr ? 0 : ENOMEM;
}

[[gnu::weak]] void free(void* block) noexcept {
    support::heap::lose(malloc_usable_size(block));
    __libc_free(block);
}
}

#endif
