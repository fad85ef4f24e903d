#pragma once

// Binds the operations of a layer to the functions of one simulator.

#include <algorithm>
#include <concepts>
#include <string>
#include <type_traits>
#include <vector>

#include <greybox/layer/detail/operations.hpp>
#include <greybox/layer/simulator.hpp>

namespace greybox::layer::detail {

template <class E>
constexpr auto tag() {
    if constexpr (CompoundType<E>) {
        return Whole<E>{};
    } else {
        return E{};
    }
}

/// What `perform` gives for an operation that the simulator lacks.
struct Lacking {};

template <class Op, class S, class... As>
auto perform(S& s, const As&... as);

template <class Op, class S, class... As>
concept Performs =
    !std::same_as<decltype(detail::perform<Op>(std::declval<S&>(), std::declval<const As&>()...)),
                  Lacking>;

/// The ways to do an operation by means of others.
template <class Op, class S, class... As>
auto derive([[maybe_unused]] S& s, [[maybe_unused]] const As&... as) {
    using enum Verb;
    using E = typename Op::Element;
    if constexpr (Op::verb == adopt && requires { s.add(as...); }) {
        s.add(as...);
    } else if constexpr (Op::verb == get && PrimitiveType<E> && depth<E>() > 0) {
        if constexpr (requires { s.get(tag<OwnerOf<E>>(), as...); }) {
            return ValueOf<E>(s.get(tag<OwnerOf<E>>(), as...).*E::member);
        } else {
            return Lacking{};
        }
    } else if constexpr (Op::verb == has && requires { s.ids(tag<E>()); }) {
        const auto& known = s.ids(tag<E>());
        return std::find(known.begin(), known.end(), as...) != known.end();
    } else if constexpr (Op::verb == all && requires(const std::string& id) {
                             s.ids(tag<E>(), as...);
                             s.get(tag<E>(), as..., id);
                         }) {
        std::vector<E> tuples;
        for (const std::string& id : s.ids(tag<E>(), as...)) {
            tuples.push_back(s.get(tag<E>(), as..., id));
        }
        return tuples;
    } else {
        return Lacking{};
    }
}

/// A stand-in for a simulator elsewhere takes every operation through its one `perform`.
template <class Op, class S, class... As>
auto perform(S& s, const As&... as) {
    using enum Verb;
    constexpr Verb verb = Op::verb;
    [[maybe_unused]] constexpr auto e = tag<typename Op::Element>();
    if constexpr (requires { s.perform(Op{}, as...); }) {
        return s.perform(Op{}, as...);
    } else if constexpr (verb == get && requires { s.get(e, as...); }) {
        return s.get(e, as...);
    } else if constexpr (verb == set && requires { s.set(e, as...); }) {
        s.set(e, as...);
    } else if constexpr (verb == add && requires { s.add(as...); }) {
        s.add(as...);
    } else if constexpr (verb == remove && requires { s.remove(e, as...); }) {
        s.remove(e, as...);
    } else if constexpr (verb == call && requires { s.call(e, as...); }) {
        return s.call(e, as...);
    } else if constexpr (verb == has && requires { s.has(e, as...); }) {
        return s.has(e, as...);
    } else if constexpr (verb == ids && requires { s.ids(e, as...); }) {
        return s.ids(e, as...);
    } else if constexpr (verb == all && requires { s.all(e, as...); }) {
        return s.all(e, as...);
    } else if constexpr (verb == adopt && requires { s.adopt(as...); }) {
        s.adopt(as...);
    } else if constexpr (verb == observe && requires { s.observe(e, as...); }) {
        s.observe(e, as...);
    } else if constexpr (verb == mirror && requires { s.mirror(as...); }) {
        s.mirror(as...);
    } else {
        return derive<Op>(s, as...);
    }
}

using Erased = void (*)();

template <class Op, class Arguments = typename Op::Arguments>
struct Binding;

template <class Op, class... As>
struct Binding<Op, List<As...>> {
    using Result = typename Op::Result;
    using Function = Result (*)(void*, const As&...);

    /// Null if the simulator lacks the operation.
    template <Simulator S>
    static Erased of([[maybe_unused]] S& simulator) {
        if constexpr (Performs<Op, S, As...>) {
            if constexpr (requires { simulator.provides(index_of<Op>); }) {
                if (!simulator.provides(index_of<Op>)) return nullptr;
            }
            const Function function = [](void* self, const As&... as) -> Result {
                return perform<Op>(*static_cast<S*>(self), as...);
            };
            return reinterpret_cast<Erased>(function);
        } else {
            return nullptr;
        }
    }
};

/// By the index of the operation.
template <Simulator S>
std::vector<Erased> bind(S& simulator) {
    return [&]<class... Ops>(List<Ops...>) {
        return std::vector<Erased>{Binding<Ops>::of(simulator)...};
    }(Operations<typename S::Layer>{});
}

/// Gives a simulator its region. One with no `assign` takes no note of it.
template <Simulator S>
void assign(S& simulator, const Region& region, Outbox<typename S::Layer>& outbox) {
    OutboxAccess::watches(outbox).clear();
    if constexpr (requires { simulator.assign(region, outbox); }) simulator.assign(region, outbox);
}

}  // namespace greybox::layer::detail
