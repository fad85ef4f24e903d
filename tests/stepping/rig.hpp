#pragma once

// One model type under every step control, so that each proxy is compiled once, in rig.cpp.

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/stepping/crossing.hpp>
#include <greybox/stepping/markov.hpp>

namespace rig {

namespace gb = greybox;
using namespace std::chrono_literals;

struct Plant {
    gb::Input<double> offset{0.0};
    gb::EventInput<gb::Crossing> reply;
    gb::EventOutput<gb::Time> stepped;
    double x = 0;
    double v = 0;
    std::function<void(Plant&, gb::Step)> move;
    std::function<void(Plant&)> on_reply;

    void step(gb::Step step) {
        move(*this, step);
        stepped.send(step.end);
    }
    void on_event(gb::Time /*now*/) {
        if (on_reply) on_reply(*this);
    }
};

using Curve = std::function<double(double)>;

/// `x` is this function of the time in seconds, and `v` its derivative unless another is given.
Plant following(const Curve& x, Curve v = {});

struct Signal {
    std::string name = "x";
    std::function<double(const Plant&)> value = [](const Plant& p) { return p.x + p.offset; };
    std::function<double(const Plant&)> slope = &Plant::v;
    double level = 0;
    gb::Direction direction = gb::Direction::either;
    double tolerance = 1e-6;
    gb::Time resolution = gb::Time::from_ticks(1);
    std::function<void(Plant&)> then = {};
};

enum class Method { bisection, markov, predictive, black };

struct Way {
    Method method;
    bool slope;

    [[nodiscard]] bool white() const { return method != Method::black; }
    [[nodiscard]] std::string name() const;
};

/// Each method, with the model's slope and without.
std::vector<Way> all_ways();

struct Scene {
    Plant plant;
    std::vector<Signal> signals = {Signal{}};
    gb::Period step = 100ms;
    gb::Options options = {};
    gb::MarkovOptions markov = {};

    /// Another model receives the first signal's crossings, and sends each back to `reply`.
    bool echo = false;
};

/// A scene in a console. A run that does not end throws after a million steps.
class Run {
public:
    Run(Way way, Scene scene);
    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;

    /// Runs on, and gives the message of the error that ended the run, if any.
    std::string until(gb::Time time);

    std::vector<std::vector<gb::Crossing>> crossings;  // by signal
    std::vector<gb::Time> heard;                       // when the echo got each crossing
    std::vector<gb::Time> step_ends;                   // as the plant's own events tell them
    bool keeps_records = true;

    std::function<gb::Statistics()> statistics;
    std::function<void(double)> set_offset;
    std::function<void(double)> set_x;                             // white boxes only
    std::function<std::array<std::array<double, 4>, 4>()> matrix;  // markov only

private:
    template <class Proxy>
    void compose(const Proxy& plant, const Scene& scene);

    std::optional<gb::Console> console_;
    std::function<void(Plant&, gb::Step)> move_;
    int steps_ = 0;
};

}  // namespace rig
