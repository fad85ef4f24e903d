// Runs one DEVStone model, and prints what its atomics counted.
#include <charconv>
#include <cstddef>
#include <string_view>
#include <system_error>
#include <vector>

#include <fmt/format.h>

#include "../support/program.hpp"
#include "models.hpp"

using devstone::Kind;
using greybox::Error;

constexpr const char* usage = "devstone LI|HI|HO|HOmod WIDTH DEPTH";

constexpr std::size_t most_atomics = 1'000'000;
constexpr std::size_t most_levels = 2'000;  // Nested models are read and destroyed by recursion.
constexpr double most_events = 1e10;

static Kind parse_kind(std::string_view text) {
    if (text == "LI") return Kind::li;
    if (text == "HI") return Kind::hi;
    if (text == "HO") return Kind::ho;
    if (text == "HOmod") return Kind::homod;
    throw Error(fmt::format("the model must be LI, HI, HO or HOmod, but it is {:?}", text));
}

static std::size_t parse_size(const char* name, std::string_view text, std::size_t most) {
    std::size_t size = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), size);
    if (error == std::errc{} && end == text.data() + text.size() && size >= 1 && size <= most) {
        return size;
    }
    throw Error(
        fmt::format("{} must be a whole number from 1 to {}, but it is {:?}", name, most, text));
}

/// Refuses a model that would fill the memory or run for hours.
static void check_size(Kind kind, double width, double depth) {
    const double row = (width - 1) * (depth - 1);
    const double triangle = row * width / 2;
    const double atomics = 1 + row + (kind == Kind::homod ? triangle : 0);
    if (atomics > most_atomics) {
        throw Error(
            fmt::format("{:.0f} atomics are more than the limit of {}; lower WIDTH or DEPTH",
                        atomics, most_atomics));
    }
    const double events = kind == Kind::li      ? row
                          : kind == Kind::homod ? triangle * width * width * depth / 8
                                                : triangle;
    if (events > most_events) {
        throw Error(
            fmt::format("about {:.2g} events are more than the limit of {:g}; lower WIDTH or DEPTH",
                        events, most_events));
    }
}

static void run(const std::vector<std::string_view>& arguments) {
    for (const std::string_view argument : arguments) {
        if (argument != "--help" && argument != "-h") continue;
        fmt::print("Runs a DEVStone model, and counts its transitions and events.\nUsage: {}\n",
                   usage);
        return;
    }
    if (arguments.size() != 3) throw Error(fmt::format("it takes three arguments: {}", usage));
    const Kind kind = parse_kind(arguments[0]);
    const std::size_t width = parse_size("WIDTH", arguments[1], most_atomics);
    const std::size_t depth = parse_size("DEPTH", arguments[2], most_levels);
    check_size(kind, static_cast<double>(width), static_cast<double>(depth));

    greybox::devs::Simulator simulator{devstone::make(kind, width, depth)};
    devstone::run(simulator);

    const devstone::Counts counts = devstone::count(simulator.model());
    fmt::print("atomics: {}\n", simulator.atomics());
    fmt::print("internal: {}\n", counts.internal);
    fmt::print("external: {}\n", counts.external);
    fmt::print("events: {}\n", counts.events);
}

int main(int argc, char** argv) {
    return support::run_program("devstone", [&] { run({argv + 1, argv + argc}); });
}
