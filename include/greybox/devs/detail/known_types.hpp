#pragma once

// The atomic types that can be seen in a model at compile time. The first few are called directly.

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <greybox/devs/detail/behaviour.hpp>
#include <greybox/devs/detail/members.hpp>

namespace greybox::devs::detail {

template <class... Ts>
struct List {};

/// With more types than this, finding the type costs as much as a call through a pointer.
inline constexpr std::size_t most_known = 8;

template <class T>
auto list_inside() {
    if constexpr (is_tuple<T>) {
        return []<class... Ts>(std::type_identity<std::tuple<Ts...>>) {
            return List<Ts...>{};
        }(std::type_identity<T>{});
    } else if constexpr (AnyPort<T> || Atomic<T>) {
        return List<>{};
    } else if constexpr (!Coupled<T>) {
        return List<typename InsideOf<T>::type>{};
    } else if constexpr (!ListsMembers<T> && Reflectable<T>) {
        const auto list = []<class... Ts>(Member<Ts>...) { return List<Ts...>{}; };
        return decltype(greybox::detail::with_members(std::declval<T&>(), list)){};
    } else {
        return List<>{};
    }
}

template <class... Found, class... Seen>
auto find_atomics(List<Found...> found, List<Seen...> /*seen*/, List<> /*waiting*/) {
    return found;
}

template <class... Found, class... Seen, class T, class... Rest>
auto find_atomics(List<Found...> found, List<Seen...> seen, List<T, Rest...> /*waiting*/) {
    constexpr std::size_t most_seen = 64;
    if constexpr (sizeof...(Found) == most_known || sizeof...(Seen) == most_seen) {
        return found;
    } else if constexpr (!holds_parts<T>() || AnyPort<T> || (std::is_same_v<T, Seen> || ...)) {
        return find_atomics(found, seen, List<Rest...>{});
    } else if constexpr (Atomic<T>) {
        return find_atomics(List<Found..., T>{}, List<Seen..., T>{}, List<Rest...>{});
    } else {
        return [&]<class... Inside>(List<Inside...>) {
            return find_atomics(found, List<Seen..., T>{}, List<Inside..., Rest...>{});
        }(decltype(list_inside<T>()){});
    }
}

template <class... Found>
auto line_up(List<Found...> found, List<> /*waiting*/) {
    return found;
}

/// Every atomic in order, or none if there are many or their number is not known.
template <class... Found, class T, class... Rest>
auto line_up(List<Found...> found, List<T, Rest...> /*waiting*/) {
    if constexpr (!holds_parts<T>() || AnyPort<T>) {
        return line_up(found, List<Rest...>{});
    } else if constexpr (Atomic<T> && sizeof...(Found) < most_known) {
        return line_up(List<Found..., T>{}, List<Rest...>{});
    } else if constexpr (is_tuple<T> || (Coupled<T> && !ListsMembers<T> && Reflectable<T>)) {
        return [&]<class... Inside>(List<Inside...>) {
            return line_up(found, List<Inside..., Rest...>{});
        }(decltype(list_inside<T>()){});
    } else {
        return List<>{};
    }
}

template <Model M>
using LineupOf = decltype(line_up(List<>{}, List<M>{}));

/// An atom whose type is below the number of `Known` is that one of them.
template <class Known>
struct Dispatch;

template <class... Known>
struct Dispatch<List<Known...>> {
    static std::vector<const Functions*> functions() { return {&functions_of<Known, false>...}; }

    [[gnu::always_inline]] static void output(const Atom& atom, const Functions* const* types,
                                              Time now) {
        [[maybe_unused]] std::uint32_t type = 0;
        if (((atom.type == type++ && (Behaviour<Known>::output(atom.model, now), true)) || ...))
            return;
        types[atom.type]->output(atom.model, now);
    }

    [[gnu::always_inline]] static Time transition(const Atom& atom, const Functions* const* types,
                                                  Flags flags, Time elapsed, Time now) {
        [[maybe_unused]] std::uint32_t type = 0;
        Time advance;
        if (((atom.type == type++ &&
              (advance = Behaviour<Known>::transition(atom.model, flags, elapsed, now), true)) ||
             ...)) {
            return advance;
        }
        return types[atom.type]->transition(atom.model, flags, elapsed, now);
    }
};

using AnyDispatch = Dispatch<List<>>;

template <Model M>
using DispatchFor = Dispatch<decltype(find_atomics(List<>{}, List<>{}, List<M>{}))>;

}  // namespace greybox::devs::detail
