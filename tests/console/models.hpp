#pragma once

#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include <greybox/greybox.hpp>

namespace console_test {

namespace gb = greybox;
using namespace std::chrono_literals;

using Trace = std::vector<std::pair<double, double>>;

/// Integrates its input, and jumps by the value of each event.
struct Tank {
    gb::Input<double> input{1.0};
    gb::Output<double> output;
    gb::EventInput<double> pour;
    double bursts_above = 1e300;
    int starts = 0;
    gb::Time stopped = gb::never;

    void start(gb::Time /*now*/) { ++starts; }
    void step(gb::Step step) {
        output += input * step.seconds();
        if (output > bursts_above) throw std::runtime_error("burst");
    }
    void on_event(gb::Time /*now*/) { output += *pour; }
    void stop(gb::Time now) { stopped = now; }
};

/// Sends `value` at the end of each step.
struct Ticker {
    double value = 10;
    gb::EventOutput<double> output{};
    void step(gb::Step /*step*/) { output.send(value); }
};

/// Replies to each event at once.
struct Echo {
    gb::EventInput<double> input;
    gb::EventOutput<double> output;
    void on_event(gb::Time /*now*/) { output.send(*input); }
};

inline auto tank(const char* name = "tank", gb::Period step = 1s) {
    return gb::white_box(name, Tank{}, step);
}

inline auto into(Trace& trace) {
    return [&trace](gb::Time time, double value) { trace.emplace_back(time.seconds(), value); };
}

/// Every strategy, and `exact` also with white boxes far ahead.
inline std::vector<gb::Options> all_strategies() {
    return {{},
            {.secure_distance = 5s},
            {.strategy = gb::Strategy::paper},
            {.strategy = gb::Strategy::conservative}};
}

}  // namespace console_test
