#pragma once

// Connections by name. Both ends must be real, or both integers, or else of one type, and arrays
// must have as many elements.

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include <greybox/fmi/detail/units.hpp>
#include <greybox/fmi/fmu.hpp>

namespace greybox::fmi {

/// What happens to a real value on its way: its unit is converted, and then it is scaled.
struct ConnectOptions {
    double factor = 1;
    double offset = 0;
    bool convert_units = true;

    /// The unit at a C++ model's end, by a name that the FMU defines or a common one.
    std::string unit{};
};

namespace detail {

/// One end of a connection, for messages and units.
struct End {
    std::string name;
    std::optional<Unit> unit{};
    bool relative = false;
};

inline End end_of(const Fmu& fmu, std::string_view name) {
    const Variable& variable = fmu.variable(name);
    return {fmu.name() + "." + variable.name, variable.unit, variable.relative};
}

template <class P, class Box>
End end_of(const Port<P, Box>& port, const Fmu& other, const ConnectOptions& options) {
    End end{greybox::detail::HandleAccess::box(port)->name + "." + port.name()};
    if (!options.unit.empty()) end.unit = find_unit(other.description(), options.unit);
    return end;
}

[[noreturn]] inline void refuse(const End& from, const End& to, std::string_view why) {
    fail("'{}' cannot be connected to '{}': {}", from.name, to.name, why);
}

inline Scale scale_of(const End& from, const End& to, const ConnectOptions& options) {
    if (!std::isfinite(options.factor) || !std::isfinite(options.offset))
        refuse(from, to, "the factor or the offset is not finite");
    Scale units;
    try {
        if (options.convert_units && from.unit && to.unit)
            units = conversion(*from.unit, *to.unit, from.relative || to.relative);
    } catch (const Error& error) {
        refuse(from, to, error.what());
    }
    return {options.factor * units.factor, options.factor * units.offset + options.offset};
}

template <class T>
concept Whole = std::integral<T> && !std::same_as<T, bool>;

/// A C++ array of reals: a std::vector, a std::array or an Eigen vector.
template <class T>
concept Reals = greybox::detail::Contiguous<T> && std::same_as<greybox::detail::Element<T>, double>;

template <class From, class To>
concept Joinable =
    std::same_as<From, To> || (std::floating_point<From> && std::floating_point<To>) ||
    (Whole<From> && Whole<To>) || (Reals<From> && Reals<To>);

/// Null where the value passes as it is.
template <class From, class To>
    requires Joinable<From, To>
greybox::detail::Conversion conversion_for(const End& from, const End& to,
                                           const ConnectOptions& options) {
    constexpr bool real = std::floating_point<From> || Reals<From>;
    if (!real && (options.factor != 1 || options.offset != 0))
        refuse(from, to, "only real values can be scaled");
    const Scale scale = real ? scale_of(from, to, options) : Scale{};
    if (std::same_as<From, To> && scale.factor == 1 && scale.offset == 0) return nullptr;

    return [=](const void* value, void* result) {
        [[maybe_unused]] const From& source = *static_cast<const From*>(value);
        [[maybe_unused]] To& target = *static_cast<To*>(result);
        if constexpr (std::floating_point<From>) {
            target = static_cast<To>(scale.factor * static_cast<double>(source) + scale.offset);
        } else if constexpr (Whole<From>) {
            target = convert<To>(source);
        } else if constexpr (Reals<From>) {
            const std::size_t count = greybox::detail::element_count(source);
            if constexpr (
                requires { target.resize(0); } &&
                !requires { requires To::SizeAtCompileTime >= 0; }) {
                target.resize(static_cast<decltype(target.size())>(count));
            }
            if (greybox::detail::element_count(target) != count)
                fail("an input of {} elements is given {}", target.size(), count);
            for (std::size_t i = 0; i < count; ++i)
                target.data()[i] = scale.factor * source.data()[i] + scale.offset;
        }
    };
}

inline std::string kind_of(const Variable& variable) {
    return fmt::format("{}{}", variable.dimensions.empty() ? "" : "an array of ",
                       to_string(variable.type));
}

struct Joiner {
    static std::uint32_t input(const Fmu& fmu, std::string_view name) {
        return fmu.number_of(name, true);
    }
    static std::uint32_t output(const Fmu& fmu, std::string_view name) {
        return fmu.number_of(name, false);
    }
    static const std::shared_ptr<FmuBox>& box(const Fmu& fmu) { return fmu.shared(); }
};

/// From a port of type T to a variable, or with `Reverse` the other way.
template <class T, bool Reverse>
greybox::detail::Conversion conversion_at(const Variable& variable, const End& from, const End& to,
                                          const ConnectOptions& options) {
    greybox::detail::Conversion convert;
    const Value sample = blank_value(variable, 0);
    with_active(sample, [&]<class U>(const U& /*value*/) {
        using From = std::conditional_t<Reverse, U, T>;
        using To = std::conditional_t<Reverse, T, U>;
        if constexpr (Joinable<From, To>) {
            convert = conversion_for<From, To>(from, to, options);
        } else {
            refuse(from, to, "the port's type does not fit " + kind_of(variable));
        }
    });
    return convert;
}

}  // namespace detail

template <class From, class Box>
[[nodiscard]] Connection<Box, detail::FmuBox> connect(const Port<Output<From>, Box>& output,
                                                      const Fmu& to, std::string_view input,
                                                      const ConnectOptions& options = {}) {
    using greybox::detail::HandleAccess;
    return {
        HandleAccess::box(output), HandleAccess::index(output), detail::Joiner::box(to),
        detail::Joiner::input(to, input),
        detail::conversion_at<From, false>(to.variable(input), detail::end_of(output, to, options),
                                           detail::end_of(to, input), options)};
}

template <class To, class Box>
[[nodiscard]] Connection<detail::FmuBox, Box> connect(const Fmu& from, std::string_view output,
                                                      const Port<Input<To>, Box>& input,
                                                      const ConnectOptions& options = {}) {
    using greybox::detail::HandleAccess;
    return {detail::Joiner::box(from), detail::Joiner::output(from, output),
            HandleAccess::box(input), HandleAccess::index(input),
            detail::conversion_at<To, true>(from.variable(output), detail::end_of(from, output),
                                            detail::end_of(input, from, options), options)};
}

[[nodiscard]] inline Connection<detail::FmuBox, detail::FmuBox> connect(
    const Fmu& from, std::string_view output, const Fmu& to, std::string_view input,
    const ConnectOptions& options = {}) {
    using namespace detail;
    Connection<FmuBox, FmuBox> connection{Joiner::box(from), Joiner::output(from, output),
                                          Joiner::box(to), Joiner::input(to, input)};
    const End source = end_of(from, output), sink = end_of(to, input);
    const Value sent = from.get(output), taken = to.get(input);
    const auto join = [&]<class From, class To>(const From* sender, const To* receiver) {
        if (sender != nullptr && receiver != nullptr)
            connection.convert = conversion_for<From, To>(source, sink, options);
        return sender != nullptr && receiver != nullptr;
    };
    bool joined = join(std::get_if<std::int64_t>(&sent), std::get_if<std::uint64_t>(&taken)) ||
                  join(std::get_if<std::uint64_t>(&sent), std::get_if<std::int64_t>(&taken));
    with_active(sent, [&]<class T>(const T& value) {
        joined = joined || join(&value, std::get_if<T>(&taken));
    });
    if (!joined)
        refuse(source, sink,
               fmt::format("one is {}, and the other {}", kind_of(from.variable(output)),
                           kind_of(to.variable(input))));
    if (size_of(sent) != size_of(taken))
        refuse(source, sink,
               fmt::format("they have {} and {} elements", size_of(sent), size_of(taken)));
    return connection;
}

}  // namespace greybox::fmi
