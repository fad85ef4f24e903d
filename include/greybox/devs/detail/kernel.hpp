#pragma once

// Runs a flattened model. A round has two halves: the imminent atomics send, and then they and
// their receivers make their transitions. The host may look and inject between the two.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <greybox/core/model_error.hpp>
#include <greybox/devs/detail/agenda.hpp>
#include <greybox/devs/detail/known_types.hpp>
#include <greybox/devs/detail/selector.hpp>
#include <greybox/devs/detail/wiring.hpp>

namespace greybox::devs::detail {

/// What has gone wrong in one atomic, on its way to being given a name.
struct AtomFailed {
    std::uint32_t atom;
    std::exception_ptr thrown;
};

struct ZeroTimeLoop {
    bool swollen;  // it ran out of memory for messages, not of rounds
};

class Kernel {
public:
    Kernel(const Structure& structure, std::vector<const Functions*> known, const Options& options)
        : types(std::move(known)), classic_(options.formalism == Formalism::classic) {
        const std::size_t count = structure.atomics.size();
        std::unordered_map<const Functions*, std::uint32_t> numbers;
        for (std::uint32_t i = 0; i < types.size(); ++i) numbers.emplace(types[i], i);
        post.atoms.reserve(count + 1);
        for (const std::uint32_t component : structure.atomics) {
            const Structure::Component& atomic = structure.components[component];
            const auto [entry, is_new] =
                numbers.emplace(atomic.functions, static_cast<std::uint32_t>(types.size()));
            if (is_new) types.push_back(atomic.functions);
            post.atoms.push_back(
                {const_cast<void*>(atomic.identity.address), {}, never, entry->second});
        }
        post.atoms.push_back({.flags = imminent_flag});
        lists_.resize(2 * count + 1);
        most_rounds_ =
            std::min(options.max_rounds, std::uint64_t{1} << 62U) + count * (classic_ ? 1000 : 1);
        if (classic_) selector_.read(structure);
        reschedule_all();
    }

    Kernel(const Kernel&) = delete;
    Kernel& operator=(const Kernel&) = delete;
    ~Kernel() = default;

    [[nodiscard]] std::uint32_t size() const {
        return static_cast<std::uint32_t>(post.atoms.size() - 1);
    }
    [[nodiscard]] bool classic() const { return classic_; }

    /// The time of the next round.
    [[nodiscard]] Time next_time() const { return half_done() ? now : next_; }
    [[nodiscard]] bool half_done() const { return sent_ || injected_; }
    [[nodiscard]] bool has_sent() const { return sent_; }

    void start(Time time) {
        now = time;
        for (std::uint32_t i = 0; i < size(); ++i) {
            Atom& atom = post.atoms[i];
            try {
                atom.last = now;
                atom.next = after(types[atom.type]->start(atom.model, now), now);
            } catch (...) {
                throw AtomFailed{i, std::current_exception()};
            }
        }
        reschedule_all();
    }

    /// Drops a round that is half done, and makes the agenda agree with the atoms.
    void reschedule_all() {
        post.arena.reset();
        sent_ = injected_ = false;
        active_ = post.active_end = lists_.data();
        again_ = again_end_ = lists_.data() + size();
        selector_.clear();
        for (std::uint32_t i = 0; i < size(); ++i) post.atoms[i].flags = 0;
        agenda_.reset({post.atoms.data(), size()});
        next_ = agenda_.first();
        if (classic_ && next_ == now) fill_selector();
    }

    /// Moves to a time that is not after `next_time()`.
    void move_to(Time time) {
        if (time == now) return;
        now = time;
        rounds = 0;
        if (classic_ && next_ == now) fill_selector();
    }

    /// The first half of the round at `next_time()`, which must not be `never`.
    void send() {
        if (half_done()) return;
        move_to(next_);
        if (classic_) {
            const std::uint32_t chosen = selector_.choose(now);
            selector_.erase(chosen);
            *post.active_end++ = chosen;
        } else {
            gather_imminent(now);
        }
        emit<AnyDispatch>(now);
        sent_ = true;
    }

    /// Before a message is injected at `now`. In parallel DEVS it joins the round that is due.
    void open_for_input() {
        if (!classic_ && next_ == now) send();
        injected_ = true;
        rounds = sent_ ? 1 : 0;  // a host that goes on injecting is no zero-time loop
    }

    /// The second half. `made(atom, flags, elapsed)` is called after each transition.
    template <class Made>
    void complete(Made&& made) {
        sent_ = injected_ = false;
        if (classic_) {
            transit<AnyDispatch, true>(now, made);
        } else {
            transit<AnyDispatch, false>(now, made);
        }
    }

    /// Whole rounds of parallel DEVS, up to `end` or to one that observers must see, which is left
    /// half done.
    template <class Known, class Lineup>
    void run(Time end) {
        while (next_ <= end) {
            if (unroll_rounds(Lineup{}, end)) {
                if (sent_) return;
                continue;
            }
            const Time time = next_;
            if (time != now) rounds = 0;
            now = time;
            gather_imminent(time);
            emit<Known>(time);
            if (observed()) {
                sent_ = true;
                return;
            }
            transit<Known, false>(time, [](std::uint32_t, Flags, Time) {});
        }
    }

    /// Whether a sink has got a message in this round.
    [[nodiscard]] bool observed() const { return post.atoms.back().flags != imminent_flag; }
    void clear_observed() { post.atoms.back().flags = imminent_flag; }

    Post post;
    std::vector<const Functions*> types;
    Time now;
    std::uint64_t rounds = 0;  // at `now`

    /// By atomic, whether it was imminent in the last rounds before a zero-time loop was called.
    std::vector<bool> looping;

private:
    static constexpr std::uint64_t long_instant = 16;

    [[gnu::always_inline]] static Time after(Time advance, Time time) {
        if (advance < Time{}) [[unlikely]] {
            fail("its time advance is {}, which is negative", advance);
        }
        // Neither is negative, so one comparison finds both `never` and an overflow.
        const auto sum =
            static_cast<std::uint64_t>(time.ticks()) + static_cast<std::uint64_t>(advance.ticks());
        if (sum < static_cast<std::uint64_t>(never.ticks()))
            return Time::from_ticks(static_cast<std::int64_t>(sum));
        if (advance != never) greybox::detail::fail_time_overflow();
        return never;
    }

    /// Rounds of a small model whose atomics are all known at compile time, in straight code with
    /// no lists. A long instant is left to the general way, which watches for loops.
    template <class... Ms>
    [[gnu::always_inline]] bool unroll_rounds(List<Ms...> /*lineup*/, [[maybe_unused]] Time end) {
        if constexpr (sizeof...(Ms) == 0) {
            return false;
        } else {
            if (next_ == now && rounds >= long_instant) return false;
            unrolled<Ms...>(std::index_sequence_for<Ms...>{}, end);
            return true;
        }
    }

    template <class... Ms, std::size_t... I>
    [[gnu::noinline]] void unrolled(std::index_sequence<I...> /*places*/, Time end) {
        Atom* const atoms = post.atoms.data();
        again_end_ = again_;  // a scanned agenda finds them by their times
        std::uint32_t acting = 0;
        try {
            for (Time time = next_; time <= end; time = next_) {
                if (time != now) {
                    now = time;
                    rounds = 0;
                } else if (rounds >= long_instant) {
                    return;
                }
                ++rounds;
                post.sending = true;
                ((HasOutput<Ms> && atoms[I].next == time
                      ? (acting = I, Behaviour<Ms>::output(atoms[I].model, time))
                      : void()),
                 ...);
                post.sending = false;
                post.active_end = active_;
                if (atoms[sizeof...(I)].flags != imminent_flag) [[unlikely]] {
                    leave_half_done();
                    return;
                }
                Time first = never;
                ((acting = I, transit_one<Ms>(atoms[I], time, first)), ...);
                post.arena.reset();
                next_ = first;
            }
        } catch (...) {
            throw AtomFailed{acting, std::current_exception()};
        }
    }

    template <class M>
    [[gnu::always_inline]] static void transit_one(Atom& atom, Time time, Time& first) {
        const bool due = HasTimeAdvance<M> && atom.next == time;
        if (due || atom.flags != 0) {
            const auto flags = static_cast<Flags>((std::exchange(atom.flags, 0) & input_flag) |
                                                  (due ? imminent_flag : 0));
            const Time elapsed =
                Time::from_ticks(time.ticks() - std::exchange(atom.last, time).ticks());
            atom.next = after(Behaviour<M>::transition(atom.model, flags, elapsed, time), time);
        }
        if (HasTimeAdvance<M> && atom.next < first) first = atom.next;
    }

    /// Lists the atomics as the general way would have: the imminent ones, then their receivers.
    [[gnu::noinline]] void leave_half_done() {
        std::uint32_t* const receivers = post.active_end = agenda_.take(now, active_);
        for (const std::uint32_t* i = active_; i != receivers; ++i)
            post.atoms[*i].flags |= imminent_flag;
        for (std::uint32_t i = 0; i < size(); ++i) {
            if (post.atoms[i].flags == input_flag) *post.active_end++ = i;
        }
        sent_ = true;
    }

    void fill_selector() {
        std::uint32_t* const last = agenda_.take(now, again_);
        selector_.fill(again_, last);
    }

    /// A zero time advance never enters the agenda: its atomic is listed for the next round.
    [[gnu::always_inline]] void gather_imminent(Time time) {
        if (again_end_ == again_) {
            post.active_end = agenda_.take(time, active_);
            return;
        }
        std::swap(active_, again_);
        post.active_end = std::exchange(again_end_, again_);
        if (post.active_end - active_ > 1) put_in_order();
    }

    [[gnu::noinline]] void put_in_order() {
        if (!std::is_sorted(active_, post.active_end)) std::sort(active_, post.active_end);
    }

    template <class Known>
    [[gnu::always_inline]] void emit(Time time) {
        if (++rounds > 2) [[unlikely]] {
            watch_for_loop();
        }
        Atom* const atoms = post.atoms.data();
        const Functions* const* const functions = types.data();
        const std::uint32_t* const end = post.active_end;
        for (const std::uint32_t* i = active_; i != end; ++i) atoms[*i].flags = imminent_flag;
        post.sending = true;
        const std::uint32_t* i = active_;
        try {
            for (; i != end; ++i) Known::output(atoms[*i], functions, time);
        } catch (...) {
            throw AtomFailed{*i, std::current_exception()};
        }
        post.sending = false;
    }

    template <class Known, bool Classic, class Made>
    [[gnu::always_inline]] void transit(Time time, Made&& made) {
        Atom* const atoms = post.atoms.data();
        const Functions* const* const functions = types.data();
        const std::uint32_t* const end = post.active_end;
        std::uint32_t* again = again_end_;
        for (const std::uint32_t* i = active_; i != end; ++i) {
            const std::uint32_t index = *i;
            Atom& atom = atoms[index];
            const Flags flags = std::exchange(atom.flags, 0);
            const Time elapsed = Time::from_ticks(time.ticks() - atom.last.ticks());
            Time next;
            try {
                next = after(Known::transition(atom, functions, flags, elapsed, time), time);
            } catch (...) {
                throw AtomFailed{index, std::current_exception()};
            }
            const Time before = std::exchange(atom.next, next);
            atom.last = time;
            if constexpr (Classic) {
                if (before == time && (flags & imminent_flag) == 0) selector_.erase(index);
                if (next == time) selector_.insert(index);
            } else if (next == time) {
                *again++ = index;
            }
            if (next != time && next != before) agenda_.enter(index, next);
            made(index, flags, elapsed);
        }
        post.active_end = active_;
        post.arena.reset();
        again_end_ = again;
        next_ = (Classic ? selector_.empty() : again == again_) ? agenda_.first() : time;
    }

    /// A loop in which bags grow would use up the memory long before the rounds.
    [[gnu::noinline]] void watch_for_loop() {
        constexpr std::size_t most_bytes = std::size_t{1} << 28U;
        const std::uint64_t watched = std::min(most_rounds_ / 2, std::uint64_t{size()} + 1000);
        const std::size_t bytes = post.arena.last_used();
        if (looped_at_ != now) looping.clear();
        looped_at_ = now;
        if (rounds + watched <= most_rounds_ && bytes <= most_bytes / 256) return;
        const bool swollen = bytes > most_bytes && rounds > 10;
        if (looping.empty() || rounds + watched == most_rounds_ + 1) looping.assign(size(), false);
        for (const std::uint32_t* i = active_; i != post.active_end; ++i) looping[*i] = true;
        if (rounds > most_rounds_ || swollen) throw ZeroTimeLoop{swollen};
    }

    Agenda agenda_;
    Time next_ = never;
    std::uint32_t* active_ = nullptr;  // the imminent atomics, then the others that have input
    std::uint32_t* again_ = nullptr;   // imminent in the next round of this instant
    std::uint32_t* again_end_ = nullptr;
    std::vector<std::uint32_t> lists_;  // room for both
    Selector selector_;
    std::uint64_t most_rounds_ = 0;
    Time looped_at_;
    bool classic_;
    bool sent_ = false;
    bool injected_ = false;
};

}  // namespace greybox::devs::detail
