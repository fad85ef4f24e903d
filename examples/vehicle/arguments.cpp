// options: -O0
#include "arguments.hpp"

#include <filesystem>
#include <map>
#include <system_error>

#include <CLI/CLI.hpp>

#include "../support/command_line.hpp"

namespace vehicle {

std::optional<Arguments> parse_arguments(int argc, char** argv) {
    using greybox::Strategy;
    const std::map<std::string, Weather> weathers{{"clear", Weather::clear},
                                                  {"mixed", Weather::mixed}};
    const std::map<std::string, Strategy> strategies{{"exact", Strategy::exact},
                                                     {"paper", Strategy::paper},
                                                     {"conservative", Strategy::conservative}};
    std::map<std::string, SpeedUnit> units;
    for (const SpeedUnit& known : speed_units) units.emplace(known.name, known);

    std::string cycle, output, report, unit = "m/s", weather = "mixed", strategy = "exact";

    CLI::App app{"Co-simulates a car's speed controller, fuel use and perception.", "vehicle"};
    auto* cycle_option =
        app.add_option("--cycle", cycle, "A table of seconds and speed; default: an embedded one")
            ->type_name("FILE")
            ->check(support::file_name());
    app.add_option("--speed-unit", unit, "The unit of the cycle's speed")
        ->check(CLI::IsMember(units))
        ->capture_default_str()
        ->needs(cycle_option);
    app.add_option("--weather", weather, "In clear weather, perception never lowers the speed")
        ->check(CLI::IsMember(weathers))
        ->capture_default_str();
    app.add_option("--strategy", strategy, "How the models are scheduled")
        ->check(CLI::IsMember(strategies))
        ->capture_default_str();
    app.add_option("--output", output, "Writes every output, ten times a simulated second")
        ->type_name("FILE.csv")
        ->check(support::file_name());
    support::add_report_option(app, report);
    if (!support::parse(app, argc, argv)) return std::nullopt;

    std::error_code absent;
    if (std::filesystem::equivalent(cycle, output, absent)) {
        throw greybox::Error(output + ": --output would overwrite the cycle; name another file");
    }
    const auto given = [](const std::string& path) {
        return path.empty() ? std::nullopt : std::optional{path};
    };
    return Arguments{given(cycle),  units.at(unit), weathers.at(weather), strategies.at(strategy),
                     given(output), report};
}

}  // namespace vehicle
