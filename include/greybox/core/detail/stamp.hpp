#pragma once

#include <compare>
#include <cstdint>

#include <greybox/core/time.hpp>

namespace greybox::detail {

/// The order of what happens within one instant, from the most significant bits down:
///
///   16 bits  how often the host has stepped in at this instant
///    1 bit   set while direct feedthrough is evaluated, after all events
///   23 bits  the round of events, or the rank in the order of feedthrough
///   24 bits  zero, so that the calendar can put a model's place here
///
/// Steps end in round 0, and what they send arrives in round 1. Steps start after all else.
namespace phase {
inline constexpr std::uint64_t step_end = 0;
inline constexpr std::uint64_t round = std::uint64_t{1} << 24U;
inline constexpr std::uint64_t feedthrough = std::uint64_t{1} << 47U;
inline constexpr std::uint64_t host_turn = std::uint64_t{1} << 48U;
inline constexpr std::uint64_t step_start = ~(round - 1);
}  // namespace phase

/// A point in superdense time.
struct Stamp {
    Time time;
    std::uint64_t phase = phase::step_end;

    [[nodiscard]] constexpr Stamp next_round() const { return {time, phase + phase::round}; }

    [[nodiscard]] constexpr std::uint64_t round() const {
        return phase % phase::feedthrough / phase::round;
    }

    friend constexpr bool operator==(const Stamp&, const Stamp&) = default;
    friend constexpr auto operator<=>(const Stamp&, const Stamp&) = default;
};

inline constexpr Stamp no_stamp{never, phase::step_start};

}  // namespace greybox::detail
