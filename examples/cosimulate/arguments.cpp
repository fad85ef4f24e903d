// options: -O0
#include "arguments.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <string_view>
#include <system_error>

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <greybox/core/error.hpp>

#include "../support/command_line.hpp"

namespace cosimulate {
namespace {

namespace fs = std::filesystem;
namespace gb = greybox;
namespace fmi = gb::fmi;

void require(bool holds, const char* option, const std::string& rule, double value) {
    if (!holds) throw gb::Error(fmt::format("{} must be {}, but it is {}", option, rule, value));
}

bool is_system(const fs::path& file) {
    std::error_code absent;
    const std::string extension = CLI::detail::to_lower(file.extension().string());
    return extension == ".ssp" || extension == ".ssd" ||
           fs::exists(file / "SystemStructure.ssd", absent);
}

/// All that a system can refer to is a zip archive or XML, whatever its name.
bool is_archive_or_xml(const fs::path& file) {
    using namespace std::string_view_literals;
    std::string head(256, '\0');
    std::ifstream{file, std::ios::binary}.read(head.data(), std::ssize(head));
    const std::size_t first = head.find_first_not_of("\xEF\xBB\xBF\xFE\xFF\0 \t\r\n"sv);
    return head.starts_with("PK\3\4") || (first != std::string::npos && head[first] == '<');
}

bool is_in_unpacked_fmu(const fs::path& file) {
    std::error_code absent;
    bool inside = false;
    for (fs::path at = fs::canonical(file, absent); at.has_relative_path(); at = at.parent_path()) {
        inside = inside || ((at.filename() == "binaries" || at.filename() == "resources") &&
                            fs::exists(at.parent_path() / "modelDescription.xml", absent));
    }
    return inside;
}

void protect_inputs(const Arguments& arguments) {
    const fs::path& output = arguments.output;
    std::error_code absent;
    if (!fs::is_regular_file(output, absent)) return;
    const bool table = fs::equivalent(output, arguments.input, absent);
    if (table || fs::equivalent(output, arguments.file, absent) || is_archive_or_xml(output) ||
        is_in_unpacked_fmu(output)) {
        throw gb::Error(fmt::format("{}: --output would overwrite {}; name another file",
                                    output.string(), table ? "the input" : "a model's file"));
    }
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, char** argv) {
    const std::map<std::string, fmi::StepControl> controls{
        {"bisection", fmi::StepControl::bisection},
        {"markov", fmi::StepControl::markov},
        {"predictive", fmi::StepControl::predictive}};
    const std::map<std::string, fmi::Interface> interfaces{{"cs", fmi::Interface::co_simulation},
                                                           {"me", fmi::Interface::model_exchange}};
    const std::map<std::string, fmi::Method> methods{
        {"dormand-prince", fmi::Method::dormand_prince},
        {"rk4", fmi::Method::rk4},
        {"rosenbrock", fmi::Method::rosenbrock}};
    Arguments arguments;
    std::string file, input, output, interface, control = "predictive", method = "dormand-prince";
    std::vector<std::string> settings;
    double stop = 0, step = 0;

    CLI::App app{"Runs an FMU or an SSP system. An FMU is native code, and has all your rights.",
                 "cosimulate"};
    app.add_option("file", file, "An .fmu, .ssp or .ssd file, or an unpacked folder")
        ->required()
        ->type_name("FILE")
        ->check(support::file_name());
    app.add_flag("--info", arguments.info, "Describes the file, and runs none of its code");
    // Unchecked, an empty value would be read as zero.
    app.add_option("--stop", stop, "The stop time in seconds; default: the file's, or after 1 s")
        ->check(CLI::Number);
    app.add_option("--step", step, "The step in seconds; default: each FMU's, or at most 0.01")
        ->check(CLI::Number);
    app.add_option("--set", settings, "A parameter or start value; COMPONENT.NAME in a system")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    app.add_option("--input", input, "A table of the time, and inputs by name")
        ->type_name("FILE.csv")
        ->check(support::file_name());
    CLI::Option* watch =
        app.add_option("--watch", arguments.watched, "Locates a real variable's zero crossings")
            ->type_name("NAME")
            ->allow_extra_args(false);
    app.add_option("--tolerance", arguments.tolerance, "How far past zero a step may end")
        ->needs(watch)
        ->capture_default_str();
    app.add_option("--control", control, "How steps are chosen near a crossing")
        ->needs(watch)
        ->check(CLI::IsMember(controls))
        ->capture_default_str();
    app.add_flag("--black-box", arguments.options.black_box, "Never rolls an FMU back");
    app.add_option("--interface", interface, "Co-Simulation or Model Exchange; default: cs, if any")
        ->check(CLI::IsMember(interfaces));
    app.add_option("--method", method, "The integrator for Model Exchange")
        ->check(CLI::IsMember(methods))
        ->capture_default_str();
    app.add_option("--output", output, "Writes the time and the outputs")
        ->type_name("FILE.csv")
        ->check(support::file_name());
    support::add_report_option(app, arguments.report)->excludes("--info");
    if (!support::parse(app, argc, argv)) return std::nullopt;

    arguments.file = file;
    arguments.is_system = is_system(file);
    arguments.input = input;
    arguments.output = output;
    protect_inputs(arguments);

    if (app.count("--stop") > 0) {
        require(std::isfinite(stop), "--stop", "finite", stop);
        arguments.stop = stop;
    }
    if (app.count("--step") > 0) {
        const double tick = gb::Time::from_ticks(1).seconds(), longest = 4e18 * tick;
        require(step >= tick && step <= longest, "--step",
                fmt::format("from one tick ({:g} s) to {:g} s", tick, longest), step);
        arguments.options.step = gb::Period::from_seconds(step);
    }
    require(arguments.tolerance > 0 && std::isfinite(arguments.tolerance), "--tolerance",
            "finite and above zero", arguments.tolerance);
    if (arguments.options.black_box && control != "predictive") {
        throw gb::Error("--control " + control +
                        " needs rollback, which a --black-box lacks; use predictive");
    }
    if (app.count("--method") > 0 && interface == "cs") {
        throw gb::Error("--method belongs to Model Exchange; leave it out for --interface cs");
    }
    // Left to the default, an FMU with both interfaces would ignore the method.
    if (app.count("--method") > 0 && !arguments.is_system) interface = "me";
    if (!interface.empty()) arguments.options.interface = interfaces.at(interface);
    arguments.options.control = controls.at(control);
    arguments.options.method = methods.at(method);

    for (const std::string& setting : settings) {
        const std::size_t sign = setting.find('=');
        if (sign == 0 || sign == std::string::npos)
            throw gb::Error("--set takes NAME=VALUE, but is given '" + setting + "'");
        arguments.settings.emplace_back(CLI::detail::trim_copy(setting.substr(0, sign)),
                                        setting.substr(sign + 1));
    }
    return arguments;
}

}  // namespace cosimulate
