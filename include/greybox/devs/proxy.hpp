#pragma once

// DEVS models in a co-simulation. The top model's In and Out ports become event ports of the same
// names, and its time advance is its announcement, so it needs no step size.

#include <concepts>
#include <string>
#include <type_traits>
#include <utility>

#include <greybox/devs/detail/hosted.hpp>
#include <greybox/proxy/black_box.hpp>
#include <greybox/proxy/white_box.hpp>

namespace greybox::devs {
namespace detail {

/// A container claims that it can be copied whatever it holds, so the atomics are asked too.
template <class M, class Known = DispatchFor<M>>
inline constexpr bool seems_copyable = false;
template <class M, class... Known>
inline constexpr bool seems_copyable<M, Dispatch<List<Known...>>> =
    std::is_copy_constructible_v<M> && (can_copy<Known>() && ...);

}  // namespace detail

/// Each atomic must be copyable. The coupled models around them need not be.
template <Model M>
[[nodiscard]] auto white_box(std::string name, M model, Options options = {}) {
    options.name = name;
    return greybox::white_box(std::move(name),
                              detail::Hosted<M, true>(std::move(model), std::move(options)), never);
}

template <Model M>
[[nodiscard]] auto black_box(std::string name, M model, Options options = {}) {
    options.name = name;
    return greybox::black_box(
        std::move(name), detail::Hosted<M, false>(std::move(model), std::move(options)), never);
}

/// A white box if the model can be copied, and a black box otherwise.
template <Model M>
[[nodiscard]] auto proxy(std::string name, M model, Options options = {}) {
    if constexpr (detail::seems_copyable<M>) {
        return devs::white_box(std::move(name), std::move(model), std::move(options));
    } else {
        return devs::black_box(std::move(name), std::move(model), std::move(options));
    }
}

}  // namespace greybox::devs
