// What threads gain on costly models and cost on cheap ones, and what a step over NATS costs.

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/console/sweep.hpp>
#include <greybox/greybox.hpp>

#include "benchmarks/support/report.hpp"
#include "benchmarks/support/timing.hpp"
#include "nats.hpp"

namespace gb = greybox;
using namespace std::chrono_literals;

namespace {

/// A lag behind its neighbour, by a given number of Euler steps that each need the one before.
struct Lag {
    gb::Input<double> in{0.0};
    gb::Output<double> out{};
    gb::EventInput<double> kick{};
    gb::EventOutput<double> alarm{};
    int substeps = 1;
    int steps = 0;

    void step(gb::Step step) {
        const double h = step.seconds() / substeps;
        double x = out;
        for (int i = 0; i < substeps; ++i) x += h * (in - x);
        out = x;
        if (++steps % 50 == 0) alarm.send(x);
    }

    void on_event(gb::Time /*now*/) { out = out + *kick / 100; }
};

struct Ring {
    int models = 0;
    int substeps = 1;
    int steps = 0;
    bool events = false;  // each model also interrupts the next
};

double run(const Ring& ring, std::uint32_t threads, double level = 1) {
    std::vector<gb::WhiteBox<Lag>> lags;
    for (int i = 0; i < ring.models; ++i) {
        const Lag lag{.out{level * i}, .substeps = ring.substeps};
        lags.push_back(gb::white_box(std::to_string(i), lag, 1ms));
    }
    gb::Console console{gb::Options{.threads = threads}, lags};
    for (std::size_t i = 0; i < lags.size(); ++i) {
        const auto& next = lags[(i + 1) % lags.size()];
        console.add(gb::connect(lags[i].port(&Lag::out), next.port(&Lag::in)));
        if (ring.events) console.add(gb::connect(lags[i].port(&Lag::alarm), next.port(&Lag::kick)));
    }
    console.run_until(1ms * ring.steps);
    double sum = 0;
    for (const auto& lag : lags) sum = sum / 2 + lag.port(&Lag::out).get();
    return sum;
}

/// How many substeps make a step of 100 us on this machine.
int calibrate() {
    constexpr int substeps = 100'000;
    const auto [timing] = support::time_interleaved(5, [] { return run({1, substeps, 1}, 1); });
    return static_cast<int>(substeps * 100e-6 / timing.min());
}

struct Pair {
    support::Timing one, two;
};

/// Times `work(threads)` on one thread and on two, which must give the same.
Pair time_both(int rounds, const auto& work) {
    decltype(work(1U)) serial{}, parallel{};
    const auto [one, two] =
        support::time_interleaved(rounds, [&] { serial = work(1U); }, [&] { parallel = work(2U); });
    if (serial != parallel) throw std::runtime_error("two threads give another result than one");
    return {one, two};
}

void report_gain(std::string_view name, const Pair& pair, double units, double target) {
    const double gain = pair.one.ratio_to(pair.two);
    fmt::print(
        "{}: {:.4g} us on 2 threads; on 1: {:.4g} us; {:.3g} x as fast (target: at least {}, {})\n",
        name, pair.two.median() * 1e6 / units, pair.one.median() * 1e6 / units, gain, target,
        gain >= target ? "met" : "MISSED");
}

void measure(bool small) {
    const int rounds = small ? 1 : 15;
    const int substeps = calibrate();
    for (const Ring& ring :
         {Ring{2, substeps, small ? 10 : 1000}, Ring{8, substeps, small ? 10 : 250},
          Ring{8, substeps, small ? 60 : 250, true}}) {
        report_gain(fmt::format("{} costly models{}, a step", ring.models,
                                ring.events ? " with events" : ""),
                    time_both(rounds, [&](std::uint32_t threads) { return run(ring, threads); }),
                    ring.models * ring.steps, 1.7);
    }

    const std::size_t repeats = small ? 2 : 50;
    const auto sweep = [&](std::uint32_t threads) {
        const gb::SweepOptions options{{{"level", {1, 2, 3, 4}}}, repeats, 1, threads};
        return gb::Sweep(options,
                         [](gb::Trial& trial) {
                             const double level =
                                 trial["level"] + gb::Random(trial.seed()).uniform();
                             trial.put("sum", run({8, 1, 5000, true}, 1, level));
                         })
            .numbers("sum");
    };
    report_gain("a sweep of cheap systems, a run", time_both(rounds, sweep),
                4.0 * static_cast<double>(repeats), 1.8);

    for (const int models : {2, 10, 1000}) {
        const Ring ring{models, 1, (small ? 10'000 : 4'000'000) / models};
        const Pair pair =
            time_both(rounds, [&](std::uint32_t threads) { return run(ring, threads); });
        const double units = ring.models * ring.steps / 1e9;
        support::report({fmt::format("{} cheap models on 2 threads, a step", models), "ns",
                         pair.two.median() / units, "on 1", pair.one.median() / units},
                        {pair.two.ratio_to(pair.one), "x", 1.1});
    }
    lock_step::measure(small);
}

}  // namespace

int main(int argc, char** argv) {
    try {
        measure(argc > 1 && std::string_view(argv[1]) == "--small");
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "parallel: %s\n", error.what());
        return 1;
    }
}
