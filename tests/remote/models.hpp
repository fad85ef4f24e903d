#pragma once

// Models that use all that a model may have, behind one set of ports, and a system around them.

#include <chrono>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/white_box.hpp>
#include <greybox/stepping/predictive.hpp>

namespace remote_models {

namespace gb = greybox;
using namespace std::chrono_literals;

struct Ports {
    gb::Input<double> u;
    gb::Output<double> y;
    gb::EventInput<double> kick;
    gb::EventOutput<double> said;
};

/// Its result shows where each of its steps ended. It has more ports than `Ports`, in another
/// order.
struct Wobble {
    gb::EventOutput<std::string> unheard;
    gb::EventOutput<double> said;
    gb::Output<double> y{0.25};
    gb::EventInput<double> kick;
    gb::Input<double> gain{0.9};
    gb::Input<double> u{0.5};
    gb::Time alarm = 130ms;
    bool alarm_reads_input = false;
    gb::Time now{};

    void step(gb::Step step) {
        y = gain * y + std::sin(u + step.seconds());
        now = step.end;
        if (now < next_event()) return;
        alarm = now + 170ms;
        unheard.send("alarm");
        said.send(y);
    }
    void on_event(gb::Time /*now*/) {
        y += *kick;
        if (*kick > 0.5) said.send(-y);
    }
    [[nodiscard]] gb::Time next_event() const {
        return alarm_reads_input && u > 0 ? alarm + 11ms : alarm;
    }
};

/// It locates events, rejects long steps, and finishes or fails on request.
struct Ramp {
    gb::Input<double> u{0.0};
    gb::Output<double> y;
    gb::EventInput<double> kick;
    gb::EventOutput<double> said;
    gb::Time now{};
    gb::Time last = gb::never;
    gb::Time fatal = gb::never;

    gb::StepResult step(gb::Step step) {
        if (step.seconds() > 0.12) return gb::StepResult::reject();
        if (step.end >= fatal) throw std::runtime_error("it broke");
        if (u > 0.8 && step.seconds() > 0.05) {
            step.end = step.start + 50ms;
            said.send(u);
        }
        y += (5 + u) * step.seconds();
        return now = step.end;
    }
    void on_event(gb::Time /*now*/) { y += *kick; }
    void wrap() { y -= 2.0; }
    [[nodiscard]] bool finished() const { return now >= last; }
};

/// It has direct feedthrough, or else counts down in rounds of one instant, as DEVS models do.
template <bool Direct>
struct Instant {
    gb::Input<double> u{0.0};
    gb::Output<double> y;
    gb::EventInput<double> kick;
    gb::EventOutput<double> said;
    double sum = 0;
    int rounds = 0;

    void on_event(gb::Time /*now*/) { sum += *kick, rounds = 3; }
    void feedthrough(gb::Time /*now*/)
        requires Direct
    {
        y = sum + 2 * u;
    }
    [[nodiscard]] bool wants_round() const
        requires(!Direct)
    {
        return rounds > 0;
    }
    void end_round(gb::Time /*now*/)
        requires(!Direct)
    {
        y = sum;
        said.send(sum + rounds--);
    }
};

inline auto watched(const Ramp& model) {
    return gb::white_box("model", model, 200ms,
                         gb::watch("top", &Ramp::y, {.level = 2}).then(&Ramp::wrap));
}

/// A black box that kicks the model at odd times, by what it sees and hears of it.
struct Kicker {
    gb::Input<double> seen;
    gb::Output<double> level;
    gb::EventOutput<double> kick;
    std::uint32_t seed = 1;

    void step(gb::Step step) {
        seed = seed * 1664525U + 1013904223U;
        level = std::sin(seen + 3 * step.end.seconds());
        if (seed >> 30U == 0) kick.send(std::cos(seen + seed));
    }
};

using Lines = std::vector<std::string>;

/// Everything that the model puts out, to the bit, and how the run ended.
template <class Proxy>
Lines story(const Proxy& model, const gb::Options& options = {}, std::uint32_t seed = 1) {
    const auto u = model.template port<gb::Input<double>>("u");
    const auto y = model.template port<gb::Output<double>>("y");
    const auto kick = model.template port<gb::EventInput<double>>("kick");
    const auto kicker = gb::black_box("kicker", Kicker{{}, {}, {}, seed}, 37ms);
    gb::Console console{options, gb::connect(kicker.port(&Kicker::level), u),
                        gb::connect(y, kicker.port(&Kicker::seen)),
                        gb::connect(kicker.port(&Kicker::kick), kick)};
    Lines lines;
    const auto note = [&](const char* what) {
        return [&lines, what](gb::Time time, double value) {
            lines.push_back(fmt::format("{} {} {:a}", time.ticks(), what, value));
        };
    };
    console.observe(y, note("y"));
    console.observe(model.template port<gb::EventOutput<double>>("said"), note("said"));
    try {
        console.run_until(1501ms);
        kick.send(0.75);
        if (!gb::detail::HandleAccess::box(model)->fixed_step) model.set_step_size(1.0s / 7);
        console.run_until(3s);
        console.stop();
    } catch (const gb::ModelError& error) {
        lines.emplace_back(error.what());
    }
    lines.push_back(gb::to_string(console.time()));
    return lines;
}

}  // namespace remote_models
