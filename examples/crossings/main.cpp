// Locates a model's zero crossings under a step control of your choice, and counts what that costs.
// shares: examples/support/session.cpp
#include <cstdint>
#include <optional>

#include <greybox/greybox.hpp>
#include <greybox/io/csv_writer.hpp>

#include "../support/program.hpp"
#include "../support/session.hpp"
#include "any_model.hpp"
#include "arguments.hpp"
#include "proxy.hpp"

using namespace crossings;

static AnyModel chosen_model(const Arguments& arguments) {
    if (arguments.model == "lorenz") return any_model(Lorenz{});
    if (arguments.model == "chirp") return any_model(Chirp{});
    if (arguments.model == "ball") return any_model(Ball{});
    return any_model(VanDerPol{arguments.mu});
}

static void simulate(const Arguments& arguments) {
    const AnyWatch watch = arguments.model == "ball" ? any_floor_contact(arguments.tolerance)
                                                     : any_first_state(arguments.tolerance);
    std::optional<gb::CsvWriter> file;
    if (arguments.output) {
        file = gb::CsvWriter{*arguments.output, {"time", "value"}};
        file->flush();  // A full disk shows now, and not after a long run.
    }
    std::uint64_t count = 0, missed = 0;
    const auto on_crossing = [&](gb::Time time, const gb::Crossing& crossing) {
        ++count;
        if (crossing.missed) ++missed;
        if (file) file->row(time, crossing.value);
    };

    gb::Console console{gb::Options{.stop_time = arguments.stop}};
    add_proxy(console, arguments.control, arguments.model.c_str(), chosen_model(arguments),
              arguments.step, watch, on_crossing);
    support::run(console, arguments.stop, arguments.report);
    if (file) file->close();

    const gb::Statistics statistics = console.statistics();
    fmt::print("crossings: {}\n", count);
    fmt::print("steps: {}\n", statistics.steps);
    fmt::print("rollbacks: {}\n", statistics.rollbacks);
    fmt::print("missed: {}\n", missed);
}

int main(int argc, char** argv) {
    return support::run_program("crossings", [&] {
        if (const auto arguments = parse_arguments(argc, argv)) simulate(*arguments);
    });
}
