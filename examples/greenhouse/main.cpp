// A greenhouse with every kind of model: an ODE, an FMU, a Smart Entity, DEVS and a layer.
// options: -O0
// shares: examples/support/session.cpp
// fmu: examples/greenhouse/boiler
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <system_error>

#include <greybox/devs/proxy.hpp>
#include <greybox/fmi/connect.hpp>
#include <greybox/greybox.hpp>
#include <greybox/report/entity.hpp>
#include <greybox/stepping/predictive.hpp>

#include "../support/command_line.hpp"
#include "../support/program.hpp"
#include "../support/session.hpp"
#include "controller.hpp"
#include "crop.hpp"
#include "house.hpp"
#include "weather.hpp"

namespace gb = greybox;
namespace devs = greybox::devs;
namespace fmi = greybox::fmi;
using namespace std::chrono_literals;
using namespace greenhouse;
using gb::entity::SmartEntity;
using learn::Vector;

struct Arguments {
    int days = 3;
    std::string fmu = BOILER_FMU;
    std::string output;
    std::string report;
};

static void simulate(const Arguments& arguments) {
    using enum gb::Direction;
    const auto thresholds =
        gb::predictive(gb::watch("heat_on", &House::air, {.level = 15, .direction = falling}),
                       gb::watch("heat_off", &House::air, {.level = 17, .direction = rising}),
                       gb::watch("vents_open", &House::air, {.level = 27, .direction = rising}),
                       gb::watch("vents_shut", &House::air, {.level = 23, .direction = falling}));
    auto house = gb::white_box("house", House{}, 10s, thresholds);
    auto boiler = fmi::load("boiler", arguments.fmu, {.step = 20s, .black_box = true});
    auto controller = devs::proxy("controller", Controller{});
    auto forecast = devs::proxy("forecast", regional_forecast(arguments.days));
    const SmartEntity site = site_weather();
    auto weather = devs::proxy("weather", site);
    const layer::Bus bus;
    auto crop = bus.instance("crop", Lettuce{{{"east", 0.1}, {"middle", 0.4}, {"west", 0.75}}},
                             layer::Region::everywhere(), 10min);

    // DEVS models send events, and the others read signals.
    auto outside = gb::hold<Vector>("outside", 0.0, [](const Vector& here) { return here[0]; });
    auto sun = gb::hold<Vector>("sun", 0.0, [](const Vector& region) { return region[1]; });
    auto burner = gb::hold("burner", false);
    auto vents = gb::hold("vents", false);

    const gb::Time end = arguments.days * 24h;
    const auto hourly = forecast.port(&devs::Player<Vector>::out);
    gb::Console console{
        gb::Options{.stop_time = end},
        gb::connect(hourly, weather.port(&SmartEntity::environment)),
        gb::connect(hourly, sun.input()),
        gb::connect(weather.port(&SmartEntity::results), outside.input()),
        gb::connect(outside.output(), house.port(&House::outside)),
        gb::connect(sun.output(), house.port(&House::sun)),

        gb::connect(house.crossings("heat_on"), controller.port(&Controller::cold)),
        gb::connect(house.crossings("heat_off"), controller.port(&Controller::cold)),
        gb::connect(house.crossings("vents_open"), controller.port(&Controller::hot)),
        gb::connect(house.crossings("vents_shut"), controller.port(&Controller::hot)),
        gb::connect(controller.port(&Controller::burner), burner.input()),
        gb::connect(controller.port(&Controller::vents), vents.input()),
        gb::connect(vents.output(), house.port(&House::vents)),

        fmi::connect(burner.output(), boiler, "burner"),
        fmi::connect(house.port(&House::air), boiler, "air", {.unit = "degC"}),
        fmi::connect(boiler, "heat", house.port(&House::heating), {.unit = "W"}),

        bus,
        gb::connect(house.port(&House::air), crop.port(&Lettuce::air)),
        gb::connect(crop.port(&Lettuce::leaves), house.port(&House::leaves))};

    // The grower knows only the layer. Each midnight, full beds are cut and planted anew.
    const auto beds = bus.client<Crop>();
    int harvests = 0;
    console.every(24h, [&](gb::Time) {
        for (const Bed& bed : beds.all<Bed>()) {
            if (bed.cover < 0.8) continue;
            beds.set<Bed::Cover>(bed.id, 0.1);
            ++harvests;
        }
    });

    double coldest = house.port(&House::air).get(), warmest = coldest;
    console.observe(house.port(&House::air), [&](gb::Time, double now) {
        coldest = std::min(coldest, now);
        warmest = std::max(warmest, now);
    });

    if (!arguments.output.empty()) console.record(arguments.output);
    support::Session session{console, arguments.report};
    if (const gb::Report* report = session.report()) report->add("weather", site);
    session.run_until(end);
    console.stop();

    const auto& learned = site.predictor("site").leaderboard();
    fmt::print("weather_learner: {}\n", learned.selected);
    fmt::print("weather_error_k: {:.2f}\n", std::sqrt(learned.test_mse));
    fmt::print("coldest_c: {:.2f}\n", coldest);
    fmt::print("warmest_c: {:.2f}\n", warmest);
    fmt::print("fuel_kwh: {:.1f}\n", boiler.output("fuel").get());
    fmt::print("harvests: {}\n", harvests);
    for (const Bed& bed : beds.all<Bed>()) fmt::print("cover.{}: {:.4f}\n", bed.id, bed.cover);
    fmt::print("rollbacks: {}\n", console.statistics().rollbacks);
    fmt::print("late_events: {}\n", console.statistics().late_events);
    session.finish();
}

int main(int argc, char** argv) {
    return support::run_program("greenhouse", [&] {
        Arguments arguments;
        CLI::App app{"Co-simulates a greenhouse, its boiler, its crop and the weather.",
                     "greenhouse"};
        app.add_option("--days", arguments.days, "How long it runs")
            ->check(CLI::Range(1, 365))
            ->capture_default_str();
        app.add_option(
               "--fmu", arguments.fmu,
               "Another boiler, with the inputs burner and air, and the outputs heat and fuel")
            ->type_name("FILE")
            ->check(support::file_name());
        app.add_option("--output", arguments.output, "Writes every output at every instant")
            ->type_name("FILE.csv")
            ->check(support::file_name());
        support::add_report_option(app, arguments.report);
        if (!support::parse(app, argc, argv)) return;

        std::error_code absent;
        if (std::filesystem::equivalent(arguments.fmu, arguments.output, absent)) {
            throw gb::Error(arguments.output +
                            ": --output would overwrite the FMU; name another file");
        }
        simulate(arguments);
    });
}
