#pragma once

#include <concepts>
#include <type_traits>

#include <greybox/core/random.hpp>
#include <greybox/core/time.hpp>

namespace greybox::devs::detail {

/// A function that draws a span of time from a stream.
template <class F, class... Extra>
concept Draw = std::copy_constructible<F> && std::is_invocable_r_v<Time, F&, Random&, Extra...>;

}  // namespace greybox::devs::detail
