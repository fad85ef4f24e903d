#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/fmi/description.hpp>

namespace greybox::fmi::detail {

using greybox::detail::fail;

/// Turns a value into `factor * value + offset`.
struct Scale {
    double factor = 1, offset = 0;
};

inline constexpr std::array<const char*, 8> base_unit_names{"kg", "m",   "s",  "A",
                                                            "K",  "mol", "cd", "rad"};

/// What a well-known name means. Names such as `C`, `F` and `g`, which mean two things, are not.
inline std::optional<Unit::Base> common_unit(std::string_view name) {
    struct Row {
        std::string_view names;  ///< With a space before and after each.
        Unit::Base base;
    };
    using Powers = std::array<int, 8>;
    constexpr double pi = std::numbers::pi;
    constexpr Powers mass{1}, length{0, 1}, time{0, 0, 1}, current{0, 0, 0, 1},
        temperature{0, 0, 0, 0, 1}, angle{0, 0, 0, 0, 0, 0, 0, 1}, spin{0, 0, -1, 0, 0, 0, 0, 1},
        speed{0, 1, -1}, force{1, 1, -2}, energy{1, 2, -2}, power{1, 2, -3}, pressure{1, -1, -2},
        voltage{1, 2, -3, -1}, volume{0, 3}, flow{0, 3, -1};
    // clang-format off
    static constexpr auto rows = std::to_array<Row>({
        {" 1 ", {}}, {" % ", {{}, 0.01}},
        {" kg ", {mass}}, {" lb ", {mass, 0.45359237}}, {" kg/s ", {{1, 0, -1}}},
        {" m ", {length}}, {" km ", {length, 1e3}}, {" cm ", {length, 1e-2}},
        {" mm ", {length, 1e-3}}, {" in ", {length, 0.0254}}, {" ft ", {length, 0.3048}},
        {" mi ", {length, 1609.344}}, {" m2 m^2 ", {{0, 2}}},
        {" m3 m^3 ", {volume}}, {" l L ", {volume, 1e-3}},
        {" m3/s m^3/s ", {flow}}, {" l/min L/min ", {flow, 1e-3 / 60}},
        {" s ", {time}}, {" ms ", {time, 1e-3}}, {" min ", {time, 60}}, {" h ", {time, 3600}},
        {" m/s ", {speed}}, {" km/h ", {speed, 1 / 3.6}}, {" mph ", {speed, 0.44704}},
        {" m/s2 m/s^2 ", {{0, 1, -2}}},
        {" rad ", {angle}}, {" deg ° ", {angle, pi / 180}},
        {" rad/s ", {spin}}, {" deg/s ", {spin, pi / 180}}, {" rpm rev/min ", {spin, pi / 30}},
        {" Hz ", {spin, 2 * pi}}, {" rad/s2 rad/s^2 ", {{0, 0, -2, 0, 0, 0, 0, 1}}},
        {" K ", {temperature}}, {" degC °C ", {temperature, 1, 273.15}},
        {" degF °F ", {temperature, 5.0 / 9, 459.67 * 5 / 9}},
        {" N ", {force}}, {" kN ", {force, 1e3}}, {" lbf ", {force, 4.4482216152605}},
        {" J N.m N*m Nm ", {energy}}, {" kJ ", {energy, 1e3}}, {" kWh kW.h ", {energy, 3.6e6}},
        {" W ", {power}}, {" kW ", {power, 1e3}}, {" MW ", {power, 1e6}},
        {" Pa ", {pressure}}, {" kPa ", {pressure, 1e3}}, {" MPa ", {pressure, 1e6}},
        {" bar ", {pressure, 1e5}}, {" psi ", {pressure, 4.4482216152605 / (0.0254 * 0.0254)}},
        {" A ", {current}}, {" mA ", {current, 1e-3}},
        {" V ", {voltage}}, {" mV ", {voltage, 1e-3}}, {" kV ", {voltage, 1e3}},
        {" Ohm ", {{1, 2, -3, -2}}},
    });
    // clang-format on
    if (name.find(' ') != name.npos) return std::nullopt;
    const std::string word = fmt::format(" {} ", name);
    for (const Row& row : rows) {
        if (row.names.find(word) != row.names.npos) return row.base;
    }
    return std::nullopt;
}

inline std::optional<Unit::Base> base_of(const Unit& unit) {
    return unit.base ? unit.base : common_unit(unit.name);
}

/// The unit of this name. It has no `base` if neither the FMU nor the table defines it.
inline Unit find_unit(const Description& description, std::string_view name) {
    for (const auto* units : {&description.units, &description.display_units}) {
        for (const Unit& unit : *units) {
            if (unit.name == name && unit.base) return unit;
        }
    }
    return {std::string{name}, common_unit(name)};
}

/// Such as `kg m s^-2`.
inline std::string dimension_text(const Unit::Base& base) {
    std::string text;
    for (std::size_t i = 0; i < base.exponents.size(); ++i) {
        if (base.exponents[i] == 0) continue;
        text += fmt::format("{}{}", text.empty() ? "" : " ", base_unit_names[i]);
        if (base.exponents[i] != 1) text += fmt::format("^{}", base.exponents[i]);
    }
    return text.empty() ? "1" : text;
}

/// Changes nothing if the names are equal, or if the meaning of either is unknown. A `relative`
/// value is a difference, and gets no offset.
inline Scale conversion(const Unit& from, const Unit& to, bool relative) {
    const auto defined_from = base_of(from), defined_to = base_of(to);
    if (from.name == to.name || !defined_from || !defined_to) return {};
    Unit::Base a = *defined_from, b = *defined_to;
    if (!std::equal(a.exponents.begin(), a.exponents.end() - 1, b.exponents.begin())) {
        fail("Cannot convert '{}' to '{}': their dimensions are {} and {}", from.name, to.name,
             dimension_text(a), dimension_text(b));
    }
    if (a.exponents != b.exponents) {
        // Some exporters leave rad out, and then only the name tells Hz from rad/s.
        for (const auto& [unit, base] : {std::pair{&from, &a}, std::pair{&to, &b}}) {
            if (base->exponents.back() == 0) *base = common_unit(unit->name).value_or(*base);
        }
        // A radian counts as 1, but a plain number may as well be in turns or degrees.
        if (a.exponents != b.exponents && a.factor != b.factor) {
            fail("Cannot convert '{}' to '{}': only one of them has an angle in it; give a factor",
                 from.name, to.name);
        }
    }
    return {a.factor / b.factor, relative ? 0 : (a.offset - b.offset) / b.factor};
}

}  // namespace greybox::fmi::detail
