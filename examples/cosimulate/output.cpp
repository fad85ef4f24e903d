// options: -O0
#include "output.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <optional>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/values.hpp>

namespace cosimulate {
namespace {

namespace gb = greybox;
namespace fmi = gb::fmi;

void print_interface(const char* name, const std::optional<fmi::Capabilities>& can, bool steps) {
    if (!can) return;
    const bool fixed = steps && !can->variable_step;
    fmt::print("{}: {} box{}{}{}{}\n", name, can->gets_and_sets_state && !fixed ? "white" : "black",
               fixed ? ", fixed step" : "",
               can->internal_step ? fmt::format(", internal step {}", *can->internal_step) : "",
               can->event_mode ? ", event mode" : "", can->early_return ? ", early return" : "");
}

void print_variable(const fmi::Variable& variable) {
    std::string text = fmt::format("{}: {} ({}", to_string(variable.causality), variable.name,
                                   to_string(variable.type));
    for (const fmi::Dimension& dimension : variable.dimensions)
        text += fmt::format("[{}]", dimension.size);
    if (variable.unit) text += ", " + variable.unit->name;
    if (!variable.start.empty()) text += fmt::format(", start {}", fmt::join(variable.start, " "));
    for (const std::string& alias : variable.aliases) text += ", alias " + alias;
    text += variable.description.empty() ? ")" : ") " + variable.description;
    fmt::print("{}\n", one_line(text));
}

std::vector<std::string> header_of(const std::vector<Output>& outputs) {
    std::vector<std::string> header{"time"};
    for (const Output& output : outputs) {
        const std::size_t count = fmi::detail::size_of(output.get());
        for (std::size_t i = 0; i < count; ++i)
            header.push_back(output.is_array ? fmt::format("{}[{}]", output.name, i) : output.name);
    }
    return header;
}

std::string text_of(const auto& value) {
    return fmt::format("{}", value);
}

std::string text_of(const fmi::Binary& binary) {
    return fmt::format("{:02x}", fmt::join(binary.bytes, ""));
}

void write_cell(gb::CsvWriter& file, const auto& number) {
    file.cell(number);
}

void write_cell(gb::CsvWriter& file, const fmi::Binary& binary) {
    file.cell(text_of(binary));
}

/// Text that is not UTF-8 should not end a run.
void write_cell(gb::CsvWriter& file, const std::string& text) {
    if (gb::detail::io::is_writable(text)) return file.cell(text);
    std::string escaped;
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        escaped += byte >= ' ' && byte < 0x7F ? std::string(1, c) : fmt::format("\\x{:02x}", byte);
    }
    file.cell(escaped);
}

}  // namespace

std::string one_line(std::string text) {
    std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
    return text.erase(text.find_last_not_of(' ') + 1);
}

void print_description(const fmi::Description& description) {
    fmt::print("model: {}\n", one_line(description.model_name));
    fmt::print("fmi version: {}.0\n", description.version);
    if (!description.generation_tool.empty())
        fmt::print("tool: {}\n", one_line(description.generation_tool));
    print_interface("co-simulation", description.co_simulation, true);
    print_interface("model exchange", description.model_exchange, false);
    if (description.scheduled_execution) fmt::print("scheduled execution: not supported\n");
    const auto& [start, stop, step, tolerance] = description.experiment;
    if (start) fmt::print("start: {}\n", *start);
    if (stop) fmt::print("stop: {}\n", *stop);
    if (step) fmt::print("step: {}\n", *step);
    if (tolerance) fmt::print("solver tolerance: {}\n", *tolerance);
    fmt::print("variables: {}\n", description.variables.size());
    for (const fmi::Variable& variable : description.variables) print_variable(variable);
}

void print_description(const fmi::SystemDescription& system) {
    const auto print = [](const std::string& line) { fmt::print("{}\n", one_line(line)); };
    print("system: " + system.name);
    if (system.start) fmt::print("start: {}\n", *system.start);
    if (system.stop) fmt::print("stop: {}\n", *system.stop);
    if (system.step) fmt::print("step: {}\n", *system.step);
    for (const auto& component : system.components) {
        print(fmt::format("component: {} ({})", component.name, component.source.string()));
        for (const auto& parameter : component.parameters) {
            std::string line = fmt::format("parameter: {}.{} =", component.name, parameter.name);
            fmi::detail::with_active(parameter.value, [&](const auto& typed) {
                for (const auto& element : fmi::detail::elements(typed))
                    line += " " + text_of(element);
            });
            print(line);
        }
    }
    for (const auto& link : system.connections) {
        const bool scaled = link.factor != 1 || link.offset != 0;
        print(fmt::format(
            "connection: {}.{} -> {}.{}{}", link.from, link.output, link.to, link.input,
            scaled ? fmt::format(" (factor {}, offset {})", link.factor, link.offset) : ""));
    }
    for (const std::string& type : system.unused_annotations) print("unused annotation: " + type);
}

void print_message(const fmi::LogMessage& message) {
    if (message.severity == fmi::Severity::ok) return;
    const std::string line =
        fmt::format("{}: {}: {}", message.instance,
                    message.severity < fmi::Severity::error ? "warning" : "error", message.text);
    std::fprintf(stderr, "%s\n", one_line(line).c_str());
}

Results::Results(const std::filesystem::path& path, std::vector<Output> outputs)
    : outputs_(std::move(outputs)), file_(path, header_of(outputs_)) {}

void Results::write_row(gb::Time time) {
    file_.cell(time);
    for (const Output& output : outputs_) {
        const fmi::Value value = output.get();
        fmi::detail::with_active(value, [&](const auto& typed) {
            for (const auto& element : fmi::detail::elements(typed)) write_cell(file_, element);
        });
    }
    file_.end_row();
    file_.flush();
}

}  // namespace cosimulate
