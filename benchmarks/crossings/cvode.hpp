#pragma once

#include <vector>

namespace crossings {

struct Root {
    double time;
    double slope;
};

/// The zeros of the first state of Van der Pol's oscillator, by CVODE's Adams method and root
/// finding. `accuracy` is both its relative and its absolute tolerance.
std::vector<Root> cvode_roots(double stop, double accuracy);

}  // namespace crossings
