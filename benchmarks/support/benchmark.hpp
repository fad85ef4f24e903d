#pragma once

// What a benchmark needs: include this as "benchmarks/support/benchmark.hpp".

#include "../../tests/support/allocations.hpp"
#include "instructions.hpp"
#include "report.hpp"
#include "timing.hpp"
