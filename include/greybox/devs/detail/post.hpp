#pragma once

// Carries the messages of one round from output ports into bags.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>

namespace greybox::devs::detail {

using greybox::detail::fail;

/// Memory for one round. It is kept for the next, so a warm run allocates nothing.
class Arena {
public:
    Arena() = default;
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;
    ~Arena() { reset(); }

    /// Room for `count` objects that need no destructor.
    template <class T>
    [[gnu::always_inline]] T* allocate(std::size_t count) {
        const std::size_t bytes = count * ((sizeof(T) + grain - 1) / grain * grain) + slack<T>;
        if (bytes > static_cast<std::size_t>(end_ - cursor_)) [[unlikely]] {
            next_block(bytes);
        }
        void* place = std::exchange(cursor_, cursor_ + bytes);
        if constexpr (slack<T> != 0) {
            std::size_t room = bytes;
            std::align(alignof(T), count * sizeof(T), place, room);
        }
        return static_cast<T*>(place);
    }

    /// An object that lives until `reset`.
    template <class T, class U>
    const T* make(U&& value) {
        if constexpr (std::is_trivially_destructible_v<T>) {
            return std::construct_at(allocate<T>(1), std::forward<U>(value));
        } else {
            auto* const grave = allocate<Grave>(1);
            T* const object = std::construct_at(allocate<T>(1), std::forward<U>(value));
            const auto destroy = [](void* dead) { std::destroy_at(static_cast<T*>(dead)); };
            graves_ = std::construct_at(grave, Grave{graves_, object, destroy});
            untidy_ = true;
            return object;
        }
    }

    [[gnu::always_inline]] void reset() {
        if (untidy_) [[unlikely]] {
            tidy();
        }
        cursor_ = first_;
    }

    /// Roughly the bytes of the latest round that needed more than one block, and then zero.
    std::size_t last_used() { return std::exchange(last_used_, 0); }

private:
    struct Grave {
        Grave* next;
        void* object;
        void (*destroy)(void*);
    };

    static constexpr std::size_t grain = alignof(void*);
    template <class T>
    static constexpr std::size_t slack = alignof(T) > grain ? alignof(T) : 0;

    [[gnu::noinline]] void next_block(std::size_t bytes) {
        constexpr std::size_t smallest = 1024;
        if (cursor_ != nullptr) passed_ += blocks_[block_++].size();
        if (block_ == blocks_.size()) blocks_.emplace_back();
        std::vector<std::byte>& block = blocks_[block_];
        if (block.size() < bytes) block.resize(std::max({bytes, smallest, passed_}));
        cursor_ = block.data();
        end_ = cursor_ + block.size();
        first_ = blocks_[0].data();
        untidy_ = true;
    }

    [[gnu::noinline]] void tidy() {
        for (; graves_ != nullptr; graves_ = graves_->next) graves_->destroy(graves_->object);
        last_used_ = std::exchange(passed_, 0);
        block_ = 0;
        end_ = first_ + blocks_[0].size();
        untidy_ = false;
    }

    std::byte* cursor_ = nullptr;
    std::byte* end_ = nullptr;
    std::byte* first_ = nullptr;
    bool untidy_ = false;  // the round has left the first block, or has objects to destroy
    Grave* graves_ = nullptr;
    std::size_t block_ = 0;
    std::size_t passed_ = 0;
    std::size_t last_used_ = 0;
    std::vector<std::vector<std::byte>> blocks_;
};

struct Envelope {
    Envelope* next;
};

/// A small plain value is copied into each envelope. Any other is shared by its receivers.
template <class T>
inline constexpr bool travels_by_copy =
    std::is_trivially_copyable_v<T> && std::is_copy_constructible_v<T> && sizeof(T) <= 16;

template <class T>
struct EnvelopeOf : Envelope {
    std::conditional_t<travels_by_copy<T>, T, const T*> content;

    [[nodiscard]] const T& value() const {
        if constexpr (travels_by_copy<T>) {
            return content;
        } else {
            return *content;
        }
    }
};

/// A ring of envelopes, held by its last. It belongs to the wiring, so a copy of a port is empty,
/// and assigning to one changes nothing.
struct BagBase {
    Envelope* last = nullptr;
    std::uint32_t count = 0;
    std::uint32_t owner = 0;  // the index of the atomic

    BagBase() = default;
    BagBase(const BagBase& /*other*/) noexcept {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it changes nothing
    BagBase& operator=(const BagBase& /*other*/) noexcept { return *this; }
    ~BagBase() = default;
};

/// Not a byte: a store to one could change anything, and all would be loaded again.
using Flags = std::uint16_t;

inline constexpr Flags imminent_flag = 1;
inline constexpr Flags input_flag = 2;

/// What the simulator keeps for one atomic model.
struct Atom {
    void* model = nullptr;
    Time last{};
    Time next = never;
    std::uint32_t type = 0;
    Flags flags = 0;
};

class Post;

/// The bags that one output port fills. It too belongs to the wiring.
struct Route {
    Post* post = nullptr;
    std::uint32_t first = 0;
    std::uint32_t count = 0;

    Route() = default;
    Route(const Route& /*other*/) noexcept {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it changes nothing
    Route& operator=(const Route& /*other*/) noexcept { return *this; }
    ~Route() = default;
};

class Post {
public:
    template <class T, class U>
    [[gnu::always_inline]] void deliver(std::uint32_t first, std::uint32_t count, U&& value) {
        if (count == 0) return;
        const auto content = [&] {
            if constexpr (travels_by_copy<T>) {
                return T(std::forward<U>(value));
            } else {
                return arena.make<T>(std::forward<U>(value));
            }
        }();
        auto* room = arena.allocate<EnvelopeOf<T>>(count);
        BagBase* const* target = targets.data() + first;
        BagBase* const* const end = target + count;
        Atom* const all = atoms.data();
        std::uint32_t* listed = active_end;
        do {
            Envelope* const envelope = ::new (room++) EnvelopeOf<T>{{}, content};
            BagBase& bag = **target;
            if (bag.count++ == 0) [[likely]] {
                envelope->next = envelope;
                const std::uint32_t owner = bag.owner;
                const Flags flags = all[owner].flags;
                all[owner].flags = flags | input_flag;
                if (flags == 0) *listed++ = owner;
            } else {
                envelope->next = std::exchange(bag.last->next, envelope);
            }
            bag.last = envelope;
        } while (++target != end);
        active_end = listed;
    }

    Arena arena;
    std::vector<BagBase*> targets;

    /// The last is no model. It owns the bags of observers, and is never without a flag.
    std::vector<Atom> atoms;

    /// The end of the list of atomics that make a transition in this round.
    std::uint32_t* active_end = nullptr;

    bool sending = false;
};

}  // namespace greybox::devs::detail
