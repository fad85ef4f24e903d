#pragma once

// How each kind of value is written, read and described. `get` reads into a value that may hold an
// older one, so that its memory is used again.

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <greybox/core/detail/value.hpp>
#include <greybox/core/time.hpp>
#include <greybox/proxy/detail/reflect.hpp>
#include <greybox/remote/detail/bytes.hpp>

namespace greybox::remote {

template <class T>
struct Codec;

namespace detail {

using greybox::detail::blank;
using greybox::detail::Member;

template <class T>
struct Form;

template <class T>
concept Custom = requires(const T& value) { Codec<T>::unpack(Codec<T>::pack(value)); };

template <Custom T>
using Packed = std::remove_cvref_t<decltype(Codec<T>::pack(std::declval<const T&>()))>;

template <class T>
void put(std::string& out, const T& value) {
    if constexpr (Custom<T>) {
        detail::put<Packed<T>>(out, Codec<T>::pack(value));
    } else {
        Form<T>::put(out, value);
    }
}

template <class T>
void get(Reader& in, T& value) {
    if constexpr (Custom<T>) {
        auto packed = blank<Packed<T>>();
        detail::get(in, packed);
        value = Codec<T>::unpack(std::move(packed));
    } else {
        Form<T>::get(in, value);
    }
}

template <class T>
T read(Reader& in) {
    T value = blank<T>();
    detail::get(in, value);
    return value;
}

/// Two types with one signature have one encoding, whatever the compiler.
template <class T>
std::string signature() {
    if constexpr (Custom<T>) {
        return signature<Packed<T>>();
    } else {
        return Form<T>::signature();
    }
}

template <class... Ts>
std::string signatures([[maybe_unused]] char between) {
    std::string text;
    ((text += signature<Ts>(), text += between), ...);
    if (!text.empty()) text.pop_back();
    return text;
}

template <Number T>
struct Form<T> {
    static void put(std::string& out, T value) { put_number(out, value); }
    static void get(Reader& in, T& value) { value = in.number<T>(); }
    static std::string signature() {
        // Whether a char has a sign depends on the machine.
        constexpr bool sign = std::is_signed_v<T> && !std::is_same_v<T, char>;
        return fmt::format("{}{}", std::floating_point<T> ? 'f' : sign ? 'i' : 'u', 8 * sizeof(T));
    }
};

template <>
struct Form<bool> {
    static void put(std::string& out, bool value) { out += value ? '\1' : '\0'; }
    static void get(Reader& in, bool& value) {
        const auto byte = in.number<std::uint8_t>();
        if (byte > 1) malformed("a truth value is neither 0 nor 1");
        value = byte == 1;
    }
    static std::string signature() { return "bool"; }
};

template <class T>
    requires std::is_enum_v<T>
struct Form<T> {
    using Base = std::underlying_type_t<T>;
    static void put(std::string& out, T value) { detail::put(out, static_cast<Base>(value)); }
    static void get(Reader& in, T& value) { value = static_cast<T>(detail::read<Base>(in)); }
    static std::string signature() { return detail::signature<Base>(); }
};

template <>
struct Form<Time> {
    static void put(std::string& out, Time time) { put_number(out, time.ticks()); }
    static void get(Reader& in, Time& time) {
        time = Time::from_ticks(in.number<std::int64_t>());
        if (time.ticks() <= -never.ticks()) malformed("a time is out of range");
    }
    static std::string signature() { return "time"; }
};

template <>
struct Form<std::string> {
    static void put(std::string& out, const std::string& text) {
        put_count(out, text.size());
        out += text;
    }
    static void get(Reader& in, std::string& text) { text = in.take(in.count()); }
    static std::string signature() { return "str"; }
};

template <class T, class Allocator>
struct Form<std::vector<T, Allocator>> {
    static constexpr bool bulk = Number<T> && !Custom<T> && little_endian;

    static void put(std::string& out, const std::vector<T, Allocator>& items) {
        put_count(out, items.size());
        if constexpr (bulk) {
            if (items.empty()) return;
            out.append(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T));
        } else {
            for (const auto& item : items) detail::put<T>(out, item);
        }
    }

    static void get(Reader& in, std::vector<T, Allocator>& items) {
        const std::size_t count = in.count();
        if constexpr (bulk) {
            const std::string_view bytes = in.take(count * sizeof(T));
            items.resize(count);
            if (count != 0) std::memcpy(items.data(), bytes.data(), bytes.size());
        } else {
            // It grows with what was really read, so a false count claims no memory.
            items.clear();
            while (items.size() < count) items.push_back(detail::read<T>(in));
        }
    }

    static std::string signature() { return '[' + detail::signature<T>() + ']'; }
};

template <class T, std::size_t N>
struct ArrayForm {
    static void put(std::string& out, const auto& items) {
        if (N == 0) detail::put(out, false);
        for (const T& item : items) detail::put(out, item);
    }
    static void get(Reader& in, auto& items) {
        if (N == 0) detail::read<bool>(in);
        for (T& item : items) detail::get(in, item);
    }
    static std::string signature() { return fmt::format("[{};{}]", detail::signature<T>(), N); }
};

template <class T, std::size_t N>
struct Form<std::array<T, N>> : ArrayForm<T, N> {};

template <class T, std::size_t N>
struct Form<T[N]> : ArrayForm<T, N> {};

template <class T>
struct Form<std::optional<T>> {
    static void put(std::string& out, const std::optional<T>& value) {
        detail::put(out, value.has_value());
        if (value) detail::put(out, *value);
    }
    static void get(Reader& in, std::optional<T>& value) {
        value.reset();
        if (detail::read<bool>(in)) value.emplace(detail::read<T>(in));
    }
    static std::string signature() { return detail::signature<T>() + '?'; }
};

template <class K, class V, class... Rest>
struct Form<std::map<K, V, Rest...>> {
    static void put(std::string& out, const std::map<K, V, Rest...>& map) {
        put_count(out, map.size());
        for (const auto& [key, value] : map) {
            detail::put(out, key);
            detail::put(out, value);
        }
    }
    static void get(Reader& in, std::map<K, V, Rest...>& map) {
        map.clear();
        for (std::size_t left = in.count(); left > 0; --left) {
            K key = detail::read<K>(in);
            if (!map.emplace(std::move(key), detail::read<V>(in)).second) {
                malformed("a map has a key twice");
            }
        }
    }
    static std::string signature() { return '{' + signatures<K, V>(':') + '}'; }
};

template <class... Ts>
struct Form<std::variant<Ts...>> {
    static void put(std::string& out, const std::variant<Ts...>& value) {
        put_count(out, value.index());
        std::visit([&](const auto& held) { detail::put(out, held); }, value);
    }
    static void get(Reader& in, std::variant<Ts...>& value) {
        const auto index = in.number<std::uint32_t>();
        if (index >= sizeof...(Ts)) malformed("a variant has no such alternative");
        [&]<std::size_t... I>(std::index_sequence<I...>) {
            ((index == I ? void(value.template emplace<I>(detail::read<Ts>(in))) : void()), ...);
        }(std::index_sequence_for<Ts...>{});
    }
    static std::string signature() { return '<' + signatures<Ts...>('|') + '>'; }
};

template <class... Ts>
struct TupleForm {
    static void put(std::string& out, const auto& tuple) {
        if (sizeof...(Ts) == 0) detail::put(out, false);
        std::apply([&](const Ts&... items) { (detail::put(out, items), ...); }, tuple);
    }
    static void get(Reader& in, auto& tuple) {
        if (sizeof...(Ts) == 0) detail::read<bool>(in);
        std::apply([&](Ts&... items) { (detail::get(in, items), ...); }, tuple);
    }
    static std::string signature() { return '(' + signatures<Ts...>(',') + ')'; }
};

template <class... Ts>
struct Form<std::tuple<Ts...>> : TupleForm<Ts...> {};

template <class A, class B>
struct Form<std::pair<A, B>> : TupleForm<A, B> {};

/// Eigen's matrices and arrays.
template <greybox::detail::Matrix T>
    requires requires { T::MaxRowsAtCompileTime; }
struct Form<T> {
    using Index = decltype(std::declval<const T&>().rows());
    static constexpr int fixed_rows = T::RowsAtCompileTime;
    static constexpr int fixed_columns = T::ColsAtCompileTime;

    static void put(std::string& out, const T& matrix) {
        put_count(out, static_cast<std::size_t>(matrix.rows()));
        put_count(out, static_cast<std::size_t>(matrix.cols()));
        for (Index i = 0; i < matrix.size(); ++i) {
            detail::put(out, matrix(i % matrix.rows(), i / matrix.rows()));
        }
    }

    static void get(Reader& in, T& matrix) {
        const Index rows = extent(in, fixed_rows, T::MaxRowsAtCompileTime);
        const Index columns = extent(in, fixed_columns, T::MaxColsAtCompileTime);
        in.require(static_cast<std::uint64_t>(rows) * static_cast<std::uint64_t>(columns));
        matrix.resize(rows, columns);
        for (Index i = 0; i < matrix.size(); ++i) detail::get(in, matrix(i % rows, i / rows));
    }

    static std::string signature() {
        const auto text = [](int size) { return size < 0 ? "*" : std::to_string(size); };
        return fmt::format("[{};{}x{}]", detail::signature<greybox::detail::Element<T>>(),
                           text(fixed_rows), text(fixed_columns));
    }

private:
    static Index extent(Reader& in, int fixed, int most) {
        const Index size = in.number<std::uint32_t>();
        if ((fixed >= 0 && size != fixed) || (most >= 0 && size > most)) {
            malformed("a matrix has another shape than its type");
        }
        return size;
    }
};

/// The last resort: a plain struct, member by member.
template <class T>
struct Form {
    static_assert(greybox::detail::Reflectable<T>,
                  "greybox: this type has no wire format; specialise greybox::remote::Codec");

    static void put(std::string& out, const T& value) {
        // Nothing is changed, and the members of a const struct would be reflected a second time.
        greybox::detail::with_members(const_cast<T&>(value), [&]<class... Ts>(Member<Ts>... all) {
            if (sizeof...(Ts) == 0) detail::put(out, false);
            (detail::put<Ts>(out, *all.address), ...);
        });
    }

    static void get(Reader& in, T& value) {
        greybox::detail::with_members(value, [&]<class... Ts>(Member<Ts>... all) {
            if (sizeof...(Ts) == 0) detail::read<bool>(in);
            (detail::get<Ts>(in, *all.address), ...);
        });
    }

    /// With the members' names, so that two of one type cannot change places unnoticed.
    static std::string signature() {
        std::string text;
        greybox::detail::with_members(greybox::detail::unbuilt<T>.object,
                                      [&]<class... Ts>(Member<Ts>... /*all*/) {
                                          describe<Ts...>(text, std::index_sequence_for<Ts...>{});
                                      });
        return '(' + text + ')';
    }

private:
    template <class... Ts, std::size_t... I>
    static void describe([[maybe_unused]] std::string& text, std::index_sequence<I...> /*all*/) {
        ((text += fmt::format("{}{}:{}", I == 0 ? "" : ",", greybox::detail::member_name<T, I>,
                              detail::signature<Ts>())),
         ...);
    }
};

}  // namespace detail
}  // namespace greybox::remote
