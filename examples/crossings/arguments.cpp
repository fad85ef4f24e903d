// options: -O0
#include "arguments.hpp"

#include <cmath>
#include <map>

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <greybox/core/error.hpp>

#include "../support/command_line.hpp"

namespace crossings {
namespace {

namespace gb = greybox;

void require(bool holds, const char* option, const std::string& rule, double value) {
    if (!holds) throw gb::Error(fmt::format("{} must be {}, but it is {}", option, rule, value));
}

void require_time(const char* option, double seconds) {
    const double tick = gb::Time::from_ticks(1).seconds();
    // Below half the range of time, so that the stop time and a step can be added.
    const double longest = 4e18 / static_cast<double>(gb::Time::ticks_per_second);
    require(seconds >= tick && seconds <= longest, option,
            fmt::format("from one tick ({:g} s) to {:g} s", tick, longest), seconds);
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, char** argv) {
    const std::map<std::string, Control> controls{{"bisection", Control::bisection},
                                                  {"markov", Control::markov},
                                                  {"predictive", Control::predictive}};
    std::string model = "vanderpol", control = "predictive", output, report;
    double mu = 1, step = 0.1, stop = 100, tolerance = 1e-6;
    bool black_box = false;

    CLI::App app{"Locates the zero crossings of a model's first state.", "crossings"};
    app.add_option("--model", model, "The model, which is integrated by RK4")
        ->check(CLI::IsMember({"vanderpol", "lorenz", "chirp", "ball"}))
        ->capture_default_str();
    // Unchecked, an empty value would be read as zero.
    app.add_option("--mu", mu, "The damping of vanderpol")
        ->check(CLI::Number)
        ->capture_default_str();
    app.add_option("--control", control, "How steps are chosen near a crossing")
        ->check(CLI::IsMember(controls))
        ->capture_default_str();
    app.add_flag("--black-box", black_box, "Never rolls the model back; needs predictive");
    app.add_option("--step", step, "The step in seconds; default: 0.1, or 0.02 for lorenz");
    app.add_option("--stop", stop, "The stop time in seconds")->capture_default_str();
    app.add_option("--tolerance", tolerance, "How far past zero a step may end")
        ->capture_default_str();
    app.add_option("--output", output, "Writes the time and the value of each crossing")
        ->type_name("FILE.csv")
        ->check(support::file_name());
    support::add_report_option(app, report);
    if (!support::parse(app, argc, argv)) return std::nullopt;

    if (app.count("--mu") > 0 && model != "vanderpol") {
        throw gb::Error("--mu belongs to vanderpol; leave it out for " + model);
    }
    if (black_box && control != "predictive") {
        throw gb::Error("--control " + control +
                        " needs rollback, which a --black-box lacks; use predictive");
    }
    if (app.count("--step") == 0 && model == "lorenz") step = 0.02;
    require(mu >= 0 && std::isfinite(mu), "--mu", "finite and not negative", mu);
    require(tolerance > 0 && std::isfinite(tolerance), "--tolerance", "finite and above zero",
            tolerance);
    require_time("--step", step);
    require_time("--stop", stop);

    return Arguments{model,
                     mu,
                     black_box ? Control::predictive_black_box : controls.at(control),
                     gb::Period::from_seconds(step),
                     gb::Time::from_seconds(stop),
                     tolerance,
                     output.empty() ? std::nullopt : std::optional{output},
                     report};
}

}  // namespace crossings
