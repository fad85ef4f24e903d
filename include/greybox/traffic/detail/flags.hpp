#pragma once

#include <greybox/layer/elements.hpp>

namespace greybox::traffic::detail {

inline constexpr unsigned shown = layer::gettable | layer::observable;
inline constexpr unsigned open = shown | layer::settable;

}  // namespace greybox::traffic::detail
