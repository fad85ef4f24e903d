#pragma once

#include <greybox/learn/learners.hpp>

namespace forecast {

/// All 18. They have a source file of their own, so that they compile once, beside the rest.
greybox::learn::Learners learners();

}  // namespace forecast
