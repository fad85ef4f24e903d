#pragma once

// What layer_test.py compiles with the generated headers. It prints what C++ makes of each layer.

#include <chrono>
#include <map>
#include <string>
#include <tuple>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/console/console.hpp>
#include <greybox/json/layer.hpp>
#include <greybox/json/value.hpp>
#include <greybox/layer/bus.hpp>
#include <greybox/layer/describe.hpp>

namespace gl = greybox::layer;

/// Gives each list an item and each map one of every type, so that the schema meets them all.
struct Fill {
    template <class T>
    static T make() {
        T value{};
        fill(value);
        return value;
    }

    static void fill(auto& /*simple*/) {}

    template <class T>
    static void fill(std::vector<T>& list) {
        list.push_back(make<T>());
    }

    template <class T>
    static void fill(std::map<std::string, T>& map) {
        map["a"] = make<T>();
    }

    template <class... Ts>
    static void fill(std::map<std::string, std::variant<Ts...>>& map) {
        (map.emplace(std::to_string(map.size()), make<Ts>()), ...);
    }

    template <gl::CompoundType C>
    static void fill(C& tuple) {
        gl::detail::for_each_type(typename C::About::Elements{},
                                  [&]<class E>(std::type_identity<E>) {
                                      if constexpr (!gl::MethodType<E>) fill(tuple.*E::member);
                                  });
    }
};

template <class T>
std::string message() {
    if constexpr (std::is_void_v<T>) {
        return "null";
    } else {
        const T value = Fill::make<T>();
        const std::string text = greybox::json::format_value(value);
        if (!(greybox::json::parse_value<T>(text) == value)) throw greybox::Error("lost: " + text);
        return text;
    }
}

template <class... Ts>
std::string arguments(gl::detail::List<Ts...> /*types*/) {
    return message<std::tuple<Ts...>>();
}

template <class E>
void print_messages(const std::string& outer) {
    using Facts = gl::detail::Facts<E>;
    if constexpr (gl::MethodType<E>) {
        fmt::print("interaction{0}.{1}:input {2}\ninteraction{0}.{1}:output {3}\n", outer,
                   gl::escape(E::name), arguments(typename E::Inputs{}),
                   message<typename E::Value>());
    } else if constexpr (gl::Attribute<E>) {
        const std::string path = outer + '.' + gl::escape(Facts::name);
        const std::string value = message<typename Facts::Value>();
        if (Facts::flags & gl::observable) fmt::print("provision{} {}\n", path, value);
        if (Facts::flags & gl::gettable) fmt::print("interaction{}.get {}\n", path, value);
        if (Facts::flags & gl::settable) fmt::print("interaction{}.set {}\n", path, value);
        if constexpr (gl::CompoundType<E>) {
            if (!(Facts::flags & gl::persistent)) {
                fmt::print("interaction{0}.add {1}\ninteraction{0}.remove null\n", path, value);
            }
            gl::detail::for_each_type(
                typename Facts::Elements{},
                [&]<class Inner>(std::type_identity<Inner>) { print_messages<Inner>(path); });
        }
    } else {
        print_messages<typename E::Value::value_type>(outer);
    }
}

/// Whether the wrapper has an operation, if it is one that every simulator can have.
template <class Wrapper, class Op, class... As>
constexpr bool covers(gl::detail::List<As...> /*arguments*/) {
    using enum gl::detail::Verb;
    if constexpr (Op::verb == observe || Op::verb == mirror || Op::verb == all) {
        return true;
    } else {
        return gl::detail::Performs<Op, Wrapper, As...>;
    }
}

template <gl::Simulator Wrapper>
void report() {
    using L = typename Wrapper::Layer;
    []<class... Ops>(gl::detail::List<Ops...>) {
        static_assert((covers<Wrapper, Ops>(typename Ops::Arguments{}) && ...));
    }(gl::detail::Operations<L>{});
    fmt::print("{}\fndm {}\n", greybox::json::format_layer(gl::definition_of<L>()),
               message<gl::Ndm<L>>());
    gl::detail::for_each_type(typename L::About::Elements{},
                              []<class E>(std::type_identity<E>) { print_messages<E>(""); });
    fmt::print("\f");
}

template <gl::Simulator Wrapper>
void run_on_bus() {
    const std::chrono::seconds step{1};
    const gl::Bus bus;
    greybox::Console console{bus, bus.instance("stub", Wrapper{}, {"a"}, step)};
    try {
        console.run_until(step);
    } catch (const greybox::Error& error) {
        fmt::print("{}", error.what());
    }
}
