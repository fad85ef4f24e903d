#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/schedule/detail/calendar.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

/// What the models of one run share.
struct Timeline {
    Calendar calendar;

    /// The host cannot act before this time, so a step that ends by then need not be undone.
    Time undisturbed_until;

    /// The time that the host has asked for.
    Time horizon;

    Time stop = never;

    /// How far the models that cannot roll back are kept behind those that can.
    Time distance;

    /// Nothing before this time can change any more. Kept only where there is a history.
    Time committed;

    /// Makes the scheduler's loop return after the present action. Any thread may set it.
    std::atomic<bool> interrupted = false;

    std::uint32_t max_rounds = 0;
    std::vector<LateEvent> late;
};

}  // namespace greybox::detail
