#pragma once

#include <concepts>

#include <greybox/core/time.hpp>

namespace greybox::detail {

/// Steps a model as it is asked to. A step control stands in its place, and has its members.
struct PlainStepping {
    /// All that it learns. It is saved and restored with the model.
    struct Memory {};

    static constexpr bool needs_rollback = false;

    /// Whether it may take an attempt back, and so end a step before its planned end.
    template <class M, bool White>
    static constexpr bool retries = false;

    /// Ports of its own, which follow the model's.
    template <class Visit>
    void ports(Visit& /*visit*/) {}

    template <class Box>
    void start(Box& /*box*/, Time /*now*/) {}

    /// Something other than a step may have changed the model.
    template <class Box>
    void restart(Box& /*box*/, Time /*now*/) {}

    /// Where the step is to end, at the latest at `planned.end`.
    template <class Box>
    Time plan(Box& /*box*/, Step planned) {
        return planned.end;
    }

    /// Covers the step or a first part of it, and returns the time reached.
    template <class Box>
    [[gnu::always_inline]] Time advance(Box& box, Step step) {
        return box.attempt(step);
    }

    [[no_unique_address]] Memory memory;
};

template <class S>
concept StepControl = std::move_constructible<S> && requires(S& control) {
    { control.memory } -> std::same_as<typename S::Memory&>;
    { S::needs_rollback } -> std::convertible_to<bool>;
};

}  // namespace greybox::detail
