#pragma once

// Reaches the members of a plain struct and their names, so that a model need not list its ports.

#include <cstddef>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

namespace greybox::detail {

inline constexpr std::size_t most_members = 41;

// Converts to anything. The qualifiers make it lose to a member's own converting constructor.
template <std::size_t>
struct Anything {
    template <class T>
    operator T() const&&;
    template <class T>
    operator T&() const volatile&&;
};

template <class Derived>
struct AnyBase {
    template <class T>
        requires(std::is_base_of_v<T, Derived> && !std::is_same_v<T, Derived>)
    operator T() const&&;
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

template <class T, std::size_t... I>
consteval bool takes(std::index_sequence<I...>) {
    return requires { T{Anything<I>{}...}; };
}

template <class T, std::size_t... I>
consteval bool takes_one_each(std::index_sequence<I...>) {
    return requires { T(Anything<I>{}...); };
}

template <class T, std::size_t... I, std::size_t... J>
consteval bool takes_around_braces(std::index_sequence<I...>, std::index_sequence<J...>) {
    return requires { T{Anything<I>{}..., {}, Anything<J>{}...}; };
}

template <class T>
concept HasBase =
    requires { T{AnyBase<T>{}}; } && !std::is_empty_v<T> && !requires { T{AnyBase<void>{}}; };

#pragma GCC diagnostic pop

inline constexpr std::size_t most_initialisers = 128;

/// How many initialisers T takes. An array member takes one for each element.
template <class T, std::size_t N = 0>
consteval std::size_t count_initialisers() {
    if constexpr (N > most_initialisers) {
        return N;
    } else if constexpr (takes<T>(std::make_index_sequence<N>{}) &&
                         !takes<T>(std::make_index_sequence<N + 1>{})) {
        return N;
    } else {
        return count_initialisers<T, N + 1>();
    }
}

/// How many of the `Total` initialisers go to the member that starts at number `At`: braces in
/// that place stand for the whole member.
template <class T, std::size_t Total, std::size_t At, std::size_t Width = 1>
consteval std::size_t member_width() {
    if constexpr (At + Width > Total) {
        return 1;
    } else if constexpr (takes_around_braces<T>(std::make_index_sequence<At>{},
                                                std::make_index_sequence<Total - At - Width>{})) {
        return Width;
    } else {
        return member_width<T, Total, At, Width + 1>();
    }
}

template <class T, std::size_t Total, std::size_t At = 0>
consteval std::size_t count_members_among_arrays() {
    if constexpr (At >= Total) {
        return 0;
    } else {
        return 1 + count_members_among_arrays<T, Total, At + member_width<T, Total, At>()>();
    }
}

template <class T>
consteval std::size_t count_members() {
    constexpr std::size_t total = count_initialisers<T>();
    if constexpr (total > most_initialisers) {
        return total;
    } else if constexpr (total < 2 || takes_one_each<T>(std::make_index_sequence<total>{})) {
        return total;
    } else {
        return count_members_among_arrays<T, total>();
    }
}

template <class T>
concept Reflectable = std::is_aggregate_v<T> && std::is_class_v<T> && !HasBase<T> &&
                      count_members<T>() <= most_members;

/// Calls `use` with all the members of `object`.
template <Reflectable T, class Use>
[[gnu::always_inline]] constexpr decltype(auto) with_members(T& object, Use&& use) {
    constexpr std::size_t count = count_members<T>();
    // C++20 cannot bind a pack, so each count is spelled out.
#define GREYBOX_BIND(N, ...)           \
    else if constexpr (count == (N)) { \
        auto& [__VA_ARGS__] = object;  \
        return use(__VA_ARGS__);       \
    }
#define GREYBOX_TEN(x) x##0, x##1, x##2, x##3, x##4, x##5, x##6, x##7, x##8, x##9
#define GREYBOX_BIND_TEN(N, ...)                                           \
    GREYBOX_BIND((N) + 1, __VA_ARGS__, m0)                                 \
    GREYBOX_BIND((N) + 2, __VA_ARGS__, m0, m1)                             \
    GREYBOX_BIND((N) + 3, __VA_ARGS__, m0, m1, m2)                         \
    GREYBOX_BIND((N) + 4, __VA_ARGS__, m0, m1, m2, m3)                     \
    GREYBOX_BIND((N) + 5, __VA_ARGS__, m0, m1, m2, m3, m4)                 \
    GREYBOX_BIND((N) + 6, __VA_ARGS__, m0, m1, m2, m3, m4, m5)             \
    GREYBOX_BIND((N) + 7, __VA_ARGS__, m0, m1, m2, m3, m4, m5, m6)         \
    GREYBOX_BIND((N) + 8, __VA_ARGS__, m0, m1, m2, m3, m4, m5, m6, m7)     \
    GREYBOX_BIND((N) + 9, __VA_ARGS__, m0, m1, m2, m3, m4, m5, m6, m7, m8) \
    GREYBOX_BIND((N) + 10, __VA_ARGS__, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9)
    if constexpr (count == 0) {
        return use();
    }
    GREYBOX_BIND(1, first)
    GREYBOX_BIND_TEN(1, first)
    GREYBOX_BIND_TEN(11, first, GREYBOX_TEN(a))
    GREYBOX_BIND_TEN(21, first, GREYBOX_TEN(a), GREYBOX_TEN(b))
    GREYBOX_BIND_TEN(31, first, GREYBOX_TEN(a), GREYBOX_TEN(b), GREYBOX_TEN(c))
#undef GREYBOX_BIND_TEN
#undef GREYBOX_TEN
#undef GREYBOX_BIND
}

/// A T that is never built, for the addresses of its members.
template <class T>
union Unbuilt {
    constexpr Unbuilt() : nothing() {}
    constexpr ~Unbuilt() {}
    char nothing;
    T object;
};

template <class T>
constinit inline Unbuilt<T> unbuilt;

template <class T>
struct AddressOf {
    T* address;
};

/// The compiler spells out a template argument, and an address ends with its member's name.
template <class T, auto Address>
consteval std::string_view last_word_of() {
    std::string_view text = __PRETTY_FUNCTION__;
    text = text.substr(0, text.find_last_of('}'));
    text = text.substr(0, text.find_last_not_of(')') + 1);
    return text.substr(text.find_last_of(".:>") + 1);
}

template <Reflectable T, std::size_t I>
consteval auto member_address() {
    return with_members(unbuilt<T>.object, [](auto&... members) {
        auto& member = std::get<I>(std::tie(members...));
        return AddressOf<std::remove_reference_t<decltype(member)>>{&member};
    });
}

template <Reflectable T, std::size_t I>
inline constexpr std::string_view member_name = last_word_of<T, member_address<T, I>()>();

}  // namespace greybox::detail
