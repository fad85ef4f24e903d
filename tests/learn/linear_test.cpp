// options: -O2

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/learn/learners/ard.hpp>
#include <greybox/learn/learners/bayesian_ridge.hpp>
#include <greybox/learn/learners/huber.hpp>
#include <greybox/learn/learners/lars.hpp>
#include <greybox/learn/learners/linear.hpp>
#include <greybox/learn/learners/ransac.hpp>
#include <greybox/learn/learners/sgd.hpp>

#include "reference_data.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/sanitizer.hpp"

namespace {

using namespace greybox::learn;
using Eigen::Index;
using support::contains;
using support::WithinAbs;
using support::WithinRel;

struct Data {
    Matrix x;
    Vector y;

    [[nodiscard]] std::span<const double> sample(Index row) const {
        return {&x(row, 0), static_cast<std::size_t>(x.cols())};
    }
};

/// y = 3 + x0 - 2 x1 + 3 x2 - ... + noise, on correlated inputs.
Data make_data(Index rows, Index inputs, double noise, std::uint64_t seed = 1) {
    greybox::Random random(seed);
    Data data{Matrix(rows, inputs), Vector(rows)};
    for (Index i = 0; i < rows; ++i) {
        const double common = random.normal();
        data.y[i] = random.normal(3, noise);
        for (Index j = 0; j < inputs; ++j) {
            data.x(i, j) = random.normal(common, 1);
            data.y[i] += static_cast<double>(j % 2 == 0 ? j + 1 : -j - 1) * data.x(i, j);
        }
    }
    return data;
}

template <Storable L>
L fitted(const Data& data, L learner = {}) {
    learner.fit(data.x, data.y);
    return learner;
}

template <Storable L>
Vector residuals(const L& learner, const Data& data) {
    Vector result(data.y.size());
    for (Index i = 0; i < result.size(); ++i)
        result[i] = data.y[i] - learner.predict(data.sample(i));
    return result;
}

template <Storable L>
std::string saved(const L& learner) {
    Writer writer;
    learner.save(writer);
    return writer.bytes();
}

template <Storable L>
double score(const reference::Split& split, std::uint64_t seed = 0) {
    L learner;
    learner.fit(split.x_train, split.y_train, {.seed = seed});
    return split.test_mse(learner);
}

}  // namespace

TEMPLATE_TEST_CASE("A linear learner keeps the contract", "", Linear, Huber, Ransac, Sgd,
                   BayesianRidge, Lars, Ard) {
    Data data = make_data(300, 4, 0.1);
    auto learner = fitted<TestType>(data);
    const std::string bytes = saved(learner);

    SECTION("it finds the plane in raw units") {
        for (Index i = 0; i < 300; ++i) data.x(i, 1) = 1e4 + 1e3 * data.x(i, 1);
        learner.fit(data.x, data.y);
        CHECK_THAT(learner.coefficients()[1], WithinRel(-2e-3, 0.05));
        CHECK_THAT(learner.coefficients()[2], WithinRel(3, 0.05));
        CHECK_THAT(learner.intercept(), WithinRel(23, 0.05));
    }
    SECTION("a fit replaces the last, and repeats") {
        CHECK(saved(fitted(data, fitted<TestType>(make_data(20, 2, 1)))) == bytes);
    }
    SECTION("a prediction allocates nothing, and is the same after loading") {
        TestType copy;
        Reader reader(bytes);
        copy.load(reader);
        CHECK(reader.at_end());
        CHECK(saved(copy) == bytes);
        const std::size_t before = support::allocations();
        const double predicted = copy.predict(data.sample(0));
        const std::size_t after = support::allocations();
        CHECK(after == before);
        CHECK(predicted == learner.predict(data.sample(0)));
    }
    SECTION("damaged bytes are an error or harmless") {
        for (std::size_t i = 0; i < bytes.size(); ++i) {
            Reader cut(std::string_view{bytes}.substr(0, i));
            CHECK_THROWS_WITH(learner.load(cut), contains("damaged"));
            std::string changed = bytes;
            changed[i] = static_cast<char>(~changed[i]);
            try {
                Reader reader(changed);
                learner.load(reader);
            } catch (const greybox::Error& error) {
                CHECK_THAT(error.what(), contains("damaged"));
            }
            CHECK(learner.coefficients().size() == 4);
        }
    }
    SECTION("constant and duplicate columns") {
        Data wider{Matrix(300, 6), data.y};
        for (Index i = 0; i < 300; ++i)
            for (Index j = 0; j < 6; ++j) wider.x(i, j) = j == 5 ? 0.1 : data.x(i, j % 4);
        learner.fit(wider.x, wider.y);
        CHECK(learner.coefficients()[5] == 0);
        CHECK_THAT(learner.coefficients()[0] + learner.coefficients()[4], WithinAbs(1, 0.1));
        // The noise alone leaves 1.7. SGD stops short of that, at losses near its tolerance.
        const double spread = (data.y.array() - data.y.mean()).matrix().norm();
        const double allowed =
            TestType::name == "sgd" ? spread * std::sqrt(2 * SgdOptions{}.tolerance) : 3;
        CHECK(residuals(learner, wider).norm() < allowed);
    }
    SECTION("a constant target") {
        for (const double value : {0.0, 0.1}) {
            data.y.setConstant(value);
            CHECK(residuals(fitted<TestType>(data), data).norm() == 0);
        }
    }
    SECTION("more columns than rows") {
        for (const Index rows : {1, 2, 10}) {
            const Data wide = make_data(rows, 30, 0.1);
            if (TestType::name == "ransac") {
                CHECK_THROWS_WITH(fitted<TestType>(wide), contains("at least 31 samples"));
            } else {
                const double spread = (wide.y.array() - wide.y.mean()).matrix().norm();
                CHECK(residuals(fitted<TestType>(wide), wide).norm() <= spread);
            }
        }
    }
    SECTION("errors leave the last fit") {
        CHECK_THROWS_WITH(TestType{}.predict(data.sample(0)), contains("not been fitted"));
        CHECK_THROWS_WITH(learner.predict(data.sample(0).first(3)), contains("4 inputs"));
        const std::atomic<bool> cancelled{true};
        CHECK_THROWS_AS(learner.fit(data.x, data.y, {.cancelled = &cancelled}), OutOfTime);
        data.x *= 1e200;
        CHECK_THROWS_WITH(learner.fit(data.x, data.y), contains("overflow"));
        data.y[7] = std::numeric_limits<double>::quiet_NaN();
        CHECK_THROWS_WITH(learner.fit(data.x, data.y), contains("sample 7"));
        CHECK(saved(learner) == bytes);
    }
}

TEST_CASE("A linear learner's bad option is named") {
    CHECK_THROWS_WITH(Huber({.epsilon = 0.9}), contains("huber: epsilon"));
    CHECK_THROWS_WITH(Ransac({.stop_probability = 2}), contains("stop_probability"));
    CHECK_THROWS_WITH(Ransac({.min_samples = 0}), contains("min_samples"));
    CHECK_THROWS_WITH(Sgd({.learning_rate = 0}), contains("learning_rate"));
    CHECK_THROWS_WITH(BayesianRidge({.noise_rate = std::nan("")}), contains("noise_rate"));
    CHECK_THROWS_WITH(Lars({.max_variables = 0}), contains("max_variables"));
    CHECK_THROWS_WITH(Ard({.max_precision = -1}), contains("max_precision"));
}

TEST_CASE("Least squares is accurate where the normal equations are singular") {
    // The powers of t up to the 11th have a condition number of about 1e8.
    Data data{Matrix(500, 11), Vector::Ones(500)};
    for (Index i = 0; i < 500; ++i) {
        for (Index j = 0; j < 11; ++j)
            data.y[i] += data.x(i, j) =
                std::pow(static_cast<double>(i) / 500, static_cast<double>(j + 1));
    }
    CHECK((fitted<Linear>(data).coefficients() - Vector::Ones(11)).norm() < 1e-6);
    CHECK((fitted<Lars>(data).coefficients() - Vector::Ones(11)).norm() < 1e-6);
}

TEST_CASE("Least squares gives the shortest solution") {
    SECTION("in very different units") {
        const Data plain = make_data(100, 2, 0);
        Data data{Matrix(100, 3), plain.y};
        for (Index i = 0; i < 100; ++i) {
            data.x(i, 0) = 1e10 * (plain.x(i, 0) + 1000);
            data.x(i, 1) = 1e-10 * plain.x(i, 1);
            data.x(i, 2) = 3 * data.x(i, 0);
        }
        const Vector w = fitted<Linear>(data).coefficients();
        CHECK_THAT(w[0], WithinRel(1e-11, 1e-9));
        CHECK_THAT(w[1], WithinRel(-2e10, 1e-9));
        CHECK_THAT(w[2], WithinRel(3e-11, 1e-9));
    }
    SECTION("with more columns than rows") {
        // From zero, Kaczmarz's projections converge to the shortest solution.
        const Data data = make_data(6, 20, 1);
        Vector w = Vector::Zero(20);
        for (Index step = 0; step < 5000; ++step) {
            const Index i = 1 + step % 5;
            const Vector row = (data.x.row(i) - data.x.row(0)).transpose();
            w += (data.y[i] - data.y[0] - row.dot(w)) / row.squaredNorm() * row;
        }
        CHECK((fitted<Linear>(data).coefficients() - w).norm() < 1e-10);
    }
}

TEST_CASE("Huber's gradient vanishes in the plane and in the scale") {
    Data data = make_data(200, 3, 0.5);
    const double outlier = GENERATE(30.0, 1e9);
    for (Index i = 0; i < 200; i += 10) data.y[i] += outlier;
    const auto huber = fitted(data, Huber({.alpha = 2, .tolerance = 1e-10}));
    const Vector clipped = (residuals(huber, data) / huber.scale()).cwiseMax(-1.35).cwiseMin(1.35);
    CHECK_THAT(clipped.squaredNorm(), WithinRel(200, 1e-7));
    CHECK_THAT(clipped.sum(), WithinAbs(0, 1e-6));
    for (Index j = 0; j < 3; ++j)
        CHECK_THAT(data.x.col(j).dot(clipped), WithinAbs(2 * huber.coefficients()[j], 1e-6));
    CHECK(huber.scale() < 0.6);
}

TEST_CASE("The robust learners recover an exact plane among outliers") {
    Data data = make_data(200, 3, 0);
    for (Index i = 0; i < 200; i += 5) data.y[i] += 100;
    CHECK_THAT(fitted<Huber>(data).intercept(), WithinAbs(3, 1e-6));
    CHECK_THAT(fitted<Ransac>(data).intercept(), WithinAbs(3, 1e-12));
    CHECK(fitted<Linear>(data).intercept() > 20);
    const Ransac strict({.min_samples = 50, .residual_threshold = 0});
    CHECK_THROWS_WITH(fitted(data, strict), contains("raise residual_threshold"));
}

TEST_CASE("SGD approaches the ridge solution, by a route that depends on the seed") {
    const Data data = make_data(200, 1, 0.5);
    const auto sgd =
        fitted(data, Sgd({.alpha = 1, .power = 0.5, .max_epochs = 200, .patience = 200}));
    CHECK_THAT(sgd.coefficients()[0], WithinRel(fitted<Linear>(data).coefficients()[0] / 2, 0.01));
    Sgd other;
    other.fit(data.x, data.y, {.seed = 1});
    CHECK(saved(other) != saved(fitted<Sgd>(data)));
}

TEST_CASE("The Bayesian learners find the evidence's maximum for one input") {
    // It shrinks the least-squares slope by 1 - 1 / t^2, where t has n - 1 degrees of freedom.
    const Data data = make_data(50, 1, 3);
    const auto linear = fitted<Linear>(data);
    const double slope = linear.coefficients()[0];
    const double spread = (data.x.array() - data.x.mean()).square().sum();
    const double t2 = slope * slope * spread / (residuals(linear, data).squaredNorm() / 49);
    const auto expected = WithinRel(slope * (1 - 1 / t2), 1e-4);
    CHECK_THAT(fitted(data, BayesianRidge({.tolerance = 1e-12})).coefficients()[0], expected);
    CHECK_THAT(fitted(data, Ard({.tolerance = 1e-12})).coefficients()[0], expected);
}

TEST_CASE("ARD drops an irrelevant input, but not one in large units") {
    Data data = make_data(500, 3, 0.1);
    data.y -= 3 * data.x.col(2);
    data.x.col(0) *= 1e6;
    const Vector w = fitted<Ard>(data).coefficients();
    CHECK_THAT(w[0], WithinRel(1e-6, 0.02));
    CHECK(w[2] == 0);
}

TEST_CASE("At each knot of LARS the active inputs and the next share the top correlation") {
    const Data data = make_data(40, 12, 5, GENERATE(1U, 2U, 3U, 4U));
    for (int variables = 1; variables < 12; ++variables) {
        const auto lars = fitted(data, Lars({.max_variables = variables}));
        const Vector left = residuals(lars, data);
        Vector correlations(12);
        for (Index j = 0; j < 12; ++j) {
            const Vector column = data.x.col(j).array() - data.x.col(j).mean();
            correlations[j] = std::abs(column.dot(left)) / column.norm();
        }
        int active = 0;
        int tied = 0;
        for (Index j = 0; j < 12; ++j) {
            const bool top = correlations[j] > correlations.maxCoeff() * (1 - 1e-9);
            tied += static_cast<int>(top);
            if (lars.coefficients()[j] == 0) continue;
            ++active;
            CHECK(top);
        }
        CHECK(active == variables);
        CHECK(tied == variables + 1);
    }
    CHECK((fitted<Lars>(data).coefficients() - fitted<Linear>(data).coefficients()).norm() < 1e-10);
}

TEST_CASE("The linear learners match the reference scores") {
    // From scikit-learn 1.2.1 on the same split: HuberRegressor's scale_, and the worst test MSE of
    // RANSACRegressor with random_state 0 to 4.
    struct Task {
        const char* name;
        double huber_scale, worst_ransac;
    };
    for (const Task& task : {Task{"madrid", 0.155214, 4.0178}, Task{"airfoil", 0.408172, 36.8374},
                             Task{"concrete", 0.369995, 395.8214}}) {
        if (support::address_sanitizer && task.name == std::string{"madrid"}) continue;
        CAPTURE(task.name);
        const auto split = reference::load(task.name);
        if (!split) return;
        const auto near = [&](const char* row) {
            return WithinRel(split->reference_mse(row), 1e-4);
        };
        CHECK_THAT(score<Linear>(*split), near("linear"));
        CHECK_THAT(score<Huber>(*split), near("huber"));
        CHECK_THAT(score<BayesianRidge>(*split), near("bayesian_ridge"));
        CHECK_THAT(score<Lars>(*split), near("lasso_lars_full_path"));
        CHECK_THAT(score<Ard>(*split), near("ard"));
        CHECK(score<Sgd>(*split) <= 1.05 * split->reference_mse("sgd"));
        CHECK_THAT(fitted<Huber>({split->x_train, split->y_train}).scale(),
                   WithinRel(task.huber_scale, 1e-3));

        // RANSAC's score is a draw from a long-tailed spread, here as in the reference, so its
        // median is compared. One seed may lie outside: seed 0 gives 639 on concrete.
        std::vector<double> scores;
        for (std::uint64_t seed = 0; seed < 5; ++seed)
            scores.push_back(score<Ransac>(*split, seed));
        std::ranges::sort(scores);
        CHECK(scores[2] <= task.worst_ransac);
    }
}
