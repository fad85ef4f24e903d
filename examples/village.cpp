// A grey box: two Smart Entities that act on each other, under a hand-written decision model.
//
// A field takes water from a well. The field's entity predicts its soil moisture and the water
// that it draws, and the well's predicts its level and the pressure that it offers. A farmer
// irrigates when the soil is dry and the well is not low. The entities learn from a made-up past.
// shares: examples/support/session.cpp
#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/devs/parts/player.hpp>
#include <greybox/devs/simulator.hpp>
#include <greybox/entity/smart_entity.hpp>
#include <greybox/learn/learners/decision_tree.hpp>
#include <greybox/learn/learners/linear.hpp>
#include <greybox/report/entity.hpp>

#include "support/operands.hpp"
#include "support/program.hpp"
#include "support/session.hpp"

namespace devs = greybox::devs;
namespace learn = greybox::learn;
using greybox::Random;
using greybox::entity::SmartEntity;
using learn::Vector;

constexpr std::chrono::hours day{24};
constexpr int past_days = 2000;
constexpr int simulated_days = 365;

static double rain_mm(Random& random) {
    return random.bernoulli(0.25) ? random.exponential(8.0) : 0;
}

/// The truth behind the records, which the entities never see. Irrigation was random.
static learn::Records past() {
    learn::Records records{
        .names = {"rain", "pressure", "irrigate", "draw", "moisture", "drawn", "level", "offer"},
        .values = learn::Matrix(past_days, 8),
        .follows = std::vector<bool>(past_days, true)};
    Random random{1};
    double moisture = 20, level = 8, draw = 0, offer = 0.8;
    for (int row = 0; row < past_days; ++row) {
        const double rain = rain_mm(random);
        const double irrigate = random.bernoulli(0.4) ? 1 : 0;
        const double pressure = offer;  // each gets what the other gave the day before
        const double drawn = draw;
        draw = 10 * irrigate * pressure;
        moisture = 0.6 * moisture + 2 + rain + draw + random.normal(0, 0.3);
        level = 0.6 * level + 3.6 + 0.05 * rain - 0.2 * drawn + random.normal(0, 0.03);
        offer = level / 10;
        records.values.row(row) << rain, pressure, irrigate, draw, moisture, drawn, level, offer;
    }
    return records;
}

static SmartEntity entity(const learn::Records& records, greybox::entity::Schema schema) {
    schema.environment = {"rain"};
    schema.window = 10;
    SmartEntity made{std::move(schema),
                     records,
                     learn::Learners{learn::Linear{}, learn::DecisionTree{}},
                     {.threshold = 1}};
    if (!made.learn()) throw greybox::Error(made.reason());
    return made;
}

struct Farmer {
    double dry_below;
    devs::In<Vector> moisture{};
    devs::In<Vector> level{};
    devs::Out<Vector> irrigate{};
    bool deciding = false;
    bool wanted = false;
    int days = 0;
    int irrigated_days = 0;
    double moisture_sum = 0;
    double level_sum = 0;

    [[nodiscard]] greybox::Time time_advance() const {
        return deciding ? greybox::Time{} : greybox::never;
    }
    void output() const { irrigate.send(Vector::Constant(1, wanted ? 1 : 0)); }
    void internal() { deciding = false; }

    void external() {
        deciding = true;
        wanted = moisture.back()[0] < dry_below && level.back()[0] > 6;
        ++days;
        irrigated_days += wanted ? 1 : 0;
        moisture_sum += moisture.back()[0];
        level_sum += level.back()[0];
    }
};

struct Village {
    devs::Player<Vector> weather;
    SmartEntity field;
    SmartEntity well;
    Farmer farmer;

    void couple(devs::Couplings& connect) {
        connect(weather.out, field.environment);
        connect(weather.out, well.environment);
        connect(field.interactions, well.neighbours[0]);
        connect(well.interactions, field.neighbours[0]);
        connect(field.results, farmer.moisture);
        connect(well.results, farmer.level);
        connect(farmer.irrigate, field.decisions);
    }
};

static void compare_policies(const std::string& report_file) {
    support::Session session{report_file};
    const learn::Records records = past();
    const SmartEntity field = entity(records, {.neighbours = {{"pressure"}},
                                               .decisions = {"irrigate"},
                                               .interactions = {"draw"},
                                               .results = {"moisture"}});
    const SmartEntity well = entity(
        records, {.neighbours = {{"drawn"}}, .interactions = {"offer"}, .results = {"level"}});
    fmt::print("field_learner: {}\n", field.predictor("moisture").leaderboard().selected);
    fmt::print("well_learner: {}\n", well.predictor("level").leaderboard().selected);
    if (const greybox::Report* report = session.report()) {
        report->add("field", field);
        report->add("well", well);
    }

    Random random{2};
    devs::Player<Vector>::Rows rain;
    for (int i = 0; i < simulated_days; ++i)
        rain.emplace_back(i * day, Vector::Constant(1, rain_mm(random)));

    for (const auto& [policy, dry_below] : {std::pair{"never", 0.0}, {"when_dry", 15.0}}) {
        devs::Simulator simulator{
            Village{devs::Player<Vector>{rain}, field, well, Farmer{dry_below}}};
        const auto plot = [&](const SmartEntity& part, std::string signal) {
            simulator.observe(part.results, [&session, signal](greybox::Time now, const Vector& y) {
                session.plot(signal, now, y[0]);
            });
        };
        plot(simulator.model().field, fmt::format("{}.moisture", policy));
        plot(simulator.model().well, fmt::format("{}.level", policy));
        simulator.run();
        const Farmer& farmer = simulator.model().farmer;
        fmt::print("{}.irrigated_days: {}\n", policy, farmer.irrigated_days);
        fmt::print("{}.mean_moisture: {:.2f}\n", policy, farmer.moisture_sum / farmer.days);
        fmt::print("{}.mean_level: {:.2f}\n", policy, farmer.level_sum / farmer.days);
    }
    session.finish();
}

int main(int argc, char** argv) {
    return support::run_program("village", [&] {
        constexpr auto help =
            "Usage: village\n\nCompares two irrigation policies on a field and a well, both "
            "learned from data.";
        std::string report;
        if (support::operands(argc, argv, 0, help, &report)) compare_policies(report);
    });
}
