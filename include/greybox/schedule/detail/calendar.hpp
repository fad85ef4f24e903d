#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <greybox/core/detail/stamp.hpp>
#include <greybox/core/time.hpp>

namespace greybox::detail {

/// A stamp and a place in one number, so that one comparison orders them with no tie.
using Key = UInt128;

inline constexpr std::size_t most_places = phase::round;

/// Steps that open at one instant may do so in any order, so their keys may leave these bits out.
inline constexpr std::uint64_t opening_order = 63 * phase::round;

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

/// The next action of each model. A few are kept in sorted order. More are kept in a tournament
/// tree: unlike a heap it needs no index of where a model's key is, and an update has no branch
/// that depends on the keys. Either way the first key is at index 1.
class Calendar {
public:
    /// Forgets all keys.
    void reset(std::size_t places) {
        constexpr std::size_t few = 8;
        leaves_ = places > few ? std::bit_ceil(places) : 0;
        unfinished_ = none;
        keys_.assign(std::max(2 * leaves_, places + 3), ~Key{0});
        keys_[0] = 0;  // ends every search towards the front
        if (leaves_ != 0) return;
        for (std::size_t place = 0; place < places; ++place) {
            keys_[place + 1] = ~Key{most_places - 1} | place;
        }
    }

    [[nodiscard]] Key top() const { return keys_[1]; }
    [[nodiscard]] bool sorted() const { return leaves_ == 0; }

    /// Begins to move the first place, and gives the second key. In the tree this is most
    /// of the work, which the processor can then overlap with the model's step.
    [[gnu::always_inline]] Key lift_top(std::uint32_t place) {
        return leaves_ == 0 ? keys_[2] : lift(place);
    }

    /// Ends that move, if no other key has changed since. `set` ends it too.
    [[gnu::always_inline]] void put_back(std::uint32_t place, Key key) {
        if (leaves_ != 0) {
            climb(place, key);
            return;
        }
        Key* slot = keys_.data() + 1;
        for (; slot[1] < key; ++slot) slot[0] = slot[1];
        *slot = key;
    }

    void set(std::uint32_t place, Key key) {
        if (leaves_ != 0) {
            finish_lift();
            replay(place, key);
            return;
        }
        Key* slot = find(place);
        for (; slot[1] < key; ++slot) slot[0] = slot[1];
        for (; key < slot[-1]; --slot) slot[0] = slot[-1];
        *slot = key;
    }

    /// Takes `key` if it is earlier than the place's present one.
    void lower(std::uint32_t place, Key key) {
        if (leaves_ != 0) {
            finish_lift();
            climb(place, key);
            return;
        }
        Key* slot = find(place);
        if (*slot < key) return;
        for (; key < slot[-1]; --slot) slot[0] = slot[-1];
        *slot = key;
    }

private:
    Key* find(std::uint32_t place) {
        Key* slot = keys_.data() + 1;
        while (place_of(*slot) != place) ++slot;
        return slot;
    }

    [[gnu::always_inline]] void climb(std::uint32_t place, Key key) {
        Key* const tree = keys_.data();
        for (std::size_t i = leaves_ + place; key < tree[i]; i /= 2) tree[i] = key;
    }

    /// Models tend to share grid points, and those with one stamp go in the order of the leaves. So
    /// the first key met with the same stamp is the next of all, and the way from there to the root
    /// can be left to the last of them.
    [[gnu::always_inline]] Key lift(std::uint32_t place) {
        Key* const tree = keys_.data();
        const Key last_alike = tree[1] | (most_places - 1);
        Key key = ~Key{0};
        std::size_t i = leaves_ + place;
        tree[i] = key;
        do {
            const Key rival = tree[i ^ 1U];
            key = rival < key ? rival : key;
            i /= 2;
            tree[i] = key;
        } while (i > 1 && last_alike < key);
        unfinished_ = i > 1 ? place : none;
        return tree[1] = key;
    }

    void finish_lift() {
        if (unfinished_ == none) return;
        replay(unfinished_, keys_[leaves_ + unfinished_]);
        unfinished_ = none;
    }

    void replay(std::uint32_t place, Key key) {
        Key* const tree = keys_.data();
        std::size_t i = leaves_ + place;
        tree[i] = key;
        do {
            const Key rival = tree[i ^ 1U];
            key = rival < key ? rival : key;
            i /= 2;
            tree[i] = key;
        } while (i > 1);
    }

    static constexpr std::uint32_t none = ~std::uint32_t{0};

    std::uint32_t unfinished_ = none;  // a place whose way to the root is out of date
    std::size_t leaves_ = 0;           // none while the keys are sorted
    std::vector<Key> keys_ = std::vector<Key>(3, ~Key{0});
};

}  // namespace greybox::detail
