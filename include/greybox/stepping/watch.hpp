#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>
#include <greybox/stepping/crossing.hpp>
#include <greybox/stepping/detail/terms.hpp>

namespace greybox {
namespace detail {

struct Absent {};

/// One element of a model's `output`, which for an ODE model is its state.
struct OutputElement {
    std::ptrdiff_t index;

    template <class X>
    double of(const X& x) const {
        if constexpr (std::is_arithmetic_v<X>) {
            if (index != 0) fail("element {} is watched, but the output is one number", index);
            return static_cast<double>(x);
        } else {
            if (index < 0 || index >= static_cast<std::ptrdiff_t>(x.size())) {
                fail("element {} is watched, but the output has {}", index, x.size());
            }
            return static_cast<double>(x.data()[index]);
        }
    }

    template <class M>
    double operator()(const M& model) const {
        return of(*model.output);
    }
};

template <class F, class M>
concept Reads = std::invocable<const F&, const M&> || std::invocable<const F&, const M&, Time>;

template <class M, Reads<M> F>
double read_from(const F& function, const M& model, Time time) {
    if constexpr (std::invocable<const F&, const M&>) {
        return static_cast<double>(std::invoke(function, model));
    } else {
        return static_cast<double>(std::invoke(function, model, time));
    }
}

struct WatchAccess;

}  // namespace detail

/// A signal whose crossings of a level are to be located. `watch` makes one, and each member
/// function gives a changed copy.
template <class Value, class Slope = detail::Absent, class Reaction = detail::Absent>
class Watch {
public:
    Watch(detail::Terms terms, Value value, Slope slope = {}, Reaction reaction = {})
        : terms_(std::move(terms)),
          value_(std::move(value)),
          slope_(std::move(slope)),
          reaction_(std::move(reaction)) {}

    /// The signal's rate of change per second, given like the signal itself.
    template <std::copy_constructible F>
    [[nodiscard]] Watch<Value, F, Reaction> slope(F function) const {
        return {terms_, value_, std::move(function), reaction_};
    }

    /// Calls `reaction(model, crossing)` or `reaction(model)` at each crossing. It is part of the
    /// step, so it may be rolled back, and should change nothing but the model.
    template <std::copy_constructible F>
    [[nodiscard]] Watch<Value, Slope, F> then(F reaction) const {
        return {terms_, value_, slope_, std::move(reaction)};
    }

private:
    friend detail::WatchAccess;

    detail::Terms terms_;
    Value value_;
    [[no_unique_address]] Slope slope_;
    [[no_unique_address]] Reaction reaction_;
};

/// Watches a member of the model, or `value(model)`, or `value(model, time)`.
template <std::copy_constructible Value>
    requires(!std::integral<Value>)
[[nodiscard]] Watch<Value> watch(std::string name, Value value, const WatchOptions& options = {}) {
    return {detail::terms_of(std::move(name), options), std::move(value)};
}

/// Watches one element of the model's `output`. An ODE model gives the slope as well.
[[nodiscard]] inline Watch<detail::OutputElement> watch(std::string name, std::ptrdiff_t element,
                                                        const WatchOptions& options = {}) {
    return {detail::terms_of(std::move(name), options), {element}};
}

namespace detail {

template <class T>
inline constexpr bool is_watch = false;
template <class Value, class Slope, class Reaction>
inline constexpr bool is_watch<Watch<Value, Slope, Reaction>> = true;

/// A watch, or a container of them.
template <class T>
concept Watches = is_watch<T> || is_watch<typename T::value_type>;

struct WatchAccess {
    template <class W>
    static const Terms& terms(const W& watch) {
        return watch.terms_;
    }

    template <class M, class Value, class Slope, class Reaction>
    static bool has_slope([[maybe_unused]] const Watch<Value, Slope, Reaction>& watch) {
        if constexpr (requires { watch.slope_.known(); }) return watch.slope_.known();
        return !std::same_as<Slope, Absent> ||
               (std::same_as<Value, OutputElement> && requires(M& model) { model.slope(Time{}); });
    }

    template <class M, class Value, class Slope, class Reaction>
    static Sample sample(const Watch<Value, Slope, Reaction>& watch, const M& model, Time time) {
        static_assert(Reads<Value, M>,
                      "greybox: a watched signal is a member of the model, or a function of "
                      "(const Model&) or (const Model&, greybox::Time)");
        Sample sample{time, read_from(watch.value_, model, time) - watch.terms_.level, 0};
        if constexpr (!std::same_as<Slope, Absent>) {
            sample.slope = read_from(watch.slope_, model, time);
        } else if constexpr (std::same_as<Value, OutputElement> &&
                             requires { model.slope(time); }) {
            sample.slope = watch.value_.of(model.slope(time));
        }
        if (!std::isfinite(sample.value) || !std::isfinite(sample.slope)) [[unlikely]] {
            reject_sample(watch.terms_, sample);
        }
        return sample;
    }

    /// True if the watch has a reaction.
    template <class M, class Value, class Slope, class Reaction>
    static bool react(const Watch<Value, Slope, Reaction>& watch, M& model,
                      const Crossing& crossing) {
        if constexpr (std::invocable<const Reaction&, M&, const Crossing&>) {
            std::invoke(watch.reaction_, model, crossing);
        } else if constexpr (!std::same_as<Reaction, Absent>) {
            std::invoke(watch.reaction_, model);
        }
        return !std::same_as<Reaction, Absent>;
    }
};

}  // namespace detail
}  // namespace greybox
