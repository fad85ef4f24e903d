#pragma once

#include "measure.hpp"
#include "workloads.hpp"

namespace bench::systemc {

/// A process may call only one of these, and only once.
Sample run(const Hi& hi, int laps);
Sample run(const Hold& hold, int laps);
Sample run(const Gpt& gpt, int laps);

}  // namespace bench::systemc
