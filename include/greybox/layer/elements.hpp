#pragma once

// A layer as a type. Each compound is a plain struct, whose values are its tuples. It holds a tag
// type for each primitive and method, and lists them in the alias `About`. The layer itself is such
// a struct too. traffic/micro.hpp is an example.

#include <array>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

namespace greybox::layer {

using Vec2 = std::array<double, 2>;
using Vec3 = std::array<double, 3>;
using Vec4 = std::array<double, 4>;

// The flags of an element, to be joined with `|`.
inline constexpr unsigned gettable = 1U;
inline constexpr unsigned settable = 2U;
inline constexpr unsigned observable = 4U;
inline constexpr unsigned persistent = 8U;  ///< A compound whose entities cannot come and go.
inline constexpr unsigned reference = 16U;  ///< Its value, or its key, is a place of the domain.

namespace detail {

/// A string literal as a template argument.
template <std::size_t N>
struct Text {
    constexpr Text(const char (&literal)[N]) {
        for (std::size_t i = 0; i < N; ++i) letters[i] = literal[i];
    }
    [[nodiscard]] constexpr std::string_view view() const { return {letters, N - 1}; }

    char letters[N]{};
};

template <class... Ts>
struct List {};

template <class Pointer>
struct MemberTraits;

template <class T, class C>
struct MemberTraits<T C::*> {
    using Owner = C;
    using Value = T;
};

enum class Kind : unsigned char { primitive, method, nested, compound, layer };

}  // namespace detail

/// An attribute, which is also the member `Member` of its compound's tuples.
template <auto Member, detail::Text Name, unsigned Flags = 0, detail::Text Unit = "",
          detail::Text Description = "">
struct Primitive {
    using Owner = typename detail::MemberTraits<decltype(Member)>::Owner;
    using Value = typename detail::MemberTraits<decltype(Member)>::Value;
    static constexpr detail::Kind kind = detail::Kind::primitive;
    static constexpr auto member = Member;
    static constexpr std::string_view name = Name.view();
    static constexpr unsigned flags = Flags;
    static constexpr std::string_view unit = Unit.view();
    static constexpr std::string_view description = Description.view();
};

/// A method of the compound or layer `Of`.
template <class Of, detail::Text Name, class Signature, detail::Text Description = "">
struct Method;

template <class Of, detail::Text Name, class R, class... Arguments, detail::Text Description>
struct Method<Of, Name, R(Arguments...), Description> {
    using Owner = Of;
    using Value = R;
    using Inputs = detail::List<Arguments...>;
    static constexpr detail::Kind kind = detail::Kind::method;
    static constexpr std::string_view name = Name.view();
    static constexpr std::string_view description = Description.view();
};

/// A compound within a compound, whose tuples are in the std::vector `Member`.
template <auto Member>
struct Nested {
    using Value = typename detail::MemberTraits<decltype(Member)>::Value;
    static constexpr detail::Kind kind = detail::Kind::nested;
    static constexpr auto member = Member;
};

/// The `About` of a compound. `Parent` is its layer or the compound around it, and `KeyPrimitive`
/// holds a std::string.
template <class Parent, detail::Text Name, unsigned Flags, class KeyPrimitive, class... Members>
struct Compound {
    using Owner = Parent;
    using Key = KeyPrimitive;
    using Elements = detail::List<Members...>;
    static constexpr detail::Kind kind = detail::Kind::compound;
    static constexpr std::string_view name = Name.view();
    static constexpr unsigned flags = Flags;
};

/// The `About` of a layer. `Members` are its further compounds, primitives and methods.
template <detail::Text Domain, detail::Text Name, double Version, class NativeModel,
          class... Members>
struct Layer {
    using Ndm = NativeModel;
    using Elements = detail::List<NativeModel, Members...>;
    static constexpr detail::Kind kind = detail::Kind::layer;
    static constexpr std::string_view domain = Domain.view();
    static constexpr std::string_view name = Name.view();
    static constexpr double version = Version;
};

template <class L>
concept LayerType = L::About::kind == detail::Kind::layer;

template <class C>
concept CompoundType = C::About::kind == detail::Kind::compound;

template <class P>
concept PrimitiveType = P::kind == detail::Kind::primitive;

template <class M>
concept MethodType = M::kind == detail::Kind::method;

/// What has a value: a primitive, or a compound as a whole.
template <class E>
concept Attribute = PrimitiveType<E> || CompoundType<E>;

/// The tuple of a layer's native data model.
template <LayerType L>
using Ndm = typename L::About::Ndm;

/// Names a compound as a whole in a simulator's functions, as a primitive's tag names that.
template <CompoundType C>
struct Whole {};

namespace detail {

/// The facts of any element, whether it holds them itself or in its `About`.
template <class E>
struct Facts : E {};

template <class E>
    requires CompoundType<E> || LayerType<E>
struct Facts<E> : E::About {
    using Value = E;
};

template <class E>
using ValueOf = typename Facts<E>::Value;

template <class E>
using OwnerOf = typename Facts<E>::Owner;

template <class E>
constexpr auto find_layer() {
    if constexpr (LayerType<E>) {
        return std::type_identity<E>{};
    } else {
        return find_layer<OwnerOf<E>>();
    }
}

template <class E>
using LayerOf = typename decltype(find_layer<E>())::type;

/// The number of ids that lead to an element.
template <class E>
constexpr std::size_t depth() {
    if constexpr (LayerType<E>) {
        return 0;
    } else {
        return depth<OwnerOf<E>>() + (CompoundType<E> ? 1 : 0);
    }
}

/// The compound directly in the layer that holds an element, or is it.
template <class E>
constexpr auto find_root() {
    if constexpr (LayerType<OwnerOf<E>>) {
        return std::type_identity<E>{};
    } else {
        return find_root<OwnerOf<E>>();
    }
}

template <class E>
using RootOf = typename decltype(find_root<E>())::type;

template <class E>
constexpr bool has_flag(unsigned flag) {
    return (Facts<E>::flags & flag) != 0;
}

template <class... Es, class Use>
constexpr void for_each_type(List<Es...> /*list*/, [[maybe_unused]] Use&& use) {
    (use(std::type_identity<Es>{}), ...);
}

template <CompoundType C>
const std::string& key_of(const C& tuple) {
    return tuple.*C::About::Key::member;
}

/// Where an entity is: its first text primitive that is a `reference`, or else its key.
template <CompoundType C>
const std::string& place_of(const C& tuple) {
    const std::string* place = nullptr;
    for_each_type(typename C::About::Elements{}, [&]<class E>(std::type_identity<E>) {
        if constexpr (PrimitiveType<E>) {
            if constexpr (has_flag<E>(reference) && std::same_as<ValueOf<E>, std::string>) {
                if (place == nullptr) place = &(tuple.*E::member);
            }
        }
    });
    return place != nullptr ? *place : key_of(tuple);
}

}  // namespace detail
}  // namespace greybox::layer
