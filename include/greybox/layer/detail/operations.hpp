#pragma once

// All that can be asked of an instance of a layer, as a list of types.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <greybox/layer/elements.hpp>
#include <greybox/layer/topic.hpp>

namespace greybox::layer::detail {

using greybox::detail::fail;

/// The first five are the paper's interactions. The rest are the bus's own.
enum class Verb : unsigned char {
    get,
    set,
    add,
    remove,
    call,
    has,
    ids,
    all,
    adopt,
    observe,
    mirror
};

constexpr std::string_view name_of(Verb verb) {
    constexpr std::string_view names[] = {"get", "set", "add",   "remove",  "call",  "has",
                                          "ids", "all", "adopt", "observe", "mirror"};
    return names[static_cast<std::size_t>(verb)];
}

template <class... As, class... Bs>
constexpr List<As..., Bs...> operator+(List<As...> /*first*/, List<Bs...> /*second*/) {
    return {};
}

template <std::size_t N>
constexpr auto id_list() {
    if constexpr (N == 0) {
        return List<>{};
    } else {
        return id_list<N - 1>() + List<std::string>{};
    }
}

template <Verb V, class E>
struct Operation {
    using Element = E;
    static constexpr Verb verb = V;

    /// How many of the arguments are ids. They come first.
    static constexpr std::size_t ids =
        V == Verb::add || V == Verb::ids || V == Verb::all || V == Verb::adopt || V == Verb::mirror
            ? depth<E>() - 1
            : depth<E>();

private:
    static constexpr auto values() {
        if constexpr (V == Verb::call) {
            return typename E::Inputs{};
        } else if constexpr (V == Verb::mirror) {
            return List<std::vector<E>>{};
        } else if constexpr (V == Verb::set || V == Verb::add || V == Verb::adopt ||
                             V == Verb::observe) {
            return List<ValueOf<E>>{};
        } else {
            return List<>{};
        }
    }

    static constexpr auto result() {
        if constexpr (V == Verb::get || V == Verb::call) {
            return std::type_identity<ValueOf<E>>{};
        } else if constexpr (V == Verb::has) {
            return std::type_identity<bool>{};
        } else if constexpr (V == Verb::ids) {
            return std::type_identity<std::vector<std::string>>{};
        } else if constexpr (V == Verb::all) {
            return std::type_identity<std::vector<E>>{};
        } else {
            return std::type_identity<void>{};
        }
    }

public:
    using Arguments = decltype(id_list<ids>() + values());
    using Result = typename decltype(result())::type;
};

template <bool Wanted, Verb V, class E>
using Maybe = std::conditional_t<Wanted, List<Operation<V, E>>, List<>>;

template <class E>
constexpr auto operations_of();

template <class... Es>
constexpr auto operations_in(List<Es...> /*elements*/) {
    return (List<>{} + ... + operations_of<Es>());
}

template <class E>
constexpr auto operations_of() {
    using enum Verb;
    if constexpr (MethodType<E>) {
        return List<Operation<call, E>>{};
    } else if constexpr (Attribute<E>) {
        constexpr bool shown = has_flag<E>(gettable | observable);
        constexpr bool top = depth<E>() == 1;
        constexpr auto own = Maybe<shown, get, E>{} + Maybe<has_flag<E>(settable), set, E>{} +
                             Maybe<top && has_flag<E>(observable), observe, E>{};
        if constexpr (PrimitiveType<E>) {
            return own;
        } else {
            constexpr bool changes = !has_flag<E>(persistent);
            return own + Maybe<changes, add, E>{} + Maybe<changes, remove, E>{} +
                   List<Operation<ids, E>, Operation<all, E>>{} + Maybe<top, has, E>{} +
                   Maybe<top, mirror, E>{} + operations_in(typename E::About::Elements{});
        }
    } else {
        return operations_of<typename E::Value::value_type>();
    }
}

template <LayerType L>
using Operations =
    decltype(List<Operation<Verb::adopt, Ndm<L>>>{} + operations_in(typename L::About::Elements{}));

template <class T, class... Ts>
constexpr std::size_t index_in(List<Ts...> /*list*/) {
    std::size_t i = 0;
    static_cast<void>(((std::is_same_v<T, Ts> || (++i, false)) || ...));
    return i;
}

/// An operation's place in the list of its layer.
template <class Op>
inline constexpr std::size_t index_of = index_in<Op>(Operations<LayerOf<typename Op::Element>>{});

/// Appends the tokens of an element: the domain, the layer, and each name on the way with its id.
/// It leaves out the ids that it is not given.
template <class E>
void append_path(std::string& topic, std::span<const std::string* const> ids) {
    if constexpr (LayerType<E>) {
        append_token(topic, E::About::domain);
    } else {
        append_path<OwnerOf<E>>(topic, ids);
    }
    append_token(topic, Facts<E>::name);
    if constexpr (CompoundType<E>) {
        if (ids.size() >= depth<E>()) append_token(topic, *ids[depth<E>() - 1]);
    }
}

/// The interaction topic of one call.
template <class Op, class... Arguments>
void write_call_topic(std::string& topic, const Arguments&... arguments) {
    [[maybe_unused]] const auto id = []<class T>(const T& argument) -> const std::string* {
        if constexpr (std::is_same_v<T, std::string>) return &argument;
        return nullptr;
    };
    const std::string* const ids[] = {id(arguments)..., nullptr};
    topic = "interaction";
    append_path<typename Op::Element>(topic, {ids, Op::ids});
    if constexpr (Op::verb != Verb::call) append_token(topic, name_of(Op::verb));
}

}  // namespace greybox::layer::detail
