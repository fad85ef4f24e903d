#pragma once

// The workloads as hand-written loops around a std::priority_queue. They know the wiring, and
// check nothing.

#include <cstddef>
#include <cstdint>
#include <queue>
#include <vector>

#include "workloads.hpp"

namespace bench::loop {

struct Event {
    std::int64_t when;
    std::size_t atomic;
};

struct Later {
    bool operator()(const Event& a, const Event& b) const { return a.when > b.when; }
};

using Queue = std::priority_queue<Event, std::vector<Event>, Later>;

/// No time passes, so the queue is ordered by round. No atomic gets two messages in one round.
class HiSide {
public:
    explicit HiSide(const Hi& hi) : stones_((hi.width - 1) * (hi.depth - 1) + 1) {
        for (std::size_t i = 1; i < stones_.size(); ++i) {
            stones_[i].feeds_next = i % (hi.width - 1) != 0;
        }
    }

    [[gnu::noinline]] void run_lap() {
        for (std::size_t i = 0; i < stones_.size(); ++i) queue_.push({0, i});
        while (!queue_.empty()) {
            const auto [round, place] = queue_.top();
            queue_.pop();
            Stone& stone = stones_[place];
            ++stone.outcome.external;
            ++stone.outcome.checksum;
            if (stone.feeds_next) queue_.push({round + 1, place + 1});
            ++stone.outcome.internal;
        }
    }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const Stone& stone : stones_) sum.add(stone.outcome);
        return sum;
    }

private:
    struct Stone {
        Outcome outcome;
        bool feeds_next = false;
    };

    std::vector<Stone> stones_;
    Queue queue_;
};

class HoldSide {
public:
    explicit HoldSide(const Hold& hold) : hold_(hold) {
        ring_.reserve(hold.atomics);
        for (std::size_t i = 0; i < hold.atomics; ++i) {
            queue_.push({ring_.emplace_back(i).draw(), i});
        }
    }

    [[gnu::noinline]] void run_lap() {
        const std::int64_t end = hold_.end_of(++lap_);
        while (queue_.top().when < end) {
            const auto [now, place] = queue_.top();
            queue_.pop();
            HoldState& sender = ring_[place];
            Outcome& receiver = ring_[place + 1 == ring_.size() ? 0 : place + 1].outcome;
            ++receiver.external;
            receiver.receive(now, sender.outcome.internal++);
            queue_.push({now + sender.draw(), place});
        }
    }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const HoldState& state : ring_) sum.add(state.outcome);
        return sum;
    }

private:
    Hold hold_;
    std::int64_t lap_ = 0;
    std::vector<HoldState> ring_;
    Queue queue_;
};

class GptSide {
public:
    explicit GptSide(const Gpt& gpt) : gpt_(gpt) { queue_.push({Gpt::period, generator}); }

    [[gnu::noinline]] void run_lap() {
        const std::int64_t end = gpt_.end_of(++lap_);
        while (queue_.top().when < end) {
            const auto [now, atomic] = queue_.top();
            queue_.pop();
            ++transducer_.external;
            if (atomic == generator) {
                const std::uint64_t job = generator_.internal++;
                queue_.push({now + Gpt::period, generator});
                transducer_.receive(now, job);
                offer(now, job);
            } else {
                ++processor_.internal;
                busy_ = false;
                transducer_.receive(now, ~job_);
            }
        }
    }

    [[nodiscard]] Outcome outcome() const {
        Outcome sum;
        for (const Outcome& atomic : {generator_, processor_, transducer_}) sum.add(atomic);
        return sum;
    }

private:
    static constexpr std::size_t generator = 0;
    static constexpr std::size_t processor = 1;

    void offer(std::int64_t now, std::uint64_t job) {
        ++processor_.external;
        if (busy_) return;
        busy_ = true;
        job_ = job;
        queue_.push({now + Gpt::service, processor});
    }

    Gpt gpt_;
    std::int64_t lap_ = 0;
    Outcome generator_, processor_, transducer_;
    bool busy_ = false;
    std::uint64_t job_ = 0;
    Queue queue_;
};

}  // namespace bench::loop
