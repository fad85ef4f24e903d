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

    Time last_crossing;
    Time interval = never;      // between the last two crossings
    bool in_band = false;       // within the tolerance ever since the last crossing
    bool disturbed = false;     // and its state has been changed there
    bool rebounding = false;    // and it has headed back for the level
    std::uint32_t chatter = 0;  // crossings in a row that were close in both value and time

    /// Whether a crossing from the present side is one to report.
    [[nodiscard]] bool armed(const Terms& terms) const {
        if (terms.direction == Direction::either) return side != 0;
        return side == (terms.direction == Direction::falling ? 1 : -1);
    }

    [[nodiscard]] bool past(const Sample& sample) const { return side * sample.value < 0; }

    void start(const Terms& terms, const Sample& sample) {
        trace.restart(sample);
        side = sign_of(sample.value);
        if (side == 0 && terms.has_slope) side = sign_of(sample.slope);
        last_crossing = sample.time;
    }

    /// The state has changed between two steps, so the past says nothing of what comes.
    void disturb(const Sample& sample) {
        trace.restart(sample);
        bracketed = false;
        disturbed = in_band;
        rebounding = in_band && side * sample.slope < 0;
    }

    void begin_probing(Time step) { probe = std::min(divided(step, 64), divided(interval, 8)); }

    [[nodiscard]] bool overshoots(const Terms& terms, const Sample& sample) const {
        return armed(terms) && side * sample.value < -terms.tolerance &&
               sample.time - trace.latest().time > terms.resolution;
    }

    /// For a step with both ends on one side: a time inside it at which the signal seems to have
    /// been well on the other, or `never`.
    [[nodiscard]] Time dip(const Terms& terms, const Sample& from, const Sample& to) const {
        const double h = seconds_between(from, to);
        // The cubic stays within 4/27 of each end's slope, times the step, of its lower end.
        const double reach = 0.15 * h * (std::abs(from.slope) + std::abs(to.slope));
        if (std::min(side * from.value, side * to.value) - reach >= -terms.tolerance) return never;
        const Time length = to.time - from.time;
        if (past(from) || past(to) || length <= terms.resolution) return never;

        const Polynomial cubic = Polynomial::through(from, to, side);
        const double a = 3 * cubic.c[3];
        const double root = std::sqrt(cubic.c[2] * cubic.c[2] - a * cubic.c[1]);
        const double lowest =
            cubic.c[2] > 0 ? -cubic.c[1] / (cubic.c[2] + root) : (root - cubic.c[2]) / a;
        if (!(lowest > 0 && lowest < h && cubic(lowest) < -terms.tolerance)) return never;
        return from.time + span_within(std::min(lowest, 0.9 * h), length - one_tick);
    }

    /// Takes the end of a step that stands. True if a crossing is to be reported there.
    bool accept(const Terms& terms, const Sample& sample, Time step) {
        const Sample last = trace.latest();
        const bool crossed = past(sample);
        const bool report = crossed && armed(terms);
        const bool inside = std::abs(sample.value) <= terms.tolerance;
        if (disturbed && !crossed) follow_rebound(terms, last, sample, inside);
        if (probe != never) {
            probe = std::max(probe, (sample.time - last.time) * (rebounding ? 2 : 8));
            if (probe >= step) probe = never;
        }
        if (report) count(terms, sample.time, step);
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
        if (rebounding && !inside && !armed(terms)) fail_piling_up(terms);
    }

    void count(const Terms& terms, Time now, Time step) {
        constexpr std::uint32_t most_chatter = 1000;
        interval = now - last_crossing;
        last_crossing = now;
        const bool close =
            interval <= 4 * terms.resolution || (in_band && interval < divided(step, 16));
        chatter = close ? chatter + 1 : 0;
        if (chatter > most_chatter) fail_piling_up(terms);
    }

    [[noreturn, gnu::cold]] void fail_piling_up(const Terms& terms) const {
        fail(
            "the crossings of '{}' pile up at {} (Zeno behaviour): the signal no longer leaves "
            "its tolerance between them; let the model come to rest, or give it hysteresis",
            terms.name, last_crossing);
    }
};

}  // namespace greybox::detail
