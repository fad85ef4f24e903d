#pragma once

// Little-endian numbers and counted bytes, written to a string and read with every length checked.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <type_traits>

#include <greybox/core/error.hpp>

namespace greybox::remote::detail {

using greybox::detail::fail;

/// After this the two sides no longer agree, so it ends their channel. Other errors are a model's.
struct Broken : Error {
    using Error::Error;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void malformed(std::string_view problem) {
    throw Broken(fmt::format("a message is malformed: {}", problem));
}

template <class T>
concept Number = std::is_arithmetic_v<T> && !std::is_same_v<T, bool> && sizeof(T) <= 8;

inline constexpr bool little_endian = std::endian::native == std::endian::little;

template <Number T>
void put_number(std::string& out, T value) {
    auto bytes = std::bit_cast<std::array<char, sizeof(T)>>(value);
    if constexpr (!little_endian) std::reverse(bytes.begin(), bytes.end());
    out.append(bytes.data(), bytes.size());
}

inline void put_count(std::string& out, std::size_t count) {
    if (count > std::numeric_limits<std::uint32_t>::max()) {
        fail("{} elements or bytes are too many for one value on the wire", count);
    }
    put_number(out, static_cast<std::uint32_t>(count));
}

class Reader {
public:
    explicit Reader(std::string_view bytes) : rest_(bytes) {}

    std::string_view take(std::size_t size) {
        require(size);
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(size);
        return taken;
    }

    template <Number T>
    T number() {
        std::array<char, sizeof(T)> bytes{};
        take(sizeof(T)).copy(bytes.data(), sizeof(T));
        if constexpr (!little_endian) std::reverse(bytes.begin(), bytes.end());
        return std::bit_cast<T>(bytes);
    }

    /// Every value takes a byte at least, so no count can exceed the bytes left.
    std::size_t count() {
        const auto count = number<std::uint32_t>();
        require(count);
        return count;
    }

    void require(std::uint64_t size) const {
        if (size > rest_.size()) malformed("it ends too early");
    }

    std::string_view rest() { return take(rest_.size()); }

    void finish() const {
        if (!rest_.empty()) malformed("it goes on after its end");
    }

private:
    std::string_view rest_;
};

}  // namespace greybox::remote::detail
