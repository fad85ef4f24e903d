#pragma once

#include <utility>

#include <greybox/proxy/detail/function.hpp>

namespace greybox {

/// A model with direct feedthrough: at each of its grid points its output is `function` of its
/// inputs at that same instant. The function may take the Time first, and may be called more than
/// once for an instant.
template <detail::Callable F>
[[nodiscard]] auto direct(F function) {
    return detail::FunctionOf<F, Time>(std::move(function));
}

}  // namespace greybox
