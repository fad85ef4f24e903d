#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/core/ports.hpp>
#include <greybox/proxy/detail/box.hpp>
#include <greybox/stepping/detail/tracker.hpp>
#include <greybox/stepping/watch.hpp>

namespace greybox::detail {

/// How steps are chosen for one signal. An object of this type is the method's memory of it.
template <class S>
concept Search = std::copyable<S> && requires(S search, const Terms& terms, const Tracker& tracker,
                                              const Sample& sample, Step step) {
    { search.predicts } -> std::convertible_to<bool>;
    // Where the step is to end, at the latest at `step.end`.
    { search.plan(terms, tracker, step) } -> std::same_as<Time>;
    // Where to end instead, now that `tracker.far` has gone too far.
    { search.shorten(terms, tracker) } -> std::same_as<Time>;
    // A step to `sample` stands. The tracker is still at its start.
    search.accept(terms, tracker, sample);
};

/// Steps a model so that its steps end at the crossings of its watched signals.
template <Search S, Watches... Ws>
class Control {
public:
    using Event = Crossing;

    struct Watched {
        Tracker tracker;
        S search;
    };
    using Memory = std::vector<Watched>;

    // A method that is chosen at run time is checked then.
    static constexpr bool needs_rollback = [] {
        if constexpr (std::is_member_pointer_v<decltype(&S::predicts)>) {
            return false;
        } else {
            return !S::predicts;
        }
    }();

    template <class M, bool White>
    static constexpr bool retries = White;

    explicit Control(const S& search, Ws... watches) : watches_(std::move(watches)...) {
        for_each_watch(
            [&](const auto& watch, std::size_t) { terms_.push_back(WatchAccess::terms(watch)); });
        memory.assign(terms_.size(), {{}, search});
        events_.resize(terms_.size());
        samples_.resize(terms_.size());
    }

    /// One event output for each signal, named after it.
    template <class Visit>
    void ports(Visit& visit) {
        for (std::size_t i = 0; i < events_.size(); ++i) visit(terms_[i].name, events_[i]);
    }

    template <class Box>
    void start(Box& box, Time now) {
        has_inputs_ = std::any_of(box.ports.begin(), box.ports.end(), [](const PortInfo& port) {
            return port.kind == PortKind::input;
        });
        for_each_watch([&](const auto& watch, std::size_t i) {
            terms_[i].has_slope = WatchAccess::has_slope<typename Box::ModelType>(watch);
            Tracker& tracker = memory[i].tracker;
            tracker.period = box.period.time();
            tracker.start(WatchAccess::sample(watch, box.model, now));
            if (memory[i].search.predicts || tracker.side == 0) tracker.begin_probing();
        });
    }

    template <class Box>
    void restart(Box& box, Time now) {
        for_each_watch([&](const auto& watch, std::size_t i) {
            const Sample sample = WatchAccess::sample(watch, box.model, now);
            Tracker& tracker = memory[i].tracker;
            const Sample& last = tracker.trace.latest();
            // With no slope a change of course cannot be seen. Only rollback makes that harmless.
            const bool unchanged = sample.value == last.value &&
                                   (terms_[i].has_slope ? sample.slope == last.slope
                                                        : box.is_white() && !tracker.in_band);
            if (unchanged) return;
            tracker.disturb(terms_[i], sample);
            if (memory[i].search.predicts || tracker.in_band) tracker.begin_probing();
            if (memory[i].search.predicts && !terms_[i].has_slope && tracker.disturbed) {
                tracker.probe_within(terms_[i]);
            }
        });
    }

    template <class Box>
    [[gnu::always_inline]] Time plan(Box& box, Step planned) {
        return terms_.empty() ? planned.end : plan_each(box, planned);
    }

    template <class Box>
    [[gnu::always_inline]] Time advance(Box& box, Step step) {
        return terms_.empty() ? box.attempt(step) : search_through(box, step);
    }

    /// The method's memory of the signal with this name.
    [[nodiscard]] const S& of(std::string_view name) const {
        for (std::size_t i = 0; i < terms_.size(); ++i) {
            if (terms_[i].name == name) return memory[i].search;
        }
        fail("no signal named '{}' is watched", name);
    }

    Memory memory;

private:
    template <class Use>
    [[gnu::always_inline]] void for_each_watch(Use&& use) const {
        std::size_t i = 0;
        const auto visit = [&]<class W>(const W& watches) {
            if constexpr (is_watch<W>) {
                use(watches, i++);
            } else {
                for (const auto& watch : watches) use(watch, i++);
            }
        };
        std::apply([&](const Ws&... watches) { (visit(watches), ...); }, watches_);
    }

    template <class Box>
    Time plan_each(Box& box, Step planned) {
        Time end = planned.end;
        for_each_watch([&](const auto& watch, std::size_t i) {
            auto& [tracker, search] = memory[i];
            const Terms& terms = terms_[i];
            tracker.period = box.period.time();
            if (tracker.period == never) [[unlikely]] {
                fail("'{}' is watched from step to step, so the step size cannot be `never`",
                     terms.name);
            }
            if (has_inputs_) {
                Sample sample = WatchAccess::sample(watch, box.model, planned.start);
                if (!terms.has_slope) sample.slope = tracker.trace.latest().slope;
                tracker.trace.correct_latest(sample);
            }
            // An input or an event may have moved it across. The shortest step reports that.
            const bool jumped = tracker.past(tracker.trace.latest());
            const Time limit = jumped ? one_tick : tracker.probe;
            if (limit != never) end = std::min(end, planned.start + limit);
            if (!jumped) end = search.plan(terms, tracker, {planned.start, end});
        });
        return end;
    }

    template <class Box>
    Time search_through(Box& box, Step step) {
        while (true) {
            step.end = box.attempt(step);
            const Time instead = judge(box, step.end);
            if constexpr (Box::white) {
                if (instead != never) {
                    box.take_back();
                    step.end = instead;
                    continue;
                }
            }
            accept(box, step.end);
            return step.end;
        }
    }

    /// Samples the end of an attempt. Gives an earlier end to try instead, or `never`.
    template <class Box>
    Time judge(Box& box, Time now) {
        Time instead = never;
        for_each_watch([&](const auto& watch, std::size_t i) {
            auto& [tracker, search] = memory[i];
            const Terms& terms = terms_[i];
            Sample& sample = samples_[i] = WatchAccess::sample(watch, box.model, now);
            const Sample from =
                terms.has_slope ? tracker.trace.latest() : tracker.trace.estimate_slopes(sample);
            if (box.is_white()) {
                if (tracker.overshoots(terms, sample)) {
                    tracker.far = sample;
                    tracker.bracketed = true;
                    instead = std::min(instead, search.shorten(terms, tracker));
                } else {
                    instead = std::min(instead, tracker.dip(terms, from, sample));
                }
            }
        });
        return instead;
    }

    template <class Box>
    void accept(Box& box, Time now) {
        bool reacted = false;
        for_each_watch([&](const auto& watch, std::size_t i) {
            auto& [tracker, search] = memory[i];
            const Terms& terms = terms_[i];
            const Sample& sample = samples_[i];
            search.accept(terms, tracker, sample);
            if (!tracker.accept(terms, sample)) return;
            const double error = std::abs(sample.value);
            const Crossing crossing{now, sample.value + terms.level, error,
                                    sample.value > 0 ? Direction::rising : Direction::falling,
                                    error > terms.tolerance};
            if (crossing.missed && box.is_white()) {  // it jumped
                tracker.disturb(terms, sample);
                if (memory[i].search.predicts) tracker.begin_probing();
            }
            events_[i].send(crossing);
            if (!WatchAccess::react(watch, box.model, crossing)) return;
            reacted = true;
            // Where its own reaction puts a signal is where it starts from, and no crossing.
            const int side = sign_of(WatchAccess::sample(watch, box.model, now).value);
            if (side != 0) tracker.side = side;
        });
        if (reacted) restart(box, now);
    }

    std::tuple<Ws...> watches_;
    std::vector<Terms> terms_;
    std::vector<EventOutput<Crossing>> events_;
    std::vector<Sample> samples_;  // at the end of the present attempt
    bool has_inputs_ = false;
};

}  // namespace greybox::detail
