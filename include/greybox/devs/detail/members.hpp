#pragma once

// Finds the ports and the components of a model.

#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include <fmt/format.h>

#include <greybox/devs/model.hpp>
#include <greybox/proxy/detail/reflect.hpp>

namespace greybox::devs::detail {

using greybox::detail::Member;
using greybox::detail::Reflectable;

template <class T>
concept Range =
    !AnyPort<T> && !Model<T> && requires(T& range) { std::begin(range), std::end(range); };

/// A std::optional or a std::unique_ptr. What is only pointed to is not a part.
template <class T>
concept Holder = !Model<T> && (requires(T& holder) { holder.has_value(), *holder; } ||
                               requires(T& holder) { holder.release(), *holder; });

template <class T>
inline constexpr bool is_tuple = false;
template <class... Ts>
inline constexpr bool is_tuple<std::tuple<Ts...>> = true;

template <class T>
struct InsideOf {
    using type = void;
};
template <Range T>
struct InsideOf<T> {
    using type = std::remove_reference_t<decltype(*std::begin(std::declval<T&>()))>;
};
template <Holder T>
    requires(!Range<T>)
struct InsideOf<T> {
    using type = std::remove_reference_t<decltype(*std::declval<T&>())>;
};

/// Whether T is a port or a model, or holds them. The depth ends a type that holds itself.
template <class T, int Depth = 4>
consteval bool holds_parts() {
    if constexpr (std::is_void_v<T> || std::is_reference_v<T> || std::is_const_v<T> || Depth == 0) {
        return false;
    } else if constexpr (AnyPort<T> || Model<T>) {
        return true;
    } else if constexpr (is_tuple<T>) {
        return []<class... Ts>(std::type_identity<std::tuple<Ts...>>) {
            return (holds_parts<Ts, Depth - 1>() || ...);
        }(std::type_identity<T>{});
    } else {
        return holds_parts<typename InsideOf<T>::type, Depth - 1>();
    }
}

/// The name of a member, or of an element of one. It is put into words only when it is needed.
struct Label {
    std::string_view name;
    const Label* outer = nullptr;
    std::size_t index = 0;

    [[nodiscard]] std::string text() const {
        return outer != nullptr ? fmt::format("{}[{}]", outer->text(), index) : std::string(name);
    }
};

/// Calls `use(label, part)` for each port and each model in what it is shown.
template <class Use>
struct MemberVisitor {
    Use& use;

    template <class T>
    void operator()(std::string_view name, T& member) {
        static_assert(holds_parts<T>(),
                      "greybox: this is not a DEVS port or model, nor a container of them");
        unpack(Label{name}, member);
    }

    template <class T>
    void unpack(const Label& label, T& member) {
        std::size_t index = 0;
        if constexpr (AnyPort<T> || Model<T>) {
            use(label, member);
        } else if constexpr (!holds_parts<T>()) {
        } else if constexpr (is_tuple<T>) {
            std::apply(
                [&](auto&... elements) { (unpack(Label{{}, &label, index++}, elements), ...); },
                member);
        } else if constexpr (Range<T>) {
            for (auto& element : member) unpack(Label{{}, &label, index++}, element);
        } else if (member) {
            unpack(label, *member);
        }
    }

    template <class M, std::size_t I, class T>
    void reflected([[maybe_unused]] Member<T> member) {
        if constexpr (holds_parts<T>())
            unpack(Label{greybox::detail::member_name<M, I>}, *member.address);
    }

    template <class M, std::size_t... I, class... Ts>
    void all_reflected(std::index_sequence<I...> /*indices*/, Member<Ts>... members) {
        (reflected<M, I>(members), ...);
    }
};

struct AnyVisitor {
    template <class T>
    void operator()(std::string_view name, T& member);
};

template <class M>
concept ListsPorts = requires(M& model, AnyVisitor& visit) { model.ports(visit); };

template <class M>
concept ListsComponents = requires(M& model, AnyVisitor& visit) { model.components(visit); };

template <class M>
concept ListsMembers = ListsPorts<M> || ListsComponents<M>;

template <Model M, class Use>
void for_each_member(M& model, Use&& use) {
    MemberVisitor<Use> visit{use};
    if constexpr (ListsMembers<M>) {
        if constexpr (ListsPorts<M>) model.ports(visit);
        if constexpr (ListsComponents<M>) model.components(visit);
    } else {
        static_assert(
            Reflectable<M>,
            "greybox: members are found by themselves only in a plain struct of at most 41 "
            "members and no base class; list them in `ports(auto& visit)` and, in a "
            "coupled model, `components(auto& visit)`");
        greybox::detail::with_members(model, [&]<class... Ts>(Member<Ts>... members) {
            visit.template all_reflected<M>(std::index_sequence_for<Ts...>{}, members...);
        });
    }
}

template <Model M, class Use>
void for_each_port(M& model, Use&& use) {
    for_each_member(model, [&]<class T>(const Label& label, T& member) {
        if constexpr (AnyPort<T>) use(label, member);
    });
}

}  // namespace greybox::devs::detail
