#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include <greybox/core/time.hpp>

namespace greybox {

enum class Strategy : unsigned char {
    /// White boxes run ahead and roll back, and a black box steps only when that is safe. No event
    /// is ever late.
    exact,
    /// The smallest time goes next, where a black box counts as its time plus the secure distance.
    paper,
    /// The smallest time goes next, and nothing is rolled back.
    conservative,
};

enum class LatePolicy : unsigned char {
    deliver,  ///< at once, at the receiver's own time
    fail,     ///< with a ModelError
};

/// An event that came to a model which was past its time and cannot go back.
struct LateEvent {
    std::string model;
    std::string port;
    Time due;              ///< The event's timestamp.
    Time model_time;       ///< Where the receiver was.
    bool revoked = false;  ///< It was received, and then taken back by its sender.
};

/// Runs a task on some thread of the host's, at any later time. It may be called from any of them.
using Executor = std::function<void(std::function<void()>)>;

struct Options {
    Strategy strategy = Strategy::exact;

    /// How far white boxes run ahead of black boxes. For `paper` the default is the largest
    /// white-box step. For `exact` it changes the work done but never the result, and the default
    /// is zero: a white box is then at most one step ahead.
    std::optional<Time> secure_distance = std::nullopt;

    LatePolicy late_policy = LatePolicy::deliver;
    std::function<void(const LateEvent&)> on_late = nullptr;

    /// No step goes past this time: the last one is cut there.
    Time stop_time = never;

    /// More rounds of replies than this within one instant are a zero-time loop.
    std::uint32_t max_rounds = 1000;

    /// An algebraic loop is solved when no value x changes by more than this times 1 + |x|.
    double loop_tolerance = 1e-10;
    std::uint32_t max_loop_iterations = 100;

    /// How many models may step at once, one of them on the host's thread. The result is the same.
    std::uint32_t threads = 1;

    /// Where the other steps run. Without one, the console starts threads of its own.
    Executor executor = nullptr;

    /// A model whose steps take less time than this stays on the host's thread.
    std::chrono::nanoseconds parallel_threshold = std::chrono::microseconds(10);
};

}  // namespace greybox
