#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/period.hpp>
#include <greybox/core/time.hpp>
#include <greybox/fmi/value.hpp>
#include <greybox/stepping/crossing.hpp>

namespace greybox::fmi {

enum class Interface : unsigned char { co_simulation, model_exchange };
enum class Method : unsigned char { dormand_prince, rk4, rosenbrock };
enum class StepControl : unsigned char { predictive, bisection, markov };
enum class Severity : unsigned char { ok, warning, discard, error, fatal };

/// Its text lasts for the call.
struct LogMessage {
    std::string_view instance;
    Severity severity;
    std::string_view category;
    std::string_view text;
};

/// A real variable whose crossings are to be located. Its slope is its derivative, if the FMU has
/// that as a variable.
struct Watch {
    std::string variable;
    WatchOptions options{};
};

/// What is left out comes from the FMU's default experiment.
struct Options {
    /// The default is Co-Simulation, if the FMU has it.
    std::optional<Interface> interface = std::nullopt;

    /// With no default experiment it is the FMU's internal step, or else 10 ms.
    std::optional<Period> step = std::nullopt;

    /// The FMU's own time when it starts, in seconds.
    std::optional<double> start_time = std::nullopt;

    /// How long it runs. The FMU is told, no step goes further, and the run ends there.
    Time duration = never;

    std::optional<double> tolerance = std::nullopt;

    /// Never rolls it back, even if it could be.
    bool black_box = false;

    /// Parameters and start values. Text is parsed as the variable's type.
    std::vector<std::pair<std::string, Value>> start_values{};

    /// Variables other than outputs that get an output port.
    std::vector<std::string> extra_outputs{};

    std::vector<Watch> watches{};
    StepControl control = StepControl::predictive;

    /// Model Exchange only.
    Method method = Method::dormand_prince;

    /// Model Exchange only: outputs follow the continuous inputs that they depend on at once.
    bool feedthrough = true;

    /// Gets the FMU's messages, those of steps that are rolled back too. It must not throw.
    std::function<void(const LogMessage&)> on_log = nullptr;

    /// Asks the FMU for its debug messages as well.
    bool debug_log = false;
};

}  // namespace greybox::fmi
