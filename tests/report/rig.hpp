#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include <greybox/greybox.hpp>
#include <greybox/report/report.hpp>
#include <greybox/stepping/bisection.hpp>

namespace report_rig {

namespace gb = greybox;
using namespace std::chrono_literals;

/// sin(t), until a kick shifts its phase. Its state holds the end of every step that stands.
struct Wave {
    gb::EventInput<int> kick{};
    gb::Output<double> x{0.0};
    double phase = 0;
    std::vector<gb::Time> ends{};

    void on_event(gb::Time) { phase += 0.01; }
    void step(gb::Step step) {
        x = std::sin(step.end.seconds() + phase);
        ends.push_back(step.end);
    }
};

/// Kicks at the end of every step, and counts the crossings that it is told of.
struct Kicker {
    std::function<void(gb::Time)> stepped = [](gb::Time) {};
    gb::EventInput<gb::Crossing> alarm{};
    gb::Input<double> x{0.0};
    gb::EventOutput<int> kick{};
    gb::Output<std::vector<double>> heard{{0, 0}};

    void on_event(gb::Time) { ++(*heard)[0]; }
    void step(gb::Step step) {
        stepped(step.end);
        (*heard)[1] += x;
        kick.send(1);
    }
};

inline auto make_wave(const std::string& name, const std::string& watched) {
    return gb::white_box(name, Wave{}, 500ms,
                         gb::bisection(gb::watch(watched, &Wave::x, {.level = 0.5})));
}

inline auto make_kicker(const std::string& name, const Kicker& model = {}) {
    return gb::black_box(name, model, 1300ms);
}

/// A white box and a black box with events both ways.
struct Pair {
    explicit Pair(const gb::Options& options = {}, const Kicker& model = {},
                  const std::string& prefix = "")
        : wave(make_wave(prefix + "wave", prefix + "half")),
          kicker(make_kicker(prefix + "kicker", model)),
          console(options, gb::connect(wave.port(&Wave::x), kicker.port(&Kicker::x)),
                  gb::connect(wave.crossings(prefix + "half"), kicker.port(&Kicker::alarm)),
                  gb::connect(kicker.port(&Kicker::kick), wave.port(&Wave::kick))) {}

    decltype(make_wave("", "")) wave;
    decltype(make_kicker("")) kicker;
    gb::Console console;
};

}  // namespace report_rig
