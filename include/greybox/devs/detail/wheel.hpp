#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

namespace greybox::devs::detail {

struct Appointment {
    std::int64_t ticks;
    std::uint32_t atom;
};

/// A hierarchical timing wheel. An appointment is filed under the highest 6-bit digit in which its
/// time differs from the present, and is filed again lower down as that time comes near. It has no
/// bucket width to tune, and it touches memory in order.
class Wheel {
public:
    [[nodiscard]] std::size_t size() const { return size_; }

    /// Nothing up to this time is in the wheel, or may be added.
    [[nodiscard]] std::int64_t handed_out() const { return handed_out_; }

    void clear() {
        for (Slot& slot : slots_) empty(slot, [](const Appointment&) {});
        filled_ = {};
        size_ = 0;
        base_ = 0;
        handed_out_ = -1;
    }

    [[gnu::always_inline]] void add(Appointment appointment) {
        ++size_;
        file(appointment);
    }

    /// Appends the earliest appointments to `out` in order, until it has `wanted` or more.
    void hand_out(std::vector<Appointment>& out, std::size_t wanted) {
        constexpr std::uint32_t few = 8;
        std::size_t level = 0;
        while (out.size() < wanted && size_ != 0) {
            while (filled_[level] == 0) ++level;
            const auto digit = static_cast<std::size_t>(std::countr_zero(filled_[level]));
            filled_[level] &= filled_[level] - 1;
            Slot& slot = slots_[level * width + digit];
            const std::int64_t span = (std::int64_t{1} << (level * bits)) - 1;
            base_ = slot.chunk->items[0].ticks & ~span;
            if (level > 0 && slot.count > few) {
                empty(slot, [&](const Appointment& appointment) { file(appointment); });
                level = 0;
                continue;
            }
            handed_out_ = base_ | span;
            size_ -= slot.count;
            empty(slot, [&](const Appointment appointment) {
                out.push_back(appointment);
                Appointment* place = &out.back();
                for (; place != out.data() && place[-1].ticks > appointment.ticks; --place)
                    *place = place[-1];
                *place = appointment;
            });
        }
    }

private:
    static constexpr std::size_t bits = 6;
    static constexpr std::size_t width = 64;
    static constexpr std::size_t levels = 11;
    static constexpr std::uint32_t chunk_size = 16;

    struct Chunk {
        Chunk* next;
        std::array<Appointment, chunk_size> items;
    };

    /// All its chunks but the first are full.
    struct Slot {
        Chunk* chunk = nullptr;
        std::uint32_t count = 0;
    };

    [[gnu::always_inline]] void file(Appointment appointment) {
        const auto ticks = static_cast<std::uint64_t>(appointment.ticks);
        const auto differing = (ticks ^ static_cast<std::uint64_t>(base_)) | 1U;
        const std::size_t level =
            static_cast<std::uint32_t>(63 - std::countl_zero(differing)) / std::uint32_t{bits};
        const std::size_t digit = (ticks >> (level * bits)) % width;
        Slot& slot = slots_[level * width + digit];
        const std::uint32_t place = slot.count++ % chunk_size;
        if (place == 0) {
            if (spare_ == nullptr) [[unlikely]] {
                spare_ = &chunks_.emplace_back();
            }
            Chunk* const chunk = std::exchange(spare_, spare_->next);
            chunk->next = std::exchange(slot.chunk, chunk);
            filled_[level] |= std::uint64_t{1} << digit;
        }
        slot.chunk->items[place] = appointment;
    }

    template <class Use>
    [[gnu::always_inline]] void empty(Slot& slot, Use&& use) {
        std::uint32_t count = (slot.count - 1) % chunk_size + 1;
        for (Chunk* chunk = std::exchange(slot, {}).chunk; chunk != nullptr; count = chunk_size) {
            Chunk* const next = chunk->next;
            __builtin_prefetch(next);
            for (std::uint32_t i = 0; i < count; ++i) use(chunk->items[i]);
            chunk->next = std::exchange(spare_, chunk);
            chunk = next;
        }
    }

    std::int64_t base_ = 0;
    std::int64_t handed_out_ = -1;
    std::size_t size_ = 0;
    Chunk* spare_ = nullptr;
    std::array<std::uint64_t, levels> filled_{};  // a bit for each slot
    std::vector<Slot> slots_ = std::vector<Slot>(levels * width);
    std::deque<Chunk> chunks_;
};

}  // namespace greybox::devs::detail
