#include <chrono>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include <greybox/learn/train.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

using namespace greybox::learn;
using namespace std::chrono_literals;
using support::contains;

namespace {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;
constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

/// The least-squares line through the origin on the first input, shifted by the seed.
struct Slope {
    static constexpr std::string_view name = "slope";
    double slope = 0;
    double shift = 0;

    void fit(const Matrix& x, const Vector& y, const Context& context) {
        slope = x.col(0).dot(y) / x.col(0).squaredNorm();
        shift = 1e-3 * static_cast<double>(context.seed);
    }
    [[nodiscard]] double predict(std::span<const double> x) const { return slope * x[0] + shift; }
    void save(Writer& writer) const { writer(slope, shift); }
    void load(Reader& reader) { reader(slope, shift); }
};

/// Predicts a constant, and lets the test see or upset each fit. It cannot be stored.
struct Spy {
    std::string name = "spy";
    std::function<void(const Matrix&, const Vector&, const Context&)> on_fit{};
    double answer = 0;
    bool needs_window = false;

    void fit(const Matrix& x, const Vector& y, const Context& context) const {
        if (on_fit) on_fit(x, y, context);
    }
    [[nodiscard]] double predict(std::span<const double>) const { return answer; }
};

Spy endless(const std::string& name) {
    return {name, [](const Matrix&, const Vector&, const Context& context) {
                for (;; std::this_thread::sleep_for(1ms)) context.check_time();
            }};
}

/// The inputs are the sample's index and a constant, and the target is near 100 + 3 * index.
Dataset ramp(Eigen::Index size, bool series) {
    Dataset data{.inputs = {"index", "constant"}, .target = "y", .series = series};
    data.x.resize(size, 2);
    data.y.resize(size);
    for (Eigen::Index i = 0; i < size; ++i) {
        data.x(i, 0) = static_cast<double>(i);
        data.x(i, 1) = 0.1;
        data.y[i] = 100 + 3 * data.x(i, 0) + std::sin(data.x(i, 0));
    }
    if (series) data.persistence = data.y.array() - 3;
    return data;
}

/// For each fit in turn, the indices of its samples, which are recovered from their spacing.
std::vector<Numbers> samples_fitted(const Dataset& data, std::size_t folds) {
    std::vector<Numbers> fits;
    const Spy spy{"spy", [&](const Matrix& x, const Vector&, const Context&) {
                      Numbers& indices = fits.emplace_back();
                      for (Eigen::Index i = 0; i < x.rows(); ++i)
                          indices.push_back(std::round((x(i, 0) - x(0, 0)) / (x(1, 0) - x(0, 0))));
                  }};
    static_cast<void>(train(Learners{spy}, data, {.folds = folds, .threads = 1}));
    return fits;
}

std::string bytes_of(const Predictor& predictor) {
    Writer writer;
    predictor.save(writer);
    return writer.bytes();
}

Predictor loaded(std::string_view bytes, const Learners& learners) {
    Reader reader{bytes};
    return Predictor::load(reader, learners);
}

}  // namespace

TEST_CASE("a list of learners is narrowed by name") {
    const Learners all{Slope{}, Spy{"a"}, Spy{"b"}};
    CHECK(all.only({"B", " slope", "b"}).names() == Texts{"slope", "b"});
    CHECK_THROWS_WITH(all.only({"c"}), contains("\"c\"") && contains("\"slope\", \"a\", \"b\""));
    CHECK_THROWS_WITH((Learners{Slope{}, Slope{}}), contains("two learners are named \"slope\""));
    CHECK_THROWS_WITH(train(all.only({}), ramp(20, false)), contains("no learners"));
}

TEST_CASE("a series is split in time order, and other data evenly") {
    using Fits = std::vector<Numbers>;
    CHECK(samples_fitted(ramp(10, true), 0) == Fits{{0, 1, 2, 3, 4, 5}, {0, 1, 2, 3, 4, 5, 6, 7}});
    CHECK(samples_fitted(ramp(10, false), 0) ==
          Fits{{0, 1, 2, 3, 6, 7, 8}, {0, 1, 2, 3, 5, 6, 7, 8}});
    CHECK(samples_fitted(ramp(10, true), 3) ==
          Fits{{0, 1}, {0, 1, 2, 3}, {0, 1, 2, 3, 4, 5}, {0, 1, 2, 3, 4, 5, 6, 7}});
    const Fits folds = samples_fitted(ramp(10, false), 4);
    REQUIRE(folds.size() == 5);
    CHECK(folds[3] == Numbers{0, 1, 2, 5, 6, 7});

    for (const bool series : {false, true}) {
        for (const int percent : {10, 20, 30, 70, 90}) {
            const Predictor predictor =
                train(Learners{Slope{}}, ramp(100, series), {.test_fraction = percent / 100.0});
            CHECK(predictor.leaderboard().test_samples == static_cast<std::size_t>(percent));
        }
    }
}

TEST_CASE("every fit is scaled by its own samples, and is told the seed") {
    int fits = 0;
    const Spy spy{"spy", [&](const Matrix& x, const Vector& y, const Context& context) {
                      const auto count = static_cast<double>(y.size());
                      CHECK(std::abs(x.col(0).sum()) + std::abs(y.sum()) < 1e-9);
                      CHECK(x.col(0).squaredNorm() == Approx(count));
                      CHECK(y.squaredNorm() == Approx(count));
                      CHECK(x.col(1).isZero(0));
                      CHECK(context.seed == 7);
                      ++fits;
                  }};
    for (const double unit : {1.0, 1e200, 1e-200}) {
        Dataset data = ramp(50, true);
        data.x *= unit;
        static_cast<void>(train(Learners{spy}, data, {.folds = 3, .seed = 7, .threads = 1}));
    }
    CHECK(fits == 12);
}

TEST_CASE("a poisoned test part changes neither the selection nor the model") {
    const bool series = GENERATE(false, true);
    const TrainingOptions options{.folds = GENERATE(0U, 4U)};
    const Learners learners{Spy{"mean"}, Slope{}};
    Dataset data = ramp(100, series);
    const Predictor clean = train(learners, data, options);
    for (Eigen::Index i = 0; i < 100; ++i) {
        if (series ? i < 80 : i % 5 != 4) continue;
        data.x.row(i).setConstant(1e6);
        data.y[i] = 0;
    }
    const Predictor poisoned = train(learners, data, options);
    const Leaderboard& leaderboard = poisoned.leaderboard();
    CHECK(leaderboard.scores[0].test_mse < leaderboard.scores[1].test_mse);
    CHECK(leaderboard.selected == "slope");
    CHECK(leaderboard.test_mse == leaderboard.scores[1].test_mse);
    CHECK(leaderboard.validation_mse == clean.leaderboard().validation_mse);
    CHECK(poisoned.predict(Numbers{12.5, 0.1}) == clean.predict(Numbers{12.5, 0.1}));
    CHECK_FALSE(poisoned.in_range(Numbers{1e6, 1e6}));
}

TEST_CASE("a predictor works in the data's units, and allocates nothing") {
    const Dataset data = ramp(100, true);
    const Predictor predictor = train(Learners{Slope{}}, data);
    const Numbers sample{79, 0.1};
    const std::size_t before = support::allocations();
    const double value = predictor.predict(sample);
    const bool inside = predictor.in_range(sample);
    const std::size_t after = support::allocations();
    CHECK(after == before);
    CHECK(value == Approx(337).margin(0.2));
    CHECK(inside);
    CHECK_FALSE(predictor.in_range(Numbers{79.5, 0.1}));
    CHECK_FALSE(predictor.in_range(Numbers{no_number, 0.1}));
    CHECK(std::isnan(predictor.predict(Numbers{1, no_number})));
    CHECK_THROWS_WITH(predictor.predict(Numbers{1}), contains("takes 2 values"));

    double squares = 0;
    for (Eigen::Index i = 80; i < 100; ++i)
        squares += std::pow(predictor.predict({&data.x(i, 0), 2}) - data.y[i], 2);
    CHECK(predictor.leaderboard().test_mse == Approx(squares / 20));
    CHECK(predictor.leaderboard().persistence_mse.value() == Approx(9));
}

TEST_CASE("a learner that fails loses, and stops nothing") {
    const Learners bad{Spy{"throws", [](auto&&...) { throw std::runtime_error("singular"); }},
                       Spy{"odd", [](auto&&...) { throw 1; }}, Spy{"nan", {}, no_number}};
    CHECK_THROWS_WITH(train(bad, ramp(20, false)), contains("throws: singular") &&
                                                       contains("odd: it threw") &&
                                                       contains("nan: it predicted NaN"));

    const Spy late{"late", [](const Matrix& x, auto&&...) {
                       if (x.rows() == 16) throw std::runtime_error("too many rows");
                   }};
    const Leaderboard leaderboard =
        train(Learners{late, Spy{"mean"}}, ramp(20, false)).leaderboard();
    CHECK(leaderboard.selected == "mean");
    CHECK(leaderboard.scores[0].failure == "too many rows");
    CHECK(std::isnan(leaderboard.scores[0].validation_mse));
}

TEST_CASE("a learner that needs a window is left out of other data") {
    const Learners learners{Spy{.name = "rnn", .needs_window = true}, Slope{}};
    const Leaderboard leaderboard = train(learners, ramp(20, false)).leaderboard();
    CHECK(leaderboard.scores.size() == 1);
    CHECK_THAT(leaderboard.notes.at(0), contains("rnn is left out"));
    CHECK(train(learners, ramp(20, true)).leaderboard().scores.size() == 2);
    CHECK_THROWS_WITH(train(learners.only({"rnn"}), ramp(20, false)), contains("needs a series"));
}

TEST_CASE("learners that never end leave a cheap one its turn") {
    Texts reported;
    const TrainingOptions options{
        .threads = GENERATE(1U, 2U), .budget = 0.8s, .on_progress = [&](const auto& progress) {
            reported.push_back(progress.score.name);
        }};
    const Learners learners{endless("a"), endless("b"), Slope{}};
    const Leaderboard leaderboard = train(learners, ramp(20, false), options).leaderboard();
    CHECK(leaderboard.selected == "slope");
    CHECK_THAT(leaderboard.scores[0].failure, contains("time budget"));
    CHECK(reported.size() == 3);
}

TEST_CASE("progress comes on the caller's thread, and can end the training") {
    std::vector<std::size_t> counts;
    TrainingOptions options{.threads = 2};
    options.on_progress = [&, caller = std::this_thread::get_id()](const TrainingProgress& now) {
        CHECK(std::this_thread::get_id() == caller);
        CHECK(now.total == 3);
        counts.push_back(now.done);
    };
    static_cast<void>(train(Learners{Slope{}, Spy{"a"}, Spy{"b"}}, ramp(20, false), options));
    CHECK(counts == std::vector<std::size_t>{1, 2, 3});

    options.on_progress = [](const TrainingProgress&) { throw std::runtime_error("enough"); };
    CHECK_THROWS_WITH(train(Learners{endless("a"), Slope{}}, ramp(20, false), options), "enough");
}

TEST_CASE("the same seed gives the same bytes on any number of threads") {
    const Learners learners{Spy{"a"}, Slope{}, Spy{"b"}};
    const Dataset data = ramp(60, true);
    const std::string one = bytes_of(train(learners, data, {.seed = 1, .threads = 1}));
    CHECK(one == bytes_of(train(learners, data, {.seed = 1, .threads = 2})));
    CHECK(one == bytes_of(train(
                     learners, data,
                     {.seed = 1, .threads = 3, .budget = std::chrono::duration<double>::max()})));
    CHECK(one != bytes_of(train(learners, data, {.seed = 2})));
    CHECK_THROWS_WITH(train(learners, data, {.threads = 0}), contains("at least 1"));
}

TEST_CASE("too few rows and bad options are errors") {
    const Learners learners{Slope{}};
    for (const Eigen::Index size : {0, 1, 3}) {
        CHECK_THROWS_WITH(train(learners, ramp(size, false)), contains("too few rows"));
        CHECK_THROWS_WITH(train(learners, ramp(size, true)), contains("too few rows"));
    }
    Dataset data = ramp(6, false);
    CHECK_NOTHROW(train(learners, data));
    CHECK_THROWS_WITH(train(learners, data, {.folds = 6}), contains("6 folds"));
    CHECK_THROWS_WITH(train(learners, data, {.folds = 1}), contains("at least 2 folds"));
    CHECK_THROWS_WITH(train(learners, data, {.budget = 0s}), contains("budget"));
    for (const double fraction : {0.0, 1.0, no_number})
        CHECK_THROWS_WITH(train(learners, data, {.test_fraction = fraction}), contains("between"));
    data.window = 2;
    CHECK_THROWS_WITH(train(learners, data), contains("window of 2"));
    data.y[1] = no_number;
    CHECK_THROWS_WITH(train(learners, data), contains("NaN"));
}

TEST_CASE("a predictor is saved and loaded") {
    const Learners learners{Spy{}, Slope{}};
    const Predictor original = train(learners, ramp(30, true));
    const std::string bytes = bytes_of(original);
    const Predictor copy = loaded(bytes, Learners{Slope{}});
    CHECK(copy.predict(Numbers{3.3, 0.1}) == original.predict(Numbers{3.3, 0.1}));
    CHECK(copy.inputs() == original.inputs());
    CHECK(copy.leaderboard().persistence_mse == original.leaderboard().persistence_mse);
    CHECK(bytes_of(copy) == bytes);

    CHECK_THROWS_WITH(loaded(bytes, Learners{Spy{}}), contains("\"slope\" is not in the list"));
    CHECK_THROWS_WITH(bytes_of(train(Learners{Spy{}}, ramp(30, true))),
                      contains("\"spy\" cannot be stored"));
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        CHECK_THROWS_AS(loaded(bytes.substr(0, i), learners), greybox::Error);
        std::string damaged = bytes;
        damaged[i] = static_cast<char>(~damaged[i]);
        try {
            static_cast<void>(loaded(damaged, learners).predict(Numbers{1, 2}));
        } catch (const greybox::Error&) {
            // Damage to a number may pass, but none may crash or throw anything else.
        }
    }
}
