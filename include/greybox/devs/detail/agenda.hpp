#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/devs/detail/post.hpp>
#include <greybox/devs/detail/wheel.hpp>

namespace greybox::devs::detail {

/// Finds the atomics that are due first. A few are simply scanned. More have appointments in a
/// wheel, which hands them out in sorted batches, so that the memory of a batch's models can be
/// loaded all at once. An appointment is never withdrawn: it is ignored if its atom has another
/// time.
class Agenda {
public:
    /// Enters every atom at its own time.
    void reset(std::span<const Atom> atoms) {
        constexpr std::size_t few = 12;  // no fewer than a lineup can have
        atoms_ = atoms;
        scanned_ = atoms.size() <= few;
        if (scanned_) return;
        if (!wheel_) wheel_.emplace();
        wheel_->clear();
        batch_.assign(1, none);
        front_ = batch_.data();
        urgent_.clear();
        for (std::uint32_t i = 0; i < atoms.size(); ++i) enter(i, atoms[i].next);
    }

    /// Only when all that were taken have made their transitions, and none is due again at once.
    [[nodiscard, gnu::always_inline]] Time first() {
        if (!scanned_) return find_first();
        std::int64_t ticks = never.ticks();
        for (const Atom& atom : atoms_) ticks = std::min(ticks, atom.next.ticks());
        return Time::from_ticks(ticks);
    }

    /// Takes all that are due at the first time, and writes them at `out` in order.
    [[gnu::always_inline]] std::uint32_t* take(Time time, std::uint32_t* out) {
        if (!scanned_) return take_appointments(time, out);
        for (std::uint32_t i = 0; i < atoms_.size(); ++i) {
            if (atoms_[i].next == time) *out++ = i;
        }
        return out;
    }

    /// The atom has a new time, which is not the present.
    [[gnu::always_inline]] void enter(std::uint32_t atom, Time time) {
        if (scanned_ || time == never) return;
        if (time.ticks() > wheel_->handed_out()) [[likely]] {
            wheel_->add({time.ticks(), atom});
        } else {
            enter_urgent({time.ticks(), atom});
        }
    }

private:
    static constexpr Appointment none{never.ticks(), 0};

    static bool later(const Appointment& a, const Appointment& b) { return a.ticks > b.ticks; }

    [[nodiscard]] bool stands(const Appointment& appointment) const {
        return atoms_[appointment.atom].next.ticks() == appointment.ticks;
    }

    [[gnu::noinline]] void enter_urgent(Appointment appointment) {
        urgent_.push_back(appointment);
        std::push_heap(urgent_.begin(), urgent_.end(), later);
    }

    void pop_urgent() {
        std::pop_heap(urgent_.begin(), urgent_.end(), later);
        urgent_.pop_back();
    }

    [[gnu::noinline]] void next_batch() {
        constexpr std::size_t longest = 32;
        batch_.clear();
        wheel_->hand_out(batch_, std::min(longest, wheel_->size() / 32 + 1));
        for (const Appointment& appointment : batch_) {
            // As a number, because the second line may lie beyond the model.
            const auto model = reinterpret_cast<std::uintptr_t>(atoms_[appointment.atom].model);
            __builtin_prefetch(reinterpret_cast<const void*>(model));
            __builtin_prefetch(reinterpret_cast<const void*>(model + 64));
        }
        batch_.push_back(none);
        front_ = batch_.data();
    }

    Time find_first() {
        // Starting afresh costs as much as the appointments that have called for it.
        const std::size_t slack = atoms_.size() / 4 + 64;
        if (urgent_.size() > slack || wheel_->size() > atoms_.size() + slack) [[unlikely]] {
            reset(atoms_);
        }
        while (!urgent_.empty() && !stands(urgent_.front())) pop_urgent();
        while (true) {
            if (front_->ticks == none.ticks) {
                if (!urgent_.empty() || wheel_->size() == 0) break;
                next_batch();
            }
            if (stands(*front_)) break;
            ++front_;
        }
        return Time::from_ticks(urgent_.empty() ? front_->ticks
                                                : std::min(front_->ticks, urgent_.front().ticks));
    }

    std::uint32_t* take_appointments(Time time, std::uint32_t* out) {
        if (front_->ticks == time.ticks() && front_[1].ticks != time.ticks() &&
            (urgent_.empty() || urgent_.front().ticks != time.ticks())) [[likely]] {
            *out = front_++->atom;
            return out + 1;
        }
        return take_many(time, out);
    }

    /// An atom that has left a time and come back to it has two appointments there.
    [[gnu::noinline]] std::uint32_t* take_many(Time time, std::uint32_t* out) {
        taken_.clear();
        for (; front_->ticks == time.ticks(); ++front_) {
            if (stands(*front_)) taken_.push_back(front_->atom);
        }
        for (; !urgent_.empty() && urgent_.front().ticks == time.ticks(); pop_urgent()) {
            if (stands(urgent_.front())) taken_.push_back(urgent_.front().atom);
        }
        std::sort(taken_.begin(), taken_.end());
        return std::unique_copy(taken_.begin(), taken_.end(), out);
    }

    bool scanned_ = true;
    std::span<const Atom> atoms_;
    const Appointment* front_ = nullptr;
    std::vector<Appointment> batch_;   // ends with `none`
    std::vector<Appointment> urgent_;  // a heap of those made for a time already handed out
    std::optional<Wheel> wheel_;
    std::vector<std::uint32_t> taken_;
};

}  // namespace greybox::devs::detail
