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

/// A member of declared type T. A reference has no address here, because in an object that was
/// never built it cannot be followed.
template <class T>
struct Member {
    std::remove_reference_t<T>* address;
};

/// Calls `use` with a Member for each member of `object`.
template <Reflectable T, class Use>
[[gnu::always_inline]] constexpr decltype(auto) with_members(T& object, Use&& use) {
    constexpr std::size_t count = count_members<T>();
    // C++20 cannot bind a pack, so each count is spelled out.
    // clang-format off
#define GREYBOX_NAME(m) m
#define GREYBOX_MEMBER(m) \
    Member<decltype(m)>{std::is_reference_v<decltype(m)> ? nullptr : __builtin_addressof(m)}
#define GREYBOX_1(F, x) F(x##0)
#define GREYBOX_2(F, x) GREYBOX_1(F, x), F(x##1)
#define GREYBOX_3(F, x) GREYBOX_2(F, x), F(x##2)
#define GREYBOX_4(F, x) GREYBOX_3(F, x), F(x##3)
#define GREYBOX_5(F, x) GREYBOX_4(F, x), F(x##4)
#define GREYBOX_6(F, x) GREYBOX_5(F, x), F(x##5)
#define GREYBOX_7(F, x) GREYBOX_6(F, x), F(x##6)
#define GREYBOX_8(F, x) GREYBOX_7(F, x), F(x##7)
#define GREYBOX_9(F, x) GREYBOX_8(F, x), F(x##8)
#define GREYBOX_10(F, x) GREYBOX_9(F, x), F(x##9)
#define GREYBOX_11(F, x) F(x), GREYBOX_10(F, x##a)
#define GREYBOX_21(F, x) GREYBOX_11(F, x), GREYBOX_10(F, x##b)
#define GREYBOX_31(F, x) GREYBOX_21(F, x), GREYBOX_10(F, x##c)
#define GREYBOX_BIND(N, K)                                                                \
    else if constexpr (count == (N) + (K)) {                                              \
        auto& [GREYBOX_##N(GREYBOX_NAME, m), GREYBOX_##K(GREYBOX_NAME, n)] = object;      \
        return use(GREYBOX_##N(GREYBOX_MEMBER, m), GREYBOX_##K(GREYBOX_MEMBER, n));       \
    }
#define GREYBOX_BIND_TEN(N)                                                               \
    GREYBOX_BIND(N, 1) GREYBOX_BIND(N, 2) GREYBOX_BIND(N, 3) GREYBOX_BIND(N, 4)           \
    GREYBOX_BIND(N, 5) GREYBOX_BIND(N, 6) GREYBOX_BIND(N, 7) GREYBOX_BIND(N, 8)           \
    GREYBOX_BIND(N, 9) GREYBOX_BIND(N, 10)
    if constexpr (count == 0) {
        return use();
    } else if constexpr (count == 1) {
        auto& [only] = object;
        return use(GREYBOX_MEMBER(only));
    }
    GREYBOX_BIND_TEN(1)
    GREYBOX_BIND_TEN(11)
    GREYBOX_BIND_TEN(21)
    GREYBOX_BIND_TEN(31)
    // clang-format on
#undef GREYBOX_BIND_TEN
#undef GREYBOX_BIND
#undef GREYBOX_31
#undef GREYBOX_21
#undef GREYBOX_11
#undef GREYBOX_10
#undef GREYBOX_9
#undef GREYBOX_8
#undef GREYBOX_7
#undef GREYBOX_6
#undef GREYBOX_5
#undef GREYBOX_4
#undef GREYBOX_3
#undef GREYBOX_2
#undef GREYBOX_1
#undef GREYBOX_MEMBER
#undef GREYBOX_NAME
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
    return with_members(unbuilt<T>.object,
                        [](auto... members) { return std::get<I>(std::tie(members...)); });
}

template <Reflectable T, std::size_t I>
inline constexpr std::string_view member_name = last_word_of<T, member_address<T, I>()>();

}  // namespace greybox::detail
