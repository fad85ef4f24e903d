#pragma once

// What all step controls know of one watched signal: which side of its level it is on, whether a
// step has gone too far, and whether its crossings are piling up.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <greybox/stepping/detail/polynomial.hpp>
#include <greybox/stepping/detail/terms.hpp>
#include <greybox/stepping/detail/trace.hpp>

namespace greybox::detail {

struct Tracker {
    Trace trace;

    /// The sign that it last had. It keeps it while it sits on the level, and has none until it
    /// first leaves it.
    int side = 0;

    /// A rejected step that ended past the level. It brackets the crossing until time gets there.
    Sample far{};
    bool bracketed = false;

    /// The longest step for now. After a change of state little is known, so steps grow from a
    /// short one.
    Time probe = never;

    Time period;  // the model's step size

    bool suspicious = false;         // a dip has been suspected in the present step
    std::uint32_t false_alarms = 0;  // dips suspected since a crossing, or a step with none

    Time last_crossing;
    double crossing_speed = 0;
    Time interval = never;    // between the last two crossings
    bool in_band = false;     // within the tolerance ever since the last crossing
    bool disturbed = false;   // and its state was changed at that crossing
    bool rebounding = false;  // and it has headed back for the level
    bool lifted = false;      // its value was changed at the last crossing
    Time longest_interval;
    double highest_speed = 0;   // at a crossing
    std::uint32_t chatter = 0;  // crossings in a row that were close in both value and time

    /// Whether a crossing from the present side is one to report.
    [[nodiscard]] bool armed(const Terms& terms) const {
        if (terms.direction == Direction::either) return side != 0;
        return side == (terms.direction == Direction::falling ? 1 : -1);
    }

    [[nodiscard]] bool past(const Sample& sample) const { return side * sample.value < 0; }

    void start(const Sample& sample) {
        trace.restart(sample);
        side = sign_of(sample.value);
        last_crossing = sample.time;
    }

    /// The state has changed between two steps, so the past says nothing of what comes.
    void disturb(const Terms& terms, const Sample& sample) {
        lifted = lifted || (sample.time == last_crossing && sample.value != trace.latest().value);
        trace.restart(sample);
        bracketed = false;
        in_band = in_band && std::abs(sample.value) <= terms.tolerance;
        disturbed = in_band && (disturbed || sample.time == last_crossing);
        rebounding = disturbed && side * sample.slope < 0;
    }

    void begin_probing() { probe = std::min(divided(period, 64), divided(interval, 8)); }

    /// For a signal that may have been turned round at its level, with no slope to tell:
    /// a first step that stays within the tolerance even at many times the old speed.
    void probe_within(const Terms& terms) {
        probe = span_within(terms.tolerance / (64 * crossing_speed), probe);
    }

    [[nodiscard]] bool overshoots(const Terms& terms, const Sample& sample) const {
        return armed(terms) && side * sample.value < -terms.tolerance &&
               sample.time - trace.latest().time > terms.resolution;
    }

    /// For a step with both ends on one side: a time inside it at which the signal seems to have
    /// been well on the other, or `never`. Slopes that keep promising a dip in vain are ignored.
    [[nodiscard]] Time dip(const Terms& terms, const Sample& from, const Sample& to) {
        const double h = seconds_between(from, to);
        // The cubic stays within 4/27 of each end's slope, times the step, of its lower end.
        const double reach = 0.15 * h * (std::abs(from.slope) + std::abs(to.slope));
        if (std::min(side * from.value, side * to.value) - reach >= -terms.tolerance) return never;
        const Time length = to.time - from.time;
        if (past(from) || past(to) || length <= terms.resolution) return never;
        // A model that moves in whole internal steps stands still, whatever its slope says.
        if (from.value == to.value && from.slope * to.slope > 0) return never;

        const Polynomial cubic = Polynomial::through(from, to, side);
        const double a = 3 * cubic.c[3];
        const double root = std::sqrt(cubic.c[2] * cubic.c[2] - a * cubic.c[1]);
        const double lowest =
            cubic.c[2] > 0 ? -cubic.c[1] / (cubic.c[2] + root) : (root - cubic.c[2]) / a;
        if (!(lowest > 0 && lowest < h && cubic(lowest) < -terms.tolerance)) return never;
        constexpr std::uint32_t most_false_alarms = 12;
        suspicious = true;
        if (false_alarms == most_false_alarms) return never;
        ++false_alarms;
        return from.time + span_within(std::min(lowest, 0.9 * h), length - one_tick);
    }

    /// Takes the end of a step that stands. True if a crossing is to be reported there.
    bool accept(const Terms& terms, const Sample& sample) {
        const Sample last = trace.latest();
        const bool crossed = past(sample);
        const bool report = crossed && armed(terms);
        const bool inside = std::abs(sample.value) <= terms.tolerance;
        if (disturbed && !crossed) follow_rebound(terms, last, sample, inside);
        if (probe != never) {
            const Time length = sample.time - last.time;
            const int growth = rebounding ? 2 : 8;
            probe = length >= divided(period, growth) ? never : std::max(probe, length * growth);
        }
        if (report) count(terms, sample);
        if (crossed || !suspicious) false_alarms = 0;
        suspicious = false;
        if (crossed || !inside) disturbed = rebounding = false;
        in_band = inside && (in_band || crossed);
        if (sample.value != 0) side = sign_of(sample.value);
        if (crossed || sample.time >= far.time) bracketed = false;
        trace.add(sample, terms.has_slope);
        return report;
    }

private:
    /// A bounce too low to clear the level would otherwise fall through it unnoticed.
    void follow_rebound(const Terms& terms, const Sample& last, const Sample& sample, bool inside) {
        if (side * (sample.value - last.value) < 0) rebounding = true;
        if (rebounding && !inside) fail_piling_up(terms);
    }

    /// A ball that is put back on the floor gains up to the tolerance in height at each bounce, so
    /// its bounces die down only to a multiple of that, and then go on for ever.
    [[nodiscard]] bool lives_on_lifts(const Terms& terms) const {
        return lifted && interval < divided(longest_interval, 16) &&
               crossing_speed < highest_speed / 16 &&
               crossing_speed * interval.seconds() < 256 * terms.tolerance;
    }

    void count(const Terms& terms, const Sample& sample) {
        constexpr std::uint32_t most_chatter = 1000;
        interval = sample.time - last_crossing;
        last_crossing = sample.time;
        crossing_speed = std::abs(sample.slope);
        longest_interval = std::max(longest_interval, interval);
        highest_speed = std::max(highest_speed, crossing_speed);
        const bool close = lives_on_lifts(terms) || interval <= 4 * terms.resolution ||
                           (in_band && interval < divided(period, 16));
        lifted = false;
        chatter = close ? chatter + 1 : 0;
        if (chatter > most_chatter) fail_piling_up(terms);
    }

    [[noreturn, gnu::cold]] void fail_piling_up(const Terms& terms) const {
        fail(
            "the crossings of '{}' pile up at {} (Zeno behaviour): the signal hardly leaves "
            "its tolerance between them; let the model come to rest, or give it hysteresis",
            terms.name, last_crossing);
    }
};

}  // namespace greybox::detail
