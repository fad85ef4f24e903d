#pragma once

// A layer's tuples and other values as JSON text.

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/json/detail/document.hpp>
#include <greybox/layer/elements.hpp>

namespace greybox::json {
namespace detail {

/// Has `write(value, path)` and `read(node)` for each type of a definition.
template <class T>
struct Codec;

template <>
struct Codec<bool> {
    static Output write(bool value, const std::string& /*path*/) { return value; }
    static bool read(const Node& node) { return node.flag(); }
};

template <>
struct Codec<std::string> {
    static Output write(const std::string& value, const std::string& /*path*/) { return value; }
    static std::string read(const Node& node) { return node.text(); }
};

template <class T>
    requires std::same_as<T, std::int32_t> || std::same_as<T, std::int64_t>
struct Codec<T> {
    static Output write(T value, const std::string& /*path*/) { return value; }

    static T read(const Node& node) {
        const Input& value = node.value;
        bool fits = value.is_number_integer() && std::in_range<T>(value.get<std::int64_t>());
        if (value.is_number_unsigned()) fits = std::in_range<T>(value.get<std::uint64_t>());
        if (value.is_number_float()) {
            // 2.0 is an integer to a schema. From 2^53 on, digits may have been lost.
            const double x = value.get<double>();
            fits = std::abs(x) < 0x1p53 && x == std::floor(x) &&
                   std::in_range<T>(static_cast<std::int64_t>(x));
        }
        node.require(fits, sizeof(T) == 4 ? "an integer of 32 bits" : "an integer of 64 bits");
        return value.get<T>();
    }
};

template <class T>
    requires std::same_as<T, float> || std::same_as<T, double>
struct Codec<T> {
    static Output write(T value, const std::string& path) {
        if (!std::isfinite(value)) refuse(path, fmt::format("JSON has no number {}", value));
        return value;
    }

    static T read(const Node& node) {
        const double value = node.number();
        node.require(std::abs(value) <= std::numeric_limits<T>::max(),
                     "a number that fits a float");
        return static_cast<T>(value);
    }
};

template <class T>
Output write_items(const auto& items, const std::string& path) {
    Output array = Output::array();
    for (const auto& item : items) {
        array.push_back(Codec<T>::write(item, path_to(path, array.size())));
    }
    return array;
}

inline std::vector<Node> exact_items(const Node& node, std::size_t size) {
    std::vector<Node> items = node.items();
    if (items.size() != size) {
        refuse(node.path, fmt::format("expected {} items, but found {}", size, items.size()));
    }
    return items;
}

template <std::size_t N>
struct Codec<std::array<double, N>> {
    static Output write(const std::array<double, N>& value, const std::string& path) {
        return write_items<double>(value, path);
    }

    static std::array<double, N> read(const Node& node) {
        const std::vector<Node> items = exact_items(node, N);
        std::array<double, N> value{};
        for (std::size_t i = 0; i < N; ++i) value[i] = items[i].number();
        return value;
    }
};

template <class T>
struct Codec<std::vector<T>> {
    static Output write(const std::vector<T>& value, const std::string& path) {
        return write_items<T>(value, path);
    }

    static std::vector<T> read(const Node& node) {
        std::vector<T> value;
        for (const Node& item : node.items()) value.push_back(Codec<T>::read(item));
        return value;
    }
};

template <class... Ts>
struct Codec<std::tuple<Ts...>> {
    static Output write(const std::tuple<Ts...>& value, const std::string& path) {
        Output array = Output::array();
        std::apply(
            [&](const Ts&... items) {
                (array.push_back(Codec<Ts>::write(items, path_to(path, array.size()))), ...);
            },
            value);
        return array;
    }

    static std::tuple<Ts...> read(const Node& node) {
        const std::vector<Node> items = exact_items(node, sizeof...(Ts));
        [[maybe_unused]] auto next = items.begin();
        return std::tuple<Ts...>{Codec<Ts>::read(*next++)...};
    }
};

template <class T>
struct Codec<std::map<std::string, T>> {
    static Output write(const std::map<std::string, T>& value, const std::string& path) {
        // The keys are distinct, so none needs the linear search of an ordered object.
        Output::object_t object;
        object.reserve(value.size());
        for (const auto& [key, item] : value) {
            object.emplace_back(key, Codec<T>::write(item, path_to(path, key)));
        }
        return object;
    }

    static std::map<std::string, T> read(const Node& node) {
        node.require(node.value.is_object(), "an object");
        std::map<std::string, T> value;
        for (auto entry = node.value.begin(); entry != node.value.end(); ++entry) {
            value.emplace(entry.key(), Codec<T>::read({*entry, path_to(node.path, entry.key())}));
        }
        return value;
    }
};

template <class... Ts>
struct Codec<std::variant<Ts...>> {
    using Variant = std::variant<Ts...>;

    static Output write(const Variant& value, const std::string& path) {
        return std::visit([&]<class T>(const T& held) { return Codec<T>::write(held, path); },
                          value);
    }

    /// The first type that would write the value as it stands, or else the first that takes it.
    static Variant read(const Node& node) {
        std::optional<Variant> best;
        static_cast<void>((attempt<Ts>(node, best) || ...));
        node.require(best.has_value(), "one of the map's types");
        return std::move(*best);
    }

private:
    template <class T>
    static bool attempt(const Node& node, std::optional<Variant>& best) {
        try {
            T value = Codec<T>::read(node);
            const bool exact = same(Codec<T>::write(value, node.path), node.value);
            if (exact || !best) best.emplace(std::in_place_type<T>, std::move(value));
            return exact;
        } catch (const Error&) {
            return false;
        }
    }

    /// Unlike `==` of JSON values, it tells 1 from 1.0.
    static bool same(const Output& written, const Input& given) {
        if (given.is_number()) {
            return written.is_number_float() == given.is_number_float() &&
                   written.get<double>() == given.get<double>();
        }
        if (!given.is_structured()) return true;
        std::size_t index = 0;
        for (auto item = written.begin(); item != written.end(); ++item) {
            if (!same(*item, given.is_array() ? given[index++] : given[item.key()])) return false;
        }
        return true;
    }
};

template <layer::CompoundType C>
struct Codec<C> {
    static Output write(const C& tuple, const std::string& path) {
        Output object = Output::object();
        for_each_field([&]<class T>(std::string_view name, T C::* member) {
            object[std::string(name)] = Codec<T>::write(tuple.*member, path_to(path, name));
        });
        return object;
    }

    static C read(const Node& node) {
        std::vector<std::string_view> names;
        for_each_field([&](std::string_view name, auto /*member*/) { names.push_back(name); });
        node.allow(names);
        C tuple{};
        for_each_field([&]<class T>(std::string_view name, T C::* member) {
            tuple.*member = Codec<T>::read(node.at(name));
        });
        return tuple;
    }

private:
    static void for_each_field(const auto& use) {
        use(C::About::Key::name, C::About::Key::member);
        layer::detail::for_each_type(typename C::About::Elements{},
                                     [&]<class E>(std::type_identity<E>) {
                                         if constexpr (layer::PrimitiveType<E>) {
                                             use(E::name, E::member);
                                         } else if constexpr (!layer::MethodType<E>) {
                                             use(E::Value::value_type::About::name, E::member);
                                         }
                                     });
    }
};

template <class T>
concept Value = requires { sizeof(Codec<T>); };

}  // namespace detail

/// A compound's tuple, a primitive's value, or a std::tuple of a method's arguments, on one line.
/// JSON has no NaN, no infinity and no text but UTF-8, so these are errors.
template <detail::Value T>
[[nodiscard]] std::string format_value(const T& value) {
    return detail::write_document(detail::Codec<T>::write(value, ""), -1);
}

/// Errors begin with `source`.
template <detail::Value T>
[[nodiscard]] T parse_value(std::string_view text, std::string_view source = "message") {
    return detail::read_document(text, source, detail::Codec<T>::read);
}

}  // namespace greybox::json
