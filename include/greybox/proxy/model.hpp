#pragma once

// What a model may have. Each member function is optional, but it needs `step`, `on_event` or
// `feedthrough`.
//
//   void start(Time)           once, after the initial values have reached its inputs
//   void step(Step)            covers the step
//   Time step(Step)            may end the step early, and returns where; white boxes only
//   StepResult step(Step)      may also reject the step; white boxes only
//   void feedthrough(Time)     sets the outputs that follow the inputs within one instant
//   void dependencies(auto& depends)   `depends(output, input)` for each such pair; default: all
//   void on_event(Time)        once for each event, with the model brought to that time
//   Time next_event() const    announces a time at which the coming step must end, or `never`
//   bool finished() const      asked before each step; true ends the whole run there
//   void stop(Time)            once, when the console is stopped
//   void ports(auto& visit)    `visit("name", port)` for each port; a plain struct needs none
//   State save() const         with `void restore(const State&)`: a checkpoint other than a copy

#include <concepts>
#include <type_traits>

#include <greybox/core/time.hpp>
#include <greybox/proxy/detail/port_list.hpp>
#include <greybox/proxy/step_result.hpp>

namespace greybox {
namespace detail {

template <class M>
concept Steps = requires(M& model, Step step) { model.step(step); };

template <class M>
concept Locates = requires(M& model, Step step) {
    { model.step(step) } -> std::same_as<Time>;
};

template <class M>
concept Rejects = requires(M& model, Step step) {
    { model.step(step) } -> std::same_as<StepResult>;
};

template <class M>
concept FeedsThrough = requires(M& model, Time time) { model.feedthrough(time); };

template <class M>
concept Reacts = requires(M& model, Time time) { model.on_event(time); };

/// It is told when a round's events are all in, and may ask for a next round with no event in it.
template <class M>
concept TakesRounds = requires(M& model, Time time) {
    model.end_round(time);
    { model.wants_round() } -> std::same_as<bool>;
};

template <class M>
concept Finishes = requires(const M& model) {
    { model.finished() } -> std::same_as<bool>;
};

template <class M>
concept Announces = requires(M& model) {
    { model.next_event() } -> std::convertible_to<Time>;
};

template <class M>
concept SavesItself = requires(M& model) { model.restore(model.save()); };

template <class M>
concept Behaves = Steps<M> || Reacts<M> || FeedsThrough<M>;

}  // namespace detail

/// Anything that can go behind a black-box proxy.
template <class M>
concept Model = std::move_constructible<M> && detail::Behaves<M> && detail::HasPorts<M>;

/// A model whose state can be saved and restored, so that it can go behind a white-box proxy.
template <class M>
concept WhiteModel = Model<M> && (std::copy_constructible<M> || detail::SavesItself<M>);

}  // namespace greybox
