#pragma once

// From a layer as a type to a layer as data.

#include <concepts>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/layer/definition.hpp>
#include <greybox/layer/detail/type_name.hpp>
#include <greybox/layer/elements.hpp>

namespace greybox::layer {
namespace detail {

template <class T>
inline constexpr std::string_view simple_name{};
template <>
inline constexpr std::string_view simple_name<void> = "void";
template <>
inline constexpr std::string_view simple_name<bool> = "boolean";
template <>
inline constexpr std::string_view simple_name<std::int32_t> = "int";
template <>
inline constexpr std::string_view simple_name<std::int64_t> = "long";
template <>
inline constexpr std::string_view simple_name<float> = "float";
template <>
inline constexpr std::string_view simple_name<double> = "double";
template <>
inline constexpr std::string_view simple_name<std::string> = "string";
template <>
inline constexpr std::string_view simple_name<Vec2> = "Vec2";
template <>
inline constexpr std::string_view simple_name<Vec3> = "Vec3";
template <>
inline constexpr std::string_view simple_name<Vec4> = "Vec4";

/// How a definition spells a C++ type.
template <class T>
struct Spelling {
    static std::string text() {
        if constexpr (CompoundType<T>) {
            return std::string(T::About::name);
        } else {
            static_assert(!simple_name<T>.empty(), "greybox: a definition has no such type");
            return std::string(simple_name<T>);
        }
    }
};

template <class T>
struct Spelling<std::vector<T>> {
    static std::string text() { return "list_" + Spelling<T>::text(); }
};

template <class T>
struct Spelling<std::map<std::string, T>> {
    static std::string text() { return "map_[" + Spelling<T>::text() + ']'; }
};

template <class First, class... More>
struct Spelling<std::map<std::string, std::variant<First, More...>>> {
    static std::string text() {
        return (("map_[" + Spelling<First>::text()) + ... + (',' + Spelling<More>::text())) + ']';
    }
};

template <PrimitiveType P>
Definition::Primitive describe() {
    return {std::string(P::name),    Spelling<typename P::Value>::text(),
            has_flag<P>(gettable),   has_flag<P>(settable),
            has_flag<P>(observable), has_flag<P>(reference),
            std::string(P::unit),    std::string(P::description)};
}

template <MethodType M>
Definition::Method describe() {
    Definition::Method method{
        std::string(M::name), {}, Spelling<typename M::Value>::text(), std::string(M::description)};
    for_each_type(typename M::Inputs{}, [&]<class T>(std::type_identity<T>) {
        method.input.push_back(Spelling<T>::text());
    });
    return method;
}

template <CompoundType C>
Definition::Compound describe();

template <class Owner, class Scope>
void describe_elements(Scope& scope) {
    for_each_type(typename Owner::About::Elements{}, [&]<class E>(std::type_identity<E>) {
        if constexpr (PrimitiveType<E>) {
            scope.primitives.push_back(describe<E>());
        } else if constexpr (MethodType<E>) {
            scope.methods.push_back(describe<E>());
        } else if constexpr (!CompoundType<E>) {
            scope.compounds.push_back(describe<typename E::Value::value_type>());
        } else if constexpr (!std::same_as<E, Ndm<LayerOf<E>>>) {
            scope.compounds.push_back(describe<E>());
        }
    });
}

template <CompoundType C>
Definition::Compound describe() {
    Definition::Compound compound{std::string(C::About::name), describe<typename C::About::Key>(),
                                  has_flag<C>(gettable),       has_flag<C>(settable),
                                  has_flag<C>(observable),     has_flag<C>(persistent),
                                  has_flag<C>(reference)};
    describe_elements<C>(compound);
    return compound;
}

/// FNV-1a. A length goes before each text and list, so that no two definitions give one stream.
class Fingerprint {
public:
    [[nodiscard]] std::uint64_t value() const { return value_; }

    void add(std::string_view text) {
        number(text.size());
        for (const char c : text) byte(static_cast<unsigned char>(c));
    }

    void add(const Definition::Primitive& primitive) {
        add(primitive.name);
        add(canonical_type(primitive.type));
        flags(primitive);
    }

    void add(const Definition::Method& method) {
        add(method.name);
        number(method.input.size());
        for (const std::string& type : method.input) add(canonical_type(type));
        add(canonical_type(method.output));
    }

    void add(const Definition::Compound& compound) {
        add(compound.name);
        add(compound.key.name);  // A key travels as text, whatever its type.
        flags(compound.key);
        flags(compound);
        byte(compound.persistent ? 1 : 0);
        elements(compound);
    }

    void elements(const auto& scope) {
        list(scope.primitives);
        list(scope.methods);
        list(scope.compounds);
    }

private:
    void byte(unsigned char next) { value_ = (value_ ^ next) * 0x100000001b3U; }

    void number(std::uint64_t n) {
        for (unsigned shift = 0; shift < 64; shift += 8) {
            byte(static_cast<unsigned char>(n >> shift));
        }
    }

    void flags(const auto& of) {
        for (const bool flag : {of.gettable, of.settable, of.observable, of.reference}) {
            byte(flag ? 1 : 0);
        }
    }

    void list(const auto& items) {
        number(items.size());
        for (const auto& item : items) add(item);
    }

    std::uint64_t value_ = 0xcbf29ce484222325U;
};

}  // namespace detail

template <LayerType L>
[[nodiscard]] Definition definition_of() {
    Definition definition{std::string(L::About::name), std::string(L::About::domain),
                          L::About::version, detail::describe<Ndm<L>>()};
    detail::describe_elements<L>(definition);
    return definition;
}

/// A hash of names, types, flags and order, which is the same on every machine. The version, units,
/// descriptions and the spelling of types do not count.
[[nodiscard]] inline std::uint64_t fingerprint(const Definition& definition) {
    detail::Fingerprint hash;
    hash.add(definition.domain);
    hash.add(definition.name);
    hash.add(definition.ndm);
    hash.elements(definition);
    return hash.value();
}

}  // namespace greybox::layer
