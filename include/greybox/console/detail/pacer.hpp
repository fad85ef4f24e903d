#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <optional>
#include <thread>

#include <greybox/core/time.hpp>

namespace greybox::detail {

/// Holds a run back to a multiple of real time. It measures from one origin, so it does not drift,
/// and a run that falls behind catches up.
class Pacer {
public:
    [[nodiscard]] bool active() const { return speed_ > 0; }

    void set_speed(double speed) {
        if (std::isnan(speed) || speed < 0) {
            fail("a pace must be zero or more, but it is {}", speed);
        }
        speed_ = speed;
        restart();
    }

    /// Time spent in a pause is not to be caught up.
    void restart() { origin_.reset(); }

    /// Waits until it is time for `next`, and gives that. If `cancelled` is set first, it gives the
    /// time that is due by then, which is after `now`.
    Time wait(Time now, Time next, const std::atomic<bool>& cancelled) {
        using Seconds = std::chrono::duration<double>;
        if (!origin_) origin_ = Origin{Clock::now(), now};
        const Seconds due{(next - origin_->simulated).seconds() / speed_};
        while (true) {
            const Seconds passed = Clock::now() - origin_->wall;
            if (passed >= due) return next;
            if (cancelled.load()) {
                const Time reached = origin_->simulated + Time{passed * speed_};
                return std::min(next, std::max(reached, now + one_tick));
            }
            std::this_thread::sleep_for(std::min(due - passed, Seconds{0.02}));
        }
    }

private:
    using Clock = std::chrono::steady_clock;

    struct Origin {
        Clock::time_point wall;
        Time simulated;
    };

    double speed_ = 0;
    std::optional<Origin> origin_;
};

}  // namespace greybox::detail
