#include "rig.hpp"

#include <cstddef>
#include <stdexcept>
#include <utility>

#include <greybox/stepping/bisection.hpp>
#include <greybox/stepping/predictive.hpp>

namespace rig {
namespace {

struct Echo {
    gb::EventInput<gb::Crossing> input;
    gb::EventOutput<gb::Crossing> output;
    std::vector<gb::Time>* heard;

    void on_event(gb::Time now) {
        heard->push_back(now);
        output.send(*input);
    }
};

auto bare(const Signal& signal) {
    return gb::watch(signal.name, signal.value,
                     {.level = signal.level,
                      .direction = signal.direction,
                      .tolerance = signal.tolerance,
                      .resolution = signal.resolution});
}

auto sloped(const Signal& signal) {
    return bare(signal).slope(signal.slope);
}

auto bare_reacting(const Signal& signal) {
    return bare(signal).then(signal.then);
}

auto sloped_reacting(const Signal& signal) {
    return sloped(signal).then(signal.then);
}

/// Calls `use` with a vector for each type of watch, so that all scenes have one type of control.
template <class Use>
auto with_watches(const Scene& scene, bool has_slope, Use use) {
    const auto those = [&](auto make, bool slope, bool reacts) {
        std::vector<decltype(make(Signal{}))> watches;
        for (const Signal& signal : scene.signals) {
            if (slope == has_slope && reacts == bool(signal.then)) watches.push_back(make(signal));
        }
        return watches;
    };
    return use(those(bare, false, false), those(sloped, true, false),
               those(bare_reacting, false, true), those(sloped_reacting, true, true));
}

}  // namespace

Plant following(const Curve& x, Curve v) {
    if (!v) v = [x](double t) { return (x(t + 1e-6) - x(t - 1e-6)) / 2e-6; };
    Plant plant;
    plant.move = [x, v](Plant& p, gb::Step step) {
        p.x = x(step.end.seconds());
        p.v = v(step.end.seconds());
    };
    plant.move(plant, {});
    return plant;
}

std::string Way::name() const {
    constexpr std::array names{"bisection", "markov", "predictive", "black"};
    return std::string(names[static_cast<std::size_t>(method)]) + (slope ? ", slope" : ", bare");
}

std::vector<Way> all_ways() {
    std::vector<Way> ways;
    for (const Method m : {Method::bisection, Method::markov, Method::predictive, Method::black}) {
        for (const bool slope : {true, false}) ways.push_back({m, slope});
    }
    return ways;
}

template <class Proxy>
void Run::compose(const Proxy& plant, const Scene& scene) {
    gb::Console& console = console_.emplace(scene.options, plant);
    if (scene.echo) {
        const auto echo = gb::black_box("echo", Echo{{}, {}, &heard}, gb::never);
        console.add(gb::connect(plant.crossings(scene.signals[0].name), echo.input()),
                    gb::connect(echo.output(), plant.port(&Plant::reply)));
    }
    crossings.resize(scene.signals.size());
    for (std::size_t i = 0; i < crossings.size(); ++i) {
        console.observe(plant.crossings(scene.signals[i].name),
                        [this, i](gb::Time, const gb::Crossing& crossing) {
                            if (keeps_records) crossings[i].push_back(crossing);
                        });
    }
    console.observe(plant.port(&Plant::stepped), [this](gb::Time, gb::Time end) {
        if (keeps_records) step_ends.push_back(end);
    });
    statistics = [plant] { return plant.statistics(); };
    set_offset = [plant](double offset) { plant.port(&Plant::offset).set(offset); };
}

Run::Run(Way way, Scene scene) {
    // Captures one pointer, so that a checkpoint copies it without allocating.
    move_ = std::move(scene.plant.move);
    scene.plant.move = [this](Plant& plant, gb::Step step) {
        if (++steps_ > 1'000'000) throw std::runtime_error("the run does not end");
        move_(plant, step);
    };
    const auto white = [&](auto control) {
        auto plant = gb::white_box("plant", scene.plant, scene.step, std::move(control));
        compose(plant, scene);
        set_x = [plant](double x) mutable { plant.set_state([x](Plant& p) { p.x = x; }); };
        return plant;
    };
    with_watches(scene, way.slope, [&](const auto&... watches) {
        if (way.method == Method::bisection) {
            white(gb::bisection(watches...));
        } else if (way.method == Method::markov) {
            matrix = [plant = white(gb::markov(scene.markov, watches...))] {
                return plant.step_control("x").transition_matrix();
            };
        } else if (way.method == Method::predictive) {
            white(gb::predictive(watches...));
        } else {
            compose(gb::black_box("plant", scene.plant, scene.step, watches...), scene);
        }
    });
}

std::string Run::until(gb::Time time) {
    try {
        console_->run_until(time);
    } catch (const gb::ModelError& error) {
        return error.what();
    }
    return "";
}

}  // namespace rig
