#include <unistd.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/devs/proxy.hpp>
#include <greybox/devs/simulator.hpp>
#include <greybox/entity/smart_entity.hpp>
#include <greybox/greybox.hpp>
#include <greybox/learn/from_table.hpp>
#include <greybox/learn/learners/linear.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

namespace gb = greybox;
namespace devs = greybox::devs;
namespace learn = greybox::learn;
namespace fs = std::filesystem;
using namespace std::chrono_literals;
using namespace greybox::entity;
using gb::Time;
using learn::Vector;
using support::contains;

namespace {

Vector values(std::initializer_list<double> list) {
    return Eigen::Map<const Vector>(list.begin(), std::ssize(list));
}

const learn::Learners linear{learn::Linear{}};

/// sum = x + 2 d + 10 size, change = x - the x before, with x and d from 0 to 1.
learn::Records made_up(double noise = 0) {
    constexpr int rows = 200;
    learn::Records records{
        {"x", "d", "size", "sum", "change"}, learn::Matrix(rows, 5), std::vector<bool>(rows, true)};
    gb::Random random{1};
    double before = 0;
    for (int row = 0; row < rows; ++row) {
        const double x = random.uniform(), d = random.uniform(), size = row % 3;
        records.values.row(row) << x, d, size, x + 2 * d + 10 * size + random.normal(0, noise),
            x - before;
        before = x;
    }
    return records;
}

const Schema schema{.environment = {"x"},
                    .decisions = {"d"},
                    .interactions = {"change"},
                    .results = {"sum"},
                    .characteristics = {{"size", 1}},
                    .window = 2};

/// An entity in a simulator, and all that it sends.
struct Bench {
    explicit Bench(SmartEntity entity) : simulator(std::move(entity)) {
        const SmartEntity& model = simulator.model();
        simulator.observe(model.results, [this](Time now, const Vector& y) {
            times.push_back(now);
            results.push_back(y[0]);
        });
        simulator.observe(model.interactions,
                          [this](Time, const Vector& y) { changes.push_back(y[0]); });
        simulator.observe(model.out_of_range,
                          [this](Time, const Vector& x) { strange.push_back(x[0]); });
        simulator.observe(model.status,
                          [this](Time, const Status& status) { statuses.push_back(status); });
    }

    void give(Time when, devs::In<Vector> SmartEntity::* port, const Vector& message) {
        if (when > simulator.time()) simulator.run_until(when - 1ns);
        simulator.inject(when, simulator.model().*port, message);
        simulator.run_until(when);
    }

    devs::Simulator<SmartEntity> simulator;
    std::vector<Time> times;
    std::vector<double> results, changes, strange;
    std::vector<Status> statuses;
};

struct Scratch {
    Scratch() { fs::create_directories(folder); }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() { fs::remove_all(folder); }
    fs::path folder = fs::temp_directory_path() / ("greybox-entity-" + std::to_string(getpid()));
};

constexpr auto environment = &SmartEntity::environment;
constexpr double missing = std::numeric_limits<double>::quiet_NaN();

}  // namespace

TEST_CASE("an entity learns, tests, and then predicts from its buffer") {
    Bench bench{{schema, made_up(), linear, {.delay = 100ms}}};
    std::vector<Phase> phases{bench.simulator.model().phase()};
    while (bench.simulator.step()) phases.push_back(bench.simulator.model().phase());
    CHECK(phases ==
          std::vector{Phase::learning, Phase::testing, Phase::simulating, Phase::simulating});
    REQUIRE(bench.statuses.size() == 1);

    bench.give(1s, &SmartEntity::decisions, values({0.25}));
    bench.give(1s, environment, values({0.5}));
    bench.give(2s, environment, values({0.75}));
    bench.give(3s, &SmartEntity::decisions, values({0.5}));
    bench.give(3s, environment, values({4}));
    bench.simulator.run();
    CHECK(bench.times == std::vector<Time>{2100ms, 3100ms});
    CHECK_THAT(bench.results, Catch::Matchers::Approx(std::vector{11.25, 15.0}));
    CHECK_THAT(bench.changes, Catch::Matchers::Approx(std::vector{0.25, 3.25}));
    CHECK(bench.strange == std::vector{4.0});
}

TEST_CASE("an input that comes while it learns is answered") {
    Bench bench{{{.environment = {"x", "d", "size"}, .results = {"sum"}}, made_up(), linear}};
    bench.give(0s, environment, values({0.5, 0.5, 1}));
    CHECK_THAT(bench.results, Catch::Matchers::Approx(std::vector{11.5}));
}

TEST_CASE("no window spans a missing value or a gap") {
    Bench bench{{schema, made_up(), linear, {.interval = 1s}}};
    for (const auto& [second, x] :
         {std::pair{1, 0.1}, {2, 0.2}, {3, missing}, {4, 0.4}, {5, 0.5}, {7, 0.7}, {8, 0.8}}) {
        bench.give(second * 1s, environment, values({x}));
    }
    CHECK(bench.times == std::vector<Time>{2s, 5s, 8s});
}

TEST_CASE("an entity that misses its threshold tries again, and then says why it stopped") {
    Bench bench{{schema, made_up(1), linear, {.threshold = 0.1, .attempts = 4}}};
    bench.give(1s, environment, values({0.5}));
    bench.give(2s, environment, values({0.5}));
    const SmartEntity& entity = bench.simulator.model();
    CHECK(entity.trainings() == 4);
    CHECK(bench.results.empty());
    REQUIRE(bench.statuses.size() == 1);
    CHECK(bench.statuses[0].phase == Phase::stopped);
    CHECK_THAT(bench.statuses[0].reason,
               contains("'sum'") && contains("'linear'") && contains("threshold of 0.1"));
    CHECK_THROWS_WITH(entity.save("never written"), contains("threshold"));
}

TEST_CASE("past a number of new records it learns again") {
    learn::Records few{{"x", "y"}, learn::Matrix(20, 2)};
    for (int row = 0; row < 20; ++row) few.values.row(row) << row, 2 * row;
    Bench bench{{{.environment = {"x"}, .results = {"y"}}, few, linear, {.relearn_after = 10}}};
    for (int i = 1; i <= 10; ++i) {
        bench.give(i * 1s, &SmartEntity::records, values({100.0 + i, 200.0 + 2 * i}));
        bench.give(i * 1s, environment, values({50}));
    }
    CHECK(bench.simulator.model().trainings() == 2);
    CHECK(bench.simulator.model().predictor("Y").leaderboard().training_samples == 24);
    CHECK(bench.results.size() == 10);
    CHECK(bench.strange.size() == 9);  // the new records have widened the range
}

TEST_CASE("a wrong schema or message is named") {
    CHECK_THROWS_WITH(SmartEntity({.environment = {"z"}, .results = {"sum"}}, made_up(), linear),
                      contains("\"z\"") && contains("change"));
    CHECK_THROWS_WITH(SmartEntity({.environment = {"x"}}, made_up(), linear),
                      contains("to predict"));
    CHECK_THROWS_WITH(SmartEntity(schema, made_up(), linear, {.threshold = missing}),
                      contains("threshold"));
    CHECK_THROWS_WITH(SmartEntity(schema, made_up(), linear).respond(std::array{1.0}),
                      contains("learn()"));
    Bench bench{{schema, made_up(), linear}};
    CHECK_THROWS_WITH(bench.give(1s, environment, values({1, 2})),
                      contains("'top' at 1 s") && contains("1 values for the environment"));
}

TEST_CASE("a saved entity predicts the same bits, without training") {
    const Scratch scratch;
    const fs::path file = scratch.folder / "an entity.gbe";
    SmartEntity trained{schema, made_up(0.1), linear};
    REQUIRE(trained.learn());
    trained.save(file);

    SmartEntity loaded = SmartEntity::load(file, linear);
    CHECK(loaded.phase() == Phase::simulating);
    CHECK(loaded.trainings() == 0);
    CHECK(loaded.respond(std::array{0.3}) == nullptr);
    CHECK(trained.respond(std::array{0.3}) == nullptr);
    CHECK(loaded.respond(std::array{0.6})->results == trained.respond(std::array{0.6})->results);

    const auto before = support::allocations();
    const double sum = loaded.respond(std::array{0.5}, std::array{0.5})->results[0];
    CHECK(support::allocations() == before);
    CHECK(sum == Approx(11.5).margin(0.1));

    CHECK(SmartEntity::load(file, linear, {.threshold = 1e-9}).phase() == Phase::stopped);
    fs::resize_file(file, fs::file_size(file) - 1);
    CHECK_THROWS_WITH(SmartEntity::load(file, linear), contains("an entity.gbe"));
}

namespace {

struct Lag {
    gb::Input<double> input{0.0};
    gb::Output<double> output{};
    void step(gb::Step step) { output = input + (output - input) * std::exp(-step.seconds()); }
};

struct Wave {
    gb::Output<double> output{};
    gb::EventOutput<Vector> sample{};
    void step(gb::Step step) {
        output = std::sin(step.end.seconds()) + std::sin(0.37 * step.end.seconds());
        sample.send(values({output}));
    }
};

}  // namespace

TEST_CASE("a surrogate is trained from a recorded white box, and runs in a co-simulation") {
    const Scratch scratch;
    const fs::path run = scratch.folder / "run.csv";
    const auto lag = gb::white_box("lag", Lag{}, 1s);
    std::vector<double> truth;
    {
        const auto wave = gb::black_box("wave", Wave{}, 1s);
        gb::Console console{gb::connect(wave.output(), lag.input())};
        console.record(run, 1s);
        console.observe(lag.output(), [&](Time, double y) { truth.push_back(y); });
        console.run_until(300s);
    }
    const auto records =
        learn::records_from(gb::read_table(run), {"wave.output", "lag.output"}, "time");
    SmartEntity surrogate{
        {.environment = {"wave.output"}, .results = {"lag.output"}, .window = 12, .horizon = 1},
        records,
        linear,
        {.threshold = 1e-6}};

    const auto wave = gb::black_box("wave", Wave{}, 1s);
    const auto twin = devs::white_box("twin", surrogate);
    gb::Console console{
        gb::Options{.secure_distance = 3s},
        gb::connect(wave.port(&Wave::sample), twin.port(&SmartEntity::environment))};
    int answers = 0;
    console.observe(twin.port(&SmartEntity::results), [&](Time now, const Vector& y) {
        CHECK(y[0] == Approx(truth[static_cast<std::size_t>(now.seconds()) + 1]).margin(1e-3));
        ++answers;
    });
    console.run_until(50s);
    CHECK(answers == 39);
    CHECK(twin.statistics().checkpoints > 0);
}
