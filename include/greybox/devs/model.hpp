#pragma once

// An atomic model is a struct with In and Out ports, and those of these that it needs:
//
//   Time time_advance() const     or a duration, or seconds as a double; default: never
//   void output() const           sends on its Out ports, just before an internal transition
//   void internal()
//   void external(Time elapsed)   reads its In ports
//   void confluent(Time elapsed)  default: internal(), then external() with no time elapsed
//   void start()                  once, before the first time advance
//
// Each `void` one may take the present Time as a last parameter, and `elapsed` may be left out.
//
// A coupled model is a struct with ports, components, and these:
//
//   void couple(Couplings& connect)
//   std::size_t select(const Imminent&) const    for classic DEVS; default: the first
//
// A model that is not a plain struct lists its members with `void ports(auto& visit)` and
// `void components(auto& visit)`, which call `visit("name", member)`.

#include <concepts>
#include <type_traits>

#include <greybox/core/time.hpp>
#include <greybox/devs/couplings.hpp>
#include <greybox/devs/ports.hpp>

namespace greybox::devs {
namespace detail {

template <class M>
concept HasTimeAdvance = requires(const M& model) { model.time_advance(); };

template <class M>
concept HasOutput = requires(const M& model) { model.output(); } ||
                    requires(const M& model, Time now) { model.output(now); };

template <class M>
concept HasInternal = requires(M& model) { model.internal(); } ||
                      requires(M& model, Time now) { model.internal(now); };

template <class M>
concept HasExternal = requires(M& model) { model.external(); } || requires(M& model, Time time) {
    model.external(time);
} || requires(M& model, Time time) { model.external(time, time); };

template <class M>
concept HasConfluent = requires(M& model) { model.confluent(); } || requires(M& model, Time time) {
    model.confluent(time);
} || requires(M& model, Time time) { model.confluent(time, time); };

template <class M>
concept HasCouple = requires(M& model, Couplings& connect) { model.couple(connect); };

template <class Pointer>
concept Method = std::is_member_function_pointer_v<Pointer>;

}  // namespace detail

// A function with the right name and a wrong signature still makes a model, so that it is reported
// and not passed over as plain data.

template <class M>
concept Coupled = detail::HasCouple<M> || detail::Method<decltype(&M::couple)>;

template <class M>
concept Atomic =
    !Coupled<M> && (detail::HasInternal<M> || detail::HasExternal<M> || requires(M& model) {
        model.time_advance();
    } || detail::Method<decltype(&M::time_advance)> || detail::Method<decltype(&M::external)>);

template <class M>
concept Model = Atomic<M> || Coupled<M>;

}  // namespace greybox::devs
