#pragma once

#include <cstdint>

namespace greybox {

/// The work done for one model, or for all. It counts what was later rolled back too.
struct Statistics {
    std::uint64_t steps = 0;           ///< Every attempt at a step.
    std::uint64_t events = 0;          ///< Events received.
    std::uint64_t checkpoints = 0;     ///< Times that the state was saved.
    std::uint64_t rollbacks = 0;       ///< Times that the state was restored.
    std::uint64_t revoked_events = 0;  ///< Events sent and taken back.
    std::uint64_t late_events = 0;     ///< Events that arrived, or were revoked, too late.

    Statistics& operator+=(const Statistics& other) {
        steps += other.steps;
        events += other.events;
        checkpoints += other.checkpoints;
        rollbacks += other.rollbacks;
        revoked_events += other.revoked_events;
        late_events += other.late_events;
        return *this;
    }

    friend bool operator==(const Statistics&, const Statistics&) = default;
};

}  // namespace greybox
