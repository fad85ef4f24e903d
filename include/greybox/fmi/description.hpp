#pragma once

// What an FMU says of itself, in the same terms for FMI 2 and FMI 3.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace greybox::fmi {

/// FMI 2's Real is `float64`, and its Integer `int32`.
enum class Type : unsigned char {
    float32,
    float64,
    int8,
    uint8,
    int16,
    uint16,
    int32,
    uint32,
    int64,
    uint64,
    enumeration,
    boolean,
    string,
    binary,
    clock,
};

enum class Causality : unsigned char {
    parameter,
    calculated_parameter,
    structural_parameter,
    input,
    output,
    local,
    independent,
};

enum class Variability : unsigned char { constant, fixed, tunable, discrete, continuous };

/// Where the file leaves it out, it is the standard's default.
enum class Initial : unsigned char { none, exact, approx, calculated };

struct Unit {
    /// In SI units, a value is `factor * value + offset`.
    struct Base {
        std::array<int, 8> exponents{};  ///< kg, m, s, A, K, mol, cd, rad
        double factor = 1;
        double offset = 0;
    };

    std::string name;
    std::optional<Base> base{};
};

/// The size of an array in one direction: `size`, or else the value of a variable.
struct Dimension {
    std::uint64_t size = 0;
    std::optional<std::size_t> variable{};
};

/// Other variables are named by their index in `Description::variables`.
struct Variable {
    std::string name;
    std::vector<std::string> aliases{};  ///< FMI 3. In FMI 2 an alias is a variable of its own.
    std::string description{};
    std::uint32_t value_reference = 0;
    Type type = Type::float64;
    Causality causality = Causality::local;
    Variability variability = Variability::continuous;
    Initial initial = Initial::none;
    std::optional<Unit> unit{};  ///< Its own, or its declared type's.
    bool relative = false;       ///< A difference, to which a unit's offset does not apply.
    std::vector<Dimension> dimensions{};
    std::vector<std::string> start{};  ///< As written: one for each element, or one for all.
    bool clocked = false;
    bool periodic = false;  ///< A clock that ticks by time, and not when it is triggered.
    std::optional<std::size_t> derivative_of{};

    /// What an output depends on directly. Nothing here means that it may depend on everything.
    std::optional<std::vector<std::size_t>> dependencies{};
};

/// What an FMU can do as Co-Simulation, or as Model Exchange.
struct Capabilities {
    std::string model_identifier;
    bool gets_and_sets_state = false;
    bool variable_step = false;
    bool once_per_process = false;
    bool needs_execution_tool = false;
    bool event_mode = false;
    bool early_return = false;
    bool needs_completed_step = false;
    std::optional<double> internal_step{};
};

struct Experiment {
    std::optional<double> start{}, stop{}, step{}, tolerance{};
};

struct Description {
    int version = 0;  ///< 2 or 3
    std::string model_name;
    std::string generation_tool;
    std::string token;  ///< FMI 2's GUID
    std::optional<Capabilities> co_simulation;
    std::optional<Capabilities> model_exchange;
    bool scheduled_execution = false;
    Experiment experiment;
    std::vector<Unit> units;
    std::vector<Unit> display_units;  ///< Each in terms of SI units, where that can be known.
    std::vector<Variable> variables;

    /// FMI 2 only: in FMI 3 they depend on the sizes of arrays, and the instance is asked.
    std::size_t continuous_states = 0;
    std::size_t event_indicators = 0;
};

namespace detail {

// As FMI 3 spells them, in the order of the enumerators.
inline constexpr std::array<std::string_view, 15> type_names{
    "Float32", "Float64", "Int8",        "UInt8",   "Int16",  "UInt16", "Int32", "UInt32",
    "Int64",   "UInt64",  "Enumeration", "Boolean", "String", "Binary", "Clock"};
inline constexpr std::array<std::string_view, 7> causality_names{
    "parameter", "calculatedParameter", "structuralParameter", "input", "output",
    "local",     "independent"};

}  // namespace detail

/// As FMI 3 spells it, such as `Float64`.
inline std::string to_string(Type type) {
    return std::string{detail::type_names.at(static_cast<std::size_t>(type))};
}

/// As the standard spells it, such as `calculatedParameter`.
inline std::string to_string(Causality causality) {
    return std::string{detail::causality_names.at(static_cast<std::size_t>(causality))};
}

}  // namespace greybox::fmi
