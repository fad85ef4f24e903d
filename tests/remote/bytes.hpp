#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <random>
#include <string>

#include <greybox/remote/codec.hpp>

namespace bytes {

/// A type that needs a Codec.
class Percent {
public:
    explicit Percent(std::uint8_t value = 0) : value_(value) {
        if (value > 100) throw greybox::Error("a share is above 100");
    }
    [[nodiscard]] std::uint8_t value() const { return value_; }
    friend bool operator==(Percent, Percent) = default;

private:
    std::uint8_t value_;
};

inline std::string from_hex(std::string digits) {
    std::erase(digits, ' ');
    std::string bytes;
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        bytes += static_cast<char>(std::stoi(digits.substr(i, 2), nullptr, 16));
    }
    return bytes;
}

/// Up to three bytes changed, put in or taken out.
inline std::string damaged(const std::string& sound, std::mt19937& random) {
    std::string bytes = sound;
    while (bytes == sound) {
        for (auto left = 1 + random() % 3; left > 0 && !bytes.empty(); --left) {
            const std::size_t at = random() % bytes.size();
            const auto byte = static_cast<char>(random() % 2 == 0 ? random() : random() % 4);
            const auto how = random() % 6;
            if (how == 0) bytes.insert(at, 1, byte);
            if (how == 1) bytes.erase(at, 1);
            if (how > 1) bytes[at] = byte;
        }
    }
    return bytes;
}

/// How many damaged copies `read` refuses with an Error. Any other exception goes to the test.
inline unsigned refusals(const std::string& sound, unsigned cases,
                         const std::function<void(const std::string&)>& read) {
    std::mt19937 random(8);
    unsigned refused = 0;
    for (unsigned i = 0; i < cases; ++i) {
        try {
            read(damaged(sound, random));
        } catch (const greybox::Error&) {
            ++refused;
        }
    }
    return refused;
}

}  // namespace bytes

template <>
struct greybox::remote::Codec<bytes::Percent> {
    static std::uint8_t pack(bytes::Percent share) { return share.value(); }
    static bytes::Percent unpack(std::uint8_t value) { return bytes::Percent(value); }
};
