#pragma once

// Calls an atomic model's functions, and fills in those that it leaves out.

#include <concepts>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <typeinfo>

#include <greybox/devs/detail/members.hpp>
#include <greybox/devs/model.hpp>
#include <greybox/proxy/detail/snapshot.hpp>

namespace greybox::devs::detail {

/// A function with the right name and the wrong signature would otherwise never be called.
template <Atomic M>
consteval bool check_atomic() {
    constexpr bool names_output = requires { requires Method<decltype(&M::output)>; };
    constexpr bool names_start = requires { requires Method<decltype(&M::start)>; };
    constexpr bool has_start =
        requires(M& model) { model.start(); } || requires(M& model, Time now) { model.start(now); };
    static_assert(has_start || !names_start, "greybox: write `void start()`");
    static_assert(HasOutput<M> || !names_output, "greybox: write `void output() const`");
    static_assert(
        HasTimeAdvance<M> || !requires { &M::time_advance; },
        "greybox: write `greybox::Time time_advance() const`");
    static_assert(
        HasExternal<M> || !requires { &M::external; },
        "greybox: write `void external(greybox::Time elapsed)`");
    static_assert(
        HasInternal<M> || !requires { &M::internal; }, "greybox: write `void internal()`");
    static_assert(
        HasConfluent<M> || !requires { &M::confluent; },
        "greybox: write `void confluent(greybox::Time elapsed)`");
    static_assert(
        HasTimeAdvance<M> || !(HasInternal<M> || HasOutput<M>),
        "greybox: without `time_advance() const`, output() and internal() are never called");
    return true;
}

template <Atomic M>
struct Behaviour {
    static_assert(check_atomic<M>());

    static M& self(void* model) { return *static_cast<M*>(model); }

    static Time start(void* model, Time now) {
        if constexpr (requires { self(model).start(now); }) {
            self(model).start(now);
        } else if constexpr (requires { self(model).start(); }) {
            self(model).start();
        }
        return time_advance(self(model));
    }

    [[gnu::flatten]] static void output(void* model, [[maybe_unused]] Time now) {
        [[maybe_unused]] const M& state = self(model);
        if constexpr (requires { state.output(now); }) {
            state.output(now);
        } else if constexpr (HasOutput<M>) {
            state.output();
        }
    }

    /// Gives the new time advance.
    [[gnu::always_inline]] static Time transition(void* model, Flags flags, Time elapsed,
                                                  Time now) {
        M& state = self(model);
        if constexpr (HasConfluent<M>) {
            if (flags == (imminent_flag | input_flag)) {
                confluent(state, elapsed, now);
                empty_bags(model);
                return time_advance(state);
            }
        }
        if ((flags & imminent_flag) != 0) {
            internal(state, now);
            elapsed = Time{};
        }
        if ((flags & input_flag) != 0) {
            external(state, elapsed, now);
            empty_bags(model);
        }
        return time_advance(state);
    }

    [[gnu::flatten]] static void empty_bags(void* model) {
        for_each_port(self(model), []<class P>(const Label& /*label*/, P& port) {
            if constexpr (is_in<P>) {
                static_assert(HasExternal<M>, "greybox: a model with an In port needs `external`");
                Access::bag(port).count = 0;
            }
        });
    }

    /// Copies the model into `copy`, which it makes the first time.
    static void save(const void* model, std::shared_ptr<void>& copy) {
        if (copy) {
            assign(copy.get(), model);
        } else {
            copy = {new M(*static_cast<const M*>(model)), [](void* dead) { delete &self(dead); }};
        }
    }

    static void assign(void* model, const void* copy) {
        greybox::detail::overwrite(self(model), *static_cast<const M*>(copy));
    }

private:
    [[gnu::always_inline]] static void internal([[maybe_unused]] M& state,
                                                [[maybe_unused]] Time now) {
        if constexpr (requires { state.internal(now); }) {
            state.internal(now);
        } else if constexpr (HasInternal<M>) {
            state.internal();
        }
    }

    [[gnu::always_inline]] static void external([[maybe_unused]] M& state,
                                                [[maybe_unused]] Time elapsed,
                                                [[maybe_unused]] Time now) {
        if constexpr (requires { state.external(elapsed, now); }) {
            state.external(elapsed, now);
        } else if constexpr (requires { state.external(elapsed); }) {
            state.external(elapsed);
        } else if constexpr (HasExternal<M>) {
            state.external();
        }
    }

    static void confluent(M& state, [[maybe_unused]] Time elapsed, [[maybe_unused]] Time now) {
        if constexpr (requires { state.confluent(elapsed, now); }) {
            state.confluent(elapsed, now);
        } else if constexpr (requires { state.confluent(elapsed); }) {
            state.confluent(elapsed);
        } else {
            state.confluent();
        }
    }

    [[gnu::always_inline]] static Time time_advance([[maybe_unused]] const M& state) {
        if constexpr (!HasTimeAdvance<M>) {
            return never;
        } else if constexpr (std::floating_point<std::decay_t<decltype(state.time_advance())>>) {
            return from_seconds(static_cast<double>(state.time_advance()));
        } else {
            static_assert(
                std::convertible_to<decltype(state.time_advance()), Time>,
                "greybox: time_advance() returns a greybox::Time, a std::chrono duration, "
                "or seconds as a double");
            return state.time_advance();
        }
    }

    static Time from_seconds(double seconds) {
        if (!(seconds >= 0))
            fail("its time advance is {}",
                 seconds < 0 ? fmt::format("{} s, which is negative", seconds) : "NaN");
        return Time::from_seconds(seconds);
    }
};

/// A standard container claims that it can be copied whatever it holds.
template <class T, int Depth = 4>
consteval bool holds_copyable() {
    if constexpr (Depth > 0 && requires { typename T::container_type; }) {
        return std::is_copy_constructible_v<T> &&
               holds_copyable<typename T::container_type, Depth - 1>();
    } else if constexpr (Depth > 0 && requires {
                             typename T::allocator_type;
                             typename T::value_type;
                         }) {
        return std::is_copy_constructible_v<T> &&
               holds_copyable<typename T::value_type, Depth - 1>();
    } else {
        return std::is_copy_constructible_v<std::remove_all_extents_t<T>>;
    }
}

/// Looks into the containers of a plain struct. Any other model is taken at its word.
template <Atomic M>
consteval bool can_copy() {
    if constexpr (std::copy_constructible<M> && !ListsMembers<M> && Reflectable<M>) {
        const auto all = []<class... Ts>(Member<Ts>...) {
            return std::bool_constant<(holds_copyable<Ts>() && ...)>{};
        };
        return decltype(greybox::detail::with_members(std::declval<M&>(), all))::value;
    } else {
        return std::copy_constructible<M>;
    }
}

/// The same as Behaviour, for a type that is not known where it is called.
struct Functions {
    Time (*start)(void*, Time);
    void (*output)(void*, Time);
    Time (*transition)(void*, Flags, Time, Time);
    void (*empty_bags)(void*);
    const std::type_info* type;

    // Null unless they were asked for and the model can be copied.
    void (*save)(const void*, std::shared_ptr<void>&) = nullptr;
    void (*assign)(void*, const void*) = nullptr;
    bool assignment_unwires = false;
};

template <Atomic M, bool Saved>
inline constexpr Functions functions_of = [] {
    using B = Behaviour<M>;
    Functions functions{&B::start, [](void* model, Time now) { B::output(model, now); },
                        [](void* model, Flags flags, Time elapsed, Time now) {
                            return B::transition(model, flags, elapsed, now);
                        },
                        &B::empty_bags, &typeid(M)};
    if constexpr (Saved && can_copy<M>()) {
        functions.save = &B::save;
        functions.assign = &B::assign;
        functions.assignment_unwires = !std::is_copy_assignable_v<M>;
    }
    return functions;
}();

}  // namespace greybox::devs::detail
