// FMUs behind a stand-in.

// libraries: test_fmus

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include <greybox/remote/proxy.hpp>

#include "co_simulation_bench.hpp"
#include "remote/parties.hpp"

using namespace co_simulation;
using namespace std::chrono_literals;

/// Some of an FMU's variables, named at run time.
struct Variables {
    std::string input, output;
    gb::Input<double> in{};
    gb::Output<double> out{};
    gb::EventOutput<gb::Crossing> crossed{};
    bool watched = false;

    void ports(auto& visit) {
        if (!input.empty()) visit(input, in);
        visit(output, out);
        if (watched) visit("crossings of " + output, crossed);
    }
};

template <class Proxy>
std::vector<std::string> story(const Proxy& fmu, const Variables& names) {
    gb::Console console{fmu};
    std::vector<std::string> lines;
    console.observe(fmu.template port<gb::Output<double>>(names.output),
                    [&](gb::Time time, double value) {
                        lines.push_back(fmt::format("{} {:a}", time.ticks(), value));
                    });
    if (names.watched) {
        console.observe(
            fmu.template port<gb::EventOutput<gb::Crossing>>("crossings of " + names.output),
            [&](gb::Time time, const gb::Crossing&) { lines.push_back(gb::to_string(time)); });
    }
    console.every(250ms, [&](gb::Time now) {
        if (!names.input.empty())
            fmu.template port<gb::Input<double>>(names.input).set(now.seconds());
    });
    console.run_until(3s);
    console.stop();
    return lines;
}

TEST_CASE("a served FMU gives the same bits as one in process") {
    Bench bench(GENERATE(2, 3));
    std::string model = "lag";
    Variables names{"u", "y"};
    fmi::Options options;
    SECTION("a white box with a watch") {
        options.watches = {{"y", {.level = 0.5}}};
        names.watched = true;
    }
    SECTION("Model Exchange with feedthrough") {
        model = "gain";
        options.interface = fmi::Interface::model_exchange;
    }
    SECTION("one that locates its own events and ends the run") {
        model = "ball_early";
        names = {"", "h"};
        options.duration = 2s;
    }
    SECTION("a black box") {
        model = "lag_stateless";
    }
    SECTION("a fixed step") {
        model = "lag_fixed";
    }

    const auto expected = story(bench.load(model, options, "fmu"), names);
    REQUIRE(expected.size() > 20);
    const gb::remote::Broker broker;
    const fmi::Fmu fmu = bench.load(model, options, "fmu");
    auto other =
        parties::party([&] { gb::remote::serve(fmu, broker.connect(), parties::patient()); });
    {
        const auto stand_in = gb::remote::join("fmu", names, broker.connect(), parties::patient());
        CHECK(stand_in.white() == fmu.white());
        CHECK(story(stand_in, names) == expected);
    }
    CHECK(other.get().empty());
}
