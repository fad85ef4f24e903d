#pragma once

// Eigen vectorises for the instruction set that a program is compiled for, by default SSE2. The few
// loops that dominate training are compiled for wider ones too, and the processor chooses.

#include <cstddef>
#include <cstring>
#include <type_traits>

namespace greybox::learn::detail {

/// The bytes in one vector register.
template <std::size_t Bytes>
using Width = std::integral_constant<std::size_t, Bytes>;

template <class T, std::size_t Bytes>
struct PackOf {
    // NOLINTNEXTLINE(modernize-use-using): g++ drops the attribute from an alias
    typedef T type __attribute__((vector_size(Bytes)));
};

/// A vector with the arithmetic operators. Functions take and give it by reference, because the way
/// to pass it by value depends on the instruction set.
template <class T, std::size_t Bytes>
using Pack = typename PackOf<T, Bytes>::type;

template <class P, class T>
[[gnu::always_inline]] inline void load(P& pack, const T* from) {
    std::memcpy(&pack, from, sizeof(P));
}

template <class P, class T>
[[gnu::always_inline]] inline void store(T* to, const P& pack) {
    std::memcpy(to, &pack, sizeof(P));
}

#if defined(__x86_64__)
template <class Kernel>
[[gnu::target("avx512f,avx512dq,avx512vl,avx512bw"), gnu::flatten]] void run_avx512(
    const Kernel& kernel) {
    kernel(Width<64>{});
}

template <class Kernel>
[[gnu::target("avx2"), gnu::flatten]] void run_avx2(const Kernel& kernel) {
    kernel(Width<32>{});
}
#endif

/// Calls `kernel(width)` with the widest vectors at hand. Whatever it calls on packs must be
/// `always_inline`, itself included, or it is compiled for the narrowest.
template <class Kernel>
void with_vectors(const Kernel& kernel) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw")) {
        run_avx512(kernel);
        return;
    }
    if (__builtin_cpu_supports("avx2")) {
        run_avx2(kernel);
        return;
    }
#endif
    kernel(Width<16>{});
}

}  // namespace greybox::learn::detail
