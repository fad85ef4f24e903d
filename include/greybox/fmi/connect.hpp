#pragma once

// Connections by name. Both ends must be real, or both integers, or else of one type, and arrays
// must have as many elements.

#include <cmath>
#include <concepts>
#include <cstddef>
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
struct Wire {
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
End end_of(const Port<P, Box>& port, const Fmu& other, const Wire& wire) {
    End end{greybox::detail::HandleAccess::box(port)->name + "." + port.name()};
    if (!wire.unit.empty()) end.unit = find_unit(other.description(), wire.unit);
    return end;
}

[[noreturn]] inline void refuse(const End& from, const End& to, std::string_view why) {
    fail("'{}' cannot be connected to '{}': {}", from.name, to.name, why);
}

inline Scale scale_of(const End& from, const End& to, const Wire& wire) {
    if (!std::isfinite(wire.factor) || !std::isfinite(wire.offset))
        refuse(from, to, "the factor or the offset is not finite");
    Scale units;
    try {
        if (wire.convert_units && from.unit && to.unit)
            units = conversion(*from.unit, *to.unit, from.relative || to.relative);
    } catch (const Error& error) {
        refuse(from, to, error.what());
    }
    return {wire.factor * units.factor, wire.factor * units.offset + wire.offset};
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

template <class From, class FromBox, class To, class ToBox>
Connection<FromBox, ToBox> join(const Port<Output<From>, FromBox>& output,
                                const Port<Input<To>, ToBox>& input, const End& from, const End& to,
                                const Wire& wire) {
    using greybox::detail::HandleAccess;
    constexpr bool real = std::floating_point<From> || Reals<From>;
    if (!real && (wire.factor != 1 || wire.offset != 0))
        refuse(from, to, "only real values can be scaled");
    const Scale scale = real ? scale_of(from, to, wire) : Scale{};
    Connection<FromBox, ToBox> connection{HandleAccess::box(output), HandleAccess::index(output),
                                          HandleAccess::box(input), HandleAccess::index(input)};
    if (std::same_as<From, To> && scale.factor == 1 && scale.offset == 0) return connection;

    connection.convert = [scale](const void* value, void* result) {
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
    return connection;
}

inline std::string kind_of(const Variable& variable) {
    return fmt::format("{}{}", variable.dimensions.empty() ? "" : "an array of ",
                       to_string(variable.type));
}

/// Calls `use` with a value of the variable's port type.
template <class Use>
auto with_type(const Variable& variable, Use&& use) {
    return std::visit(use, blank_value(variable, 0));
}

}  // namespace detail

template <class From, class Box>
[[nodiscard]] auto connect(const Port<Output<From>, Box>& output, const Fmu& to,
                           std::string_view input, const Wire& wire = {}) {
    const detail::End source = detail::end_of(output, to, wire), sink = detail::end_of(to, input);
    return detail::with_type(
        to.variable(input), [&]<class To>(const To&) -> Connection<Box, detail::FmuBox> {
            if constexpr (detail::Joinable<From, To>) {
                return detail::join(output, to.input<To>(input), source, sink, wire);
            } else {
                detail::refuse(
                    source, sink,
                    "the port's type does not fit " + detail::kind_of(to.variable(input)));
            }
        });
}

template <class To, class Box>
[[nodiscard]] auto connect(const Fmu& from, std::string_view output,
                           const Port<Input<To>, Box>& input, const Wire& wire = {}) {
    const detail::End source = detail::end_of(from, output),
                      sink = detail::end_of(input, from, wire);
    return detail::with_type(
        from.variable(output), [&]<class From>(const From&) -> Connection<detail::FmuBox, Box> {
            if constexpr (detail::Joinable<From, To>) {
                return detail::join(from.output<From>(output), input, source, sink, wire);
            } else {
                detail::refuse(
                    source, sink,
                    "the port's type does not fit " + detail::kind_of(from.variable(output)));
            }
        });
}

[[nodiscard]] inline Connection<detail::FmuBox, detail::FmuBox> connect(const Fmu& from,
                                                                        std::string_view output,
                                                                        const Fmu& to,
                                                                        std::string_view input,
                                                                        const Wire& wire = {}) {
    const detail::End source = detail::end_of(from, output), sink = detail::end_of(to, input);
    const auto join = [&]<class From, class To>(
                          const From&, const To&) -> Connection<detail::FmuBox, detail::FmuBox> {
        if constexpr (detail::Joinable<From, To>) {
            const auto sender = from.output<From>(output);
            const auto receiver = to.input<To>(input);
            if constexpr (detail::is_array<From>) {
                const std::size_t sent = sender.get().size(), taken = receiver.get().size();
                if (sent != taken)
                    detail::refuse(source, sink,
                                   fmt::format("they have {} and {} elements", sent, taken));
            }
            return detail::join(sender, receiver, source, sink, wire);
        } else {
            detail::refuse(
                source, sink,
                fmt::format("one is {}, and the other {}", detail::kind_of(from.variable(output)),
                            detail::kind_of(to.variable(input))));
        }
    };
    return std::visit(join, detail::blank_value(from.variable(output), 0),
                      detail::blank_value(to.variable(input), 0));
}

}  // namespace greybox::fmi
