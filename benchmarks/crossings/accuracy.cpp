// Van der Pol's crossing times beside CVODE's. A plain RK4 loop at the same step shows how much of
// the difference is the integrator's, and a step control may add little to that.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "cvode.hpp"
#include "run.hpp"

namespace crossings {
namespace {

Vector2d rk4_step(const Vector2d& x, double h) {
    const VanDerPol f;
    const Vector2d k1 = f(0, x), k2 = f(0, x + h / 2 * k1), k3 = f(0, x + h / 2 * k2);
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(0, x + h * k3));
}

/// Stays on the grid, and finds each zero by trial steps from the point before it.
std::vector<double> plain_rk4_times(double step, double stop) {
    std::vector<double> times;
    Vector2d x = VanDerPol::start();
    for (long k = 0; k < std::lround(stop / step); ++k) {
        const Vector2d next = rk4_step(x, step);
        if (x[0] * next[0] < 0) {
            double before = 0, after = step;
            for (int halving = 0; halving < 50; ++halving) {
                const double middle = (before + after) / 2;
                (x[0] * rk4_step(x, middle)[0] > 0 ? before : after) = middle;
            }
            times.push_back(static_cast<double>(k) * step + after);
        }
        x = next;
    }
    return times;
}

std::vector<double> times_of(const std::vector<Root>& roots) {
    std::vector<double> times;
    for (const Root& root : roots) times.push_back(root.time);
    return times;
}

/// Prints a row, and gives the distance of each time from the reference.
std::vector<double> compare(const char* name, const std::vector<double>& times,
                            const std::vector<Root>& reference) {
    require(times.size() == reference.size() && times.size() >= 3,
            fmt::format("{} has {} crossings, and CVODE {}", name, times.size(), reference.size()));
    std::vector<double> errors;
    for (std::size_t k = 0; k < times.size(); ++k) {
        errors.push_back(std::abs(times[k] - reference[k].time));
    }
    fmt::print("{:<22} {:>10.7f} {:>10.7f} {:>10.7f} {:>12.7f} {:>10.1e}\n", name, times[0],
               times[1], times[2], times.back(), *std::max_element(errors.begin(), errors.end()));
    return errors;
}

void report_step(double step, double stop, const std::vector<Root>& reference) {
    fmt::print("\nCrossing times of Van der Pol, step {} s, {} s\n", step, stop);
    fmt::print("{:<22} {:>10} {:>10} {:>10} {:>12} {:>10}\n", "method", "first", "second", "third",
               "last", "off by");
    compare("CVODE", times_of(reference), reference);
    const std::vector<double> plain = compare("plain RK4", plain_rk4_times(step, stop), reference);
    for (const Method& method : methods) {
        const Result result = locate(any_model(VanDerPol{}), method.control, step, stop);
        const std::vector<double> errors = compare(method.name, result.times, reference);
        double drift = 0;
        for (std::size_t k = 0; k < errors.size(); ++k) {
            // Cut steps change the integrator's error but not its order, hence the factor of two.
            drift = std::max(drift, plain[k]);
            const double allowed = 2 * drift + tolerance / std::abs(reference[k].slope);
            require(errors[k] <= allowed,
                    fmt::format("{} is {} s from CVODE at {} s, but only {} s is explained",
                                method.name, errors[k], reference[k].time, allowed));
        }
    }
}

}  // namespace

void report_accuracy(double stop) {
    const std::vector<Root> reference = cvode_roots(stop, 1e-13);
    report_step(0.1, stop, reference);
    report_step(0.001, stop, reference);
}

}  // namespace crossings
