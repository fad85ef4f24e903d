// The 18 learners beside their twins in scikit-learn and PyTorch, on one thread each.
// shares: examples/forecast/learners.cpp
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "examples/forecast/learners.hpp"
#include "examples/support/program.hpp"
#include "generated.hpp"
#include "measure.hpp"
#include "twins.hpp"

namespace learners {
namespace {

namespace fs = std::filesystem;
using Faults = std::vector<std::string>;

constexpr std::array<DataSet, 3> data_sets{{
    {"madrid", "weather_madrid_LEMD_1997_2015.csv", "madrid_reference.csv", true},
    {"airfoil", "airfoil_self_noise.csv", "airfoil_self_noise_reference.csv", false},
    {"concrete", "concrete.csv", "concrete_reference.csv", false},
}};

bool is_closed_form(const std::string& name) {
    return name == "linear" || name == "lars" || name == "kernel_ridge" || name == "bayesian_ridge";
}

using greybox::learn::detail::LearnersAccess;

std::vector<Measure> measure_all(const reference::Split& split, Faults& faults) {
    std::vector<Measure> measures;
    const greybox::learn::Learners all = forecast::learners();
    for (const auto& learner : LearnersAccess::list(all)) {
        if (learner->needs_window() && split.window == 1) continue;
        const Measure& ours = measures.emplace_back(measure(learner, split));
        if (ours.allocations > 0) faults.push_back(ours.name + " allocates when it predicts");
    }
    return measures;
}

/// At this size the networks get too few steps to come near the others.
void check_small(Faults& faults) {
    const reference::Split split = small_task();
    const double exact = least_squares_mse(split);
    const double untrained = split.y_test.squaredNorm() / static_cast<double>(split.y_test.size());
    for (const Measure& ours : measure_all(split, faults)) {
        const bool least_squares = ours.name == "linear" || ours.name == "lars";
        fmt::print("{}: test MSE {:.6f}; {}: {:.6f}\n", ours.name, ours.test_mse,
                   least_squares ? "least squares" : "no learner",
                   least_squares ? exact : untrained);
        if (!(least_squares ? std::abs(ours.test_mse / exact - 1) <= 1e-6
                            : ours.test_mse < untrained))
            faults.push_back(ours.name + " disagrees with its baseline");
    }
}

double median_of_five_seeds(const std::string& name, const reference::Split& split) {
    std::vector<double> errors(5);
    std::uint64_t seed = 0;
    for (double& error : errors) {
        Fitted fitted{LearnersAccess::list(forecast::learners().only({name})).front()};
        fitted.fit(split.x_train, split.y_train, {.seed = seed++, .window = split.window});
        error = split.test_mse(fitted);
    }
    return support::median(errors);
}

/// A learner may be 5% worse than its twin, or as bad as the twin's worst of five seeds. The other
/// seeds are run only when they are needed. One unlucky draw misses that target, but only a median
/// beyond it is a disagreement.
void check_scores(const fs::path& shared, const DataSet& set, const std::vector<Measure>& measures,
                  const Twins& twins, const reference::Split& split, Faults& faults) {
    const auto disagree = [&](const Measure& ours) {
        faults.push_back(fmt::format("{} disagrees with its twin on {}", ours.name, set.name));
    };
    std::vector<Measure> worse;
    for (const Measure& ours : measures) {
        const double excess = ours.test_mse / twins.at(ours.name).test_mse - 1;
        if (!std::isfinite(excess) || (is_closed_form(ours.name) && std::abs(excess) > 1e-4)) {
            disagree(ours);
        } else if (excess > 0.05) {
            worse.push_back(ours);
        }
    }
    Twins worst = twins;
    for (int seed = 1; seed < 5 && !worse.empty(); ++seed) {
        const auto again = run_twins(shared, set, seed);
        for (const auto& [name, twin] : again.value_or(Twins{}))
            worst[name].test_mse = std::max(worst[name].test_mse, twin.test_mse);
        std::erase_if(worse, [&](const Measure& ours) {
            if (again && ours.test_mse > again->at(ours.name).test_mse) return false;
            fmt::print("{} is over 5% worse; {}\n", ours.name,
                       again ? fmt::format("its twin has {:.4f} with seed {}",
                                           again->at(ours.name).test_mse, seed)
                             : "its twin's spread over seeds is NOT CHECKED without the script");
            return true;
        });
    }
    for (const Measure& ours : worse) {
        const double limit = worst.at(ours.name).test_mse;
        const double median = median_of_five_seeds(ours.name, split);
        fmt::print(
            "{} has {:.4f}, and its twin's worst of five seeds {:.4f}: MISSED; its own median of "
            "five is {:.4f}\n",
            ours.name, ours.test_mse, limit, median);
        if (!(median <= limit)) disagree(ours);
    }
}

void print_comparison(const std::vector<Measure>& measures, const Twins& twins) {
    constexpr auto row =
        "{:<18}{:>10.4f}{:>10.4f}{:>10.2f}{:>9.1f}{:>7.2f}{:>12.2f}{:>8.1f}{:>13}\n";
    fmt::print("{:<18}{:>10}{:>10}{:>10}{:>9}{:>7}{:>12}{:>8}{:>13}\n", "learner", "test MSE",
               "twin", "fit ms", "twin", "ratio", "predict us", "twin", "allocations");
    double total = 0, twin_total = 0;
    for (const Measure& ours : measures) {
        const Twin& twin = twins.at(ours.name);
        fmt::print(row, ours.name, ours.test_mse, twin.test_mse, 1e3 * ours.fit_seconds,
                   1e3 * twin.fit_seconds, ours.fit_seconds / twin.fit_seconds,
                   ours.predict_microseconds, twin.predict_microseconds, ours.allocations);
        total += ours.fit_seconds;
        twin_total += twin.fit_seconds;
    }
    support::report({"all fits", "s", total, "twins", twin_total},
                    {total / twin_total, "x", 0.333});

    const auto report_worst = [&](const char* what, const char* unit, double Measure::* own,
                                  double Twin::* other, double target) {
        const auto ratio = [&](const Measure& ours) {
            return ours.*own / twins.at(ours.name).*other;
        };
        const Measure& worst = *std::ranges::max_element(measures, {}, ratio);
        support::report({fmt::format("worst {}, {}", what, worst.name), unit, worst.*own, "twin",
                         twins.at(worst.name).*other},
                        {ratio(worst), "x", target});
    };
    report_worst("fit", "s", &Measure::fit_seconds, &Twin::fit_seconds, 1);
    report_worst("prediction", "us", &Measure::predict_microseconds, &Twin::predict_microseconds,
                 0.1);
}

void print_growth(const reference::Split& split, const std::vector<Measure>& before,
                  Faults& faults) {
    const reference::Split large = enlarged(split, 10);
    fmt::print("\nat 10 times the rows, {}\n", large.x_train.rows());
    fmt::print("{:<18}{:>10}{:>10}{:>10}{:>10}{:>10}\n", "learner", "fit ms", "at 10x", "peak MB",
               "at 10x", "test MSE");
    auto small = before.begin();
    for (const Measure& ours : measure_all(large, faults)) {
        fmt::print("{:<18}{:>10.1f}{:>10.1f}{:>10.2f}{:>10.2f}{:>10.4f}\n", ours.name,
                   1e3 * small->fit_seconds, 1e3 * ours.fit_seconds, small->peak_megabytes,
                   ours.peak_megabytes, ours.test_mse);
        ++small;
    }
}

void compare(const fs::path& shared, const DataSet& set, Faults& faults) {
    const reference::Split split = reference::load_from(shared / reference::folder, set.name);
    fmt::print("\n{}: {} training samples of {} values\n", set.name, split.x_train.rows(),
               split.x_train.cols());
    auto twins = run_twins(shared, set, 0);
    if (!twins) {
        fmt::print(
            "The twins' script did not run, so their times are RECORDED ones, from another run. It "
            "needs:\n"
            "  apt-get install python3-sklearn python3-pandas python3-torch "
            "libopenblas0-pthread\n");
        twins = read_twins(shared / reference::folder / set.scores);
    }
    const std::vector<Measure> measures = measure_all(split, faults);
    print_comparison(measures, *twins);
    check_scores(shared, set, measures, *twins, split, faults);
    if (set.series) print_growth(split, measures, faults);
}

fs::path shared_folder() {
    const char* given = std::getenv("GREYBOX_SHARED_DIR");
    if (given != nullptr && *given != '\0') return given;
    return (fs::path{__FILE__}.parent_path() / "../../../shared").lexically_normal();
}

void run(bool small) {
    Faults faults;
    const fs::path shared = shared_folder();
    if (!small && !fs::exists(shared / reference::folder)) {
        fmt::print(
            "{} is missing, so NOTHING IS TIMED; point GREYBOX_SHARED_DIR at the reference data\n",
            (shared / reference::folder).string());
        small = true;
    }
    if (small) {
        check_small(faults);
    } else {
        for (const DataSet& set : data_sets) compare(shared, set, faults);
    }
    if (!faults.empty()) throw greybox::Error(fmt::format("{}", fmt::join(faults, "; ")));
}

}  // namespace
}  // namespace learners

int main(int argc, char** argv) {
    std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
    return support::run_program("learners", [&] {
        if (argc > 2 || (argc == 2 && argv[1] != std::string_view{"--small"}))
            throw greybox::Error("usage: learners [--small]");
        learners::run(argc == 2);
    });
}
