#pragma once

// The workloads, and the state of their atomics, which all three sides share. Times are integer
// nanoseconds. A lap is the workload as it is reported; further laps go on from there.

#include <cstddef>
#include <cstdint>

#include <greybox/core/random.hpp>
#include <greybox/core/time.hpp>

namespace bench {

namespace gb = greybox;

static_assert(gb::Time::ticks_per_second == 1'000'000'000, "this benchmark counts nanoseconds");

/// What the sides must agree on. A confluent transition counts as one of each kind.
struct Outcome {
    std::uint64_t internal = 0;
    std::uint64_t external = 0;
    std::uint64_t checksum = 0;

    [[nodiscard]] std::uint64_t transitions() const { return internal + external; }
    bool operator==(const Outcome&) const = default;

    /// The sides keep their atomics in different orders, so the sum must not depend on the order.
    void add(const Outcome& atomic) {
        internal += atomic.internal;
        external += atomic.external;
        const std::uint64_t word =
            mix(mix(mix(1, atomic.checksum), atomic.internal), atomic.external);
        checksum += word * (word >> 32);
    }

    static std::uint64_t mix(std::uint64_t sum, std::uint64_t value) {
        return (sum + value) * 0x9e3779b97f4a7c15;
    }

    void receive(std::int64_t now, std::uint64_t message) {
        checksum = mix(checksum, static_cast<std::uint64_t>(now) ^ message);
    }
};

/// DEVStone HI. A lap is one message into the top model. An atomic's checksum is its event count.
struct Hi {
    std::size_t width;
    std::size_t depth;
};

/// A ring. Each atomic waits for an exponential time, sends to the next, and waits again. A message
/// leaves the deadline of its receiver as it is.
struct Hold {
    static constexpr gb::Time mean = gb::Time::from_ticks(1'000'000'000);

    std::size_t atomics;
    std::int64_t firings;  ///< Of the whole ring in a lap, on average.

    /// A lap stops just short of this time.
    [[nodiscard]] std::int64_t end_of(std::int64_t lap) const {
        return lap * (firings * mean.ticks() / static_cast<std::int64_t>(atomics));
    }
};

struct HoldState {
    explicit HoldState(std::size_t place) : random(1, place) {}

    std::int64_t draw() { return random.exponential(Hold::mean).ticks(); }

    gb::Random random;
    Outcome outcome;
};

/// A generator sends numbered jobs to a processor, which drops those that find it busy. A
/// transducer sees each job when it is sent and when it is done.
struct Gpt {
    static constexpr std::int64_t period = 3'000'000;
    static constexpr std::int64_t service = 2'000'000;

    std::int64_t jobs;

    /// A lap stops just short of this time.
    [[nodiscard]] std::int64_t end_of(std::int64_t lap) const {
        return lap * jobs * period + service + 1;
    }
};

}  // namespace bench
