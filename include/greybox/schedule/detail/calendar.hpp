#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/core/detail/stamp.hpp>
#include <greybox/core/time.hpp>

namespace greybox::detail {

/// A stamp and a place in one number, so that one comparison orders them with no tie.
using Key = UInt128;

inline constexpr std::size_t most_places = phase::round;

/// `lag` pushes the key into the future. Unsigned arithmetic holds even `never` plus a lag.
inline Key make_key(Stamp stamp, std::uint32_t place = 0, Time lag = {}) {
    const std::uint64_t time =
        static_cast<std::uint64_t>(stamp.time.ticks()) + static_cast<std::uint64_t>(lag.ticks());
    return Key{time} << 64U | (stamp.phase | place);
}

inline Time time_of(Key key) {
    const auto limit = static_cast<std::uint64_t>(never.ticks());
    return Time::from_ticks(
        static_cast<std::int64_t>(std::min(static_cast<std::uint64_t>(key >> 64U), limit)));
}

inline std::uint32_t place_of(Key key) {
    return static_cast<std::uint32_t>(key) & (most_places - 1);
}

/// The next action of each model, in a tournament tree. Unlike a heap it needs no index of where
/// a model's key is, and an update has no branch that depends on the keys.
class Calendar {
public:
    /// Forgets all keys.
    void reset(std::size_t places) {
        leaves_ = std::max<std::size_t>(places, 1);
        tree_.assign(2 * leaves_, ~Key{0});
    }

    [[nodiscard]] Key top() const { return tree_[1]; }

    [[gnu::always_inline]] void set(std::uint32_t place, Key key) {
        Key* const tree = tree_.data();
        std::size_t i = leaves_ + place;
        tree[i] = key;
        while (i > 1) {
            const Key rival = tree[i ^ 1U];
            key = rival < key ? rival : key;
            i /= 2;
            tree[i] = key;
        }
    }

    /// Takes `key` if it is earlier than the place's present one.
    void lower(std::uint32_t place, Key key) {
        for (std::size_t i = leaves_ + place; i > 0 && key < tree_[i]; i /= 2) tree_[i] = key;
    }

private:
    std::size_t leaves_ = 1;
    std::vector<Key> tree_ = std::vector<Key>(2, ~Key{0});
};

}  // namespace greybox::detail
