#pragma once

namespace crossings {

/// The step controls on a white box, and the only one of them that a black box can take.
enum class Control { bisection, markov, predictive, predictive_black_box };

}  // namespace crossings
