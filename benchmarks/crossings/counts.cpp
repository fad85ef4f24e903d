// Steps and rollbacks, which do not depend on the machine.
#include <cmath>
#include <optional>
#include <string>

#include "benchmarks/support/report.hpp"
#include "run.hpp"

namespace crossings {
namespace {

struct Case {
    const char* name;
    AnyModel model;
    double step;
    bool periodic;  // Only then can stored steps be expected to fit again.
    bool chaotic;   // Then runs with different steps part, and their crossings differ.
};

struct Counts {
    double crossings, steps, rollbacks;
};

Counts count(const Case& test, const Method& method, double stop) {
    const Result result = locate(test.model, method.control, test.step, stop);
    const Counts counts{static_cast<double>(result.times.size()), static_cast<double>(result.steps),
                        static_cast<double>(result.rollbacks)};
    require(counts.crossings > 0, fmt::format("{} found no crossing", method.name));
    fmt::print("{:<22} {:>9} {:>7} {:>9} {:>12.2f} {:>6}\n", method.name, result.times.size(),
               result.steps, result.rollbacks, counts.rollbacks / counts.crossings, result.missed);
    require(result.missed == 0, fmt::format("{} missed a crossing of {}", method.name, test.name));
    return counts;
}

void report_case(const Case& test, double stop) {
    fmt::print("\n{}, step {} s, {} s, tolerance {}\n", test.name, test.step, stop, tolerance);
    fmt::print("{:<22} crossings   steps rollbacks per crossing missed\n", "control");
    std::vector<Counts> all;
    for (const Method& method : methods) {
        all.push_back(count(test, method, stop));
        // The integrator's error may move the last crossing over the stop time.
        require(test.chaotic || std::abs(all.back().crossings - all[0].crossings) <= 1,
                fmt::format("{} and bisection disagree on {}", method.name, test.name));
    }

    const auto target = [&](double ratio) {
        return test.periodic ? std::optional{ratio} : std::nullopt;
    };
    const Counts bisection = all[0], markov = all[1];
    const double rate = markov.rollbacks / markov.crossings;
    const double base_rate = bisection.rollbacks / bisection.crossings;
    support::report({"markov", "rollbacks a crossing", rate, "bisection", base_rate},
                    {rate / base_rate, "x", target(0.15)});
    support::report({"markov", "steps", markov.steps, "bisection", bisection.steps},
                    {markov.steps / bisection.steps, "x", target(0.8)});

    const double grid = std::round(stop / test.step);
    for (std::size_t i = 2; i < all.size(); ++i) {
        support::report({methods[i].name, "steps", all[i].steps, "fixed grid", grid},
                        {(all[i].steps - grid) / all[i].crossings, "more a crossing", 3});
    }
    support::report({"predictive", "rollbacks", all[2].rollbacks, "bisection", bisection.rollbacks},
                    {all[2].rollbacks / bisection.rollbacks, "x", 0});
}

}  // namespace

void report_counts(double stop) {
    report_case({"Van der Pol", any_model(VanDerPol{}), 0.1, true, false}, stop);
    report_case({"Lorenz", any_model(Lorenz{}), 0.02, false, true}, stop);
    report_case({"chirp", any_model(Chirp{}), 0.1, false, false}, stop);
}

}  // namespace crossings
