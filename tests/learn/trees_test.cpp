// options: -O2

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include <greybox/learn/learners/decision_tree.hpp>
#include <greybox/learn/learners/extra_trees.hpp>
#include <greybox/learn/learners/gradient_boosting.hpp>
#include <greybox/learn/learners/random_forest.hpp>

#include "../support/allocations.hpp"
#include "../support/catch.hpp"
#include "../support/sanitizer.hpp"
#include "reference_data.hpp"

namespace {

using namespace greybox::learn;
using Eigen::Index;
using support::contains;
using support::WithinAbs;
using Rows = std::vector<Index>;

struct Data {
    Matrix x;
    Vector y;

    [[nodiscard]] std::span<const double> sample(Index row) const {
        return {&x(row, 0), static_cast<std::size_t>(x.cols())};
    }
};

/// Every other column has tied values.
Data noisy(Index rows, Index columns, std::uint64_t seed = 1) {
    greybox::Random random(seed);
    Data data{Matrix(rows, columns), Vector(rows)};
    for (Index i = 0; i < rows; ++i) {
        for (Index j = 0; j < columns; ++j)
            data.x(i, j) = j % 2 == 0 ? random.normal() : random.integer(0, 4);
        data.y[i] = data.x(i, 0) * data.x(i, columns - 1) + random.normal();
    }
    return data;
}

Data line(const std::vector<double>& inputs, const std::vector<double>& targets) {
    const auto rows = static_cast<Index>(inputs.size());
    Data data{Matrix(rows, 1), Vector(rows)};
    std::ranges::copy(inputs, data.x.data());
    std::ranges::copy(targets, data.y.data());
    return data;
}

template <Learner L>
L fitted(L learner, const Data& data, std::uint64_t seed = 0) {
    learner.fit(data.x, data.y, {.seed = seed});
    return learner;
}

template <Learner L>
double at(const L& learner, double input) {
    return learner.predict({&input, 1});
}

template <Storable L>
std::string bytes_of(const L& learner) {
    Writer writer;
    learner.save(writer);
    return writer.bytes();
}

double mean(const Vector& y, const Rows& rows) {
    double sum = 0;
    for (const Index row : rows) sum += y[row];
    return sum / static_cast<double>(rows.size());
}

/// CART from its definition. Sets each row's prediction.
void brute_force(const Data& data, const Rows& rows, std::size_t depth, std::size_t leaf,
                 Vector& predictions) {
    std::vector<Rows> best;
    double least = std::numeric_limits<double>::infinity();
    for (Index column = 0; depth > 0 && column < data.x.cols(); ++column) {
        for (const Index pivot : rows) {
            std::vector<Rows> sides(2);
            for (const Index row : rows)
                sides[data.x(row, column) > data.x(pivot, column) ? 1 : 0].push_back(row);
            if (std::min(sides[0].size(), sides[1].size()) < leaf) continue;
            double error = 0;
            for (const Rows& side : sides) {
                const double centre = mean(data.y, side);
                for (const Index row : side) error += std::pow(data.y[row] - centre, 2);
            }
            if (error < least) best = sides;
            least = std::min(least, error);
        }
    }
    for (const Index row : rows) predictions[row] = mean(data.y, rows);
    for (const Rows& side : best) brute_force(data, side, depth - 1, leaf, predictions);
}

Vector brute_force(const Data& data, std::size_t depth, std::size_t leaf) {
    Rows rows(static_cast<std::size_t>(data.y.size()));
    std::iota(rows.begin(), rows.end(), 0);
    Vector predictions(data.y.size());
    brute_force(data, rows, depth, leaf, predictions);
    return predictions;
}

template <Learner L>
double worst_error(const L& learner, const Data& data, const Vector& expected) {
    double worst = 0;
    for (Index row = 0; row < data.y.size(); ++row) {
        const double error = std::abs(learner.predict(data.sample(row)) - expected[row]);
        if (!(error <= worst) && !std::isnan(worst)) worst = error;
    }
    return worst;
}

}  // namespace

TEST_CASE("a decision tree makes the cuts that brute force makes") {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
        const Data data = noisy(60, 4, seed);
        const std::size_t depth = 1 + seed % 6;
        const std::size_t leaf = 1 + seed / 6;
        const DecisionTree tree({.max_depth = depth, .min_samples_leaf = leaf});
        CHECK(worst_error(fitted(tree, data), data, brute_force(data, depth, leaf)) < 1e-12);
    }
}

TEST_CASE("gradient boosting adds up brute-force trees of the residuals") {
    const Data data = noisy(60, 4);
    Vector expected = Vector::Constant(60, data.y.mean());
    for (int tree = 0; tree < 11; ++tree)
        expected += 0.3 * brute_force({data.x, data.y - expected}, 3, 1);
    const GradientBoosting boosting({.trees = 11, .learning_rate = 0.3});
    CHECK(worst_error(fitted(boosting, data), data, expected) < 1e-12);
}

TEST_CASE("a forest's tree is the tree of its resample written out") {
    const Data data = noisy(80, 4);
    greybox::Random random(7, 0);
    Data resample = data;
    for (Index i = 0; i < 80; ++i) {
        const Index row = random.integer(0, 79);
        resample.x.row(i) = data.x.row(row);
        resample.y[i] = data.y[row];
    }
    const auto forest = fitted(RandomForest({.trees = 1, .max_depth = 4}), data, 7);
    CHECK(worst_error(forest, resample, brute_force(resample, 4, 1)) < 1e-12);
}

TEST_CASE("a best cut lies midway, and a random cut anywhere") {
    const Data data = line({2, 6}, {0, 1});
    CHECK(at(fitted(DecisionTree{}, data), 4) == 0);
    CHECK(at(fitted(DecisionTree{}, data), 4.001) == 1);
    const auto extra = fitted(ExtraTrees({.trees = 4000}), data);
    for (const double x : {2, 3, 4, 5, 6}) CHECK_THAT(at(extra, x), WithinAbs((x - 2) / 4, 0.03));
}

TEST_CASE("trees prefer the column that explains the target, among those that they may try") {
    Data data = noisy(200, 11);
    for (Index row = 0; row < 200; ++row) data.y[row] = data.x(row, 9) = row % 2 == 0 ? 0 : 1;
    const auto error = [&](const auto& learner) {
        return worst_error(fitted(learner, data), data, data.y);
    };
    CHECK(error(ExtraTrees({.max_depth = 1, .bootstrap = true})) < 1e-12);
    CHECK(error(RandomForest({.max_depth = 1})) < 1e-12);
    CHECK(error(ExtraTrees({.max_depth = 1, .max_features = 0.1})) > 0.3);
    CHECK(error(RandomForest({.max_depth = 1, .max_features = 0.1})) > 0.3);
}

TEST_CASE("trees keep their nodes to the least sizes") {
    const Data data = line({0, 1, 2, 3}, {0, 0, 0, 8});
    CHECK(at(fitted(DecisionTree({.min_samples_split = 4}), data), 3) == 8);
    CHECK(at(fitted(DecisionTree({.min_samples_split = 5}), data), 3) == 2);
    // One cut in three leaves two rows a side and predicts 4. The others leave the mean, 2.
    const ExtraTrees extra({.trees = 2000, .min_samples_leaf = 2});
    CHECK_THAT(at(fitted(extra, data), 3), WithinAbs(8.0 / 3, 0.1));
}

TEST_CASE("full trees reproduce their data, whatever its units") {
    const double most = std::numeric_limits<double>::max();
    const double next = std::nextafter(1.0, 2.0);
    const std::vector inputs{-most, 0.0, 5e-324, 1.0, next, std::nextafter(next, 2.0), most};
    for (const double unit : {1e-310, 1.0, 1e270}) {
        Data data = line(inputs, {3, 1, 4, 1, 5, 9, 2});
        data.y *= unit;
        CHECK(worst_error(fitted(DecisionTree{}, data), data, data.y) == 0);
        CHECK(worst_error(fitted(ExtraTrees({.trees = 1}), data), data, data.y) == 0);
    }
    const Data offset = line({0, 1, 2, 3}, {1e15, 1e15, 1e15, 1e15 + 1});
    CHECK(worst_error(fitted(DecisionTree({.max_depth = 1}), offset), offset, offset.y) == 0);
}

TEST_CASE("a tree may be as deep as its data is long") {
    // With alternating targets the best cut takes one row off an end.
    Data data = noisy(4000, 1);
    for (Index row = 0; row < 4000; ++row) {
        data.x(row, 0) = static_cast<double>(row);
        data.y[row] = static_cast<double>(row % 2);
    }
    CHECK(worst_error(fitted(DecisionTree{}, data), data, data.y) == 0);
}

TEST_CASE("tree learners refuse bad options") {
    CHECK_THROWS_WITH(DecisionTree({.max_depth = 0}), contains("decision_tree: max_depth"));
    CHECK_THROWS_WITH(DecisionTree({.min_samples_split = 1}), contains("min_samples_split"));
    CHECK_THROWS_WITH(DecisionTree({.min_samples_leaf = 0}), contains("min_samples_leaf"));
    CHECK_THROWS_WITH(RandomForest({.trees = 0}), contains("random_forest: trees"));
    CHECK_THROWS_WITH(ExtraTrees({.trees = 0}), contains("extra_trees: trees"));
    CHECK_THROWS_WITH(GradientBoosting({.trees = 0}), contains("gradient_boosting: trees"));
    for (const double bad : {0.0, 1.5, std::nan("")}) {
        CHECK_THROWS_WITH(ExtraTrees({.max_features = bad}), contains("max_features"));
        CHECK_THROWS_WITH(GradientBoosting({.learning_rate = bad}), contains("learning_rate"));
    }
}

TEST_CASE("damaged trees are refused, or are still safe to walk") {
    const Data data = noisy(5, 2);
    const std::string whole = bytes_of(fitted(ExtraTrees({.trees = 9}), data));
    std::size_t refused = 0;
    for (std::size_t i = 0; i < whole.size(); ++i) {
        ExtraTrees learner;
        Reader cut(std::string_view(whole).substr(0, i));
        CHECK_THROWS_AS(learner.load(cut), greybox::Error);
        for (const int flip : {1, 6, 255}) {
            std::string bytes = whole;
            bytes[i] = static_cast<char>(bytes[i] ^ flip);
            Reader reader(bytes);
            try {
                learner.load(reader);
                const double error = worst_error(learner, data, data.y);
                CHECK(!std::isnan(error));
            } catch (const greybox::Error&) {
                ++refused;
            }
        }
    }
    CHECK(refused > whole.size());
}

TEMPLATE_TEST_CASE("a tree learner keeps the contract", "", DecisionTree, RandomForest, ExtraTrees,
                   GradientBoosting) {
    Data data = noisy(40, 5);
    TestType learner = fitted(TestType{}, data, 3);
    const std::string bytes = bytes_of(learner);

    SECTION("the data and the seed fix the result") {
        CHECK(bytes_of(fitted(fitted(learner, noisy(9, 2)), data, 3)) == bytes);
        data.x.col(1) = data.x.col(0);
        CHECK(bytes_of(fitted(learner, data, 3)) != bytes_of(fitted(learner, data, 4)));
    }
    SECTION("it loads bit for bit, and predicts without allocating") {
        TestType loaded;
        Reader reader(bytes);
        loaded.load(reader);
        CHECK((reader.at_end() && bytes_of(loaded) == bytes));
        const std::size_t before = support::allocations();
        for (Index row = 0; row < 40; ++row) data.y[row] = learner.predict(data.sample(row));
        const std::size_t after = support::allocations();
        CHECK(after == before);
        CHECK(worst_error(loaded, data, data.y) == 0);
    }
    SECTION("a constant target or a single row is predicted") {
        data.y.setConstant(0.1);
        CHECK(worst_error(fitted(learner, data), data, data.y) < 1e-15);
        CHECK(at(fitted(learner, line({1}, {7})), 5) == Approx(7));
    }
    SECTION("constant columns give the mean") {
        data.x.setConstant(2);
        CHECK_THAT(fitted(learner, data).predict(data.sample(0)),
                   WithinAbs(data.y.mean(), TestType::name == "random_forest" ? 0.15 : 1e-12));
    }
    SECTION("columns may be constant, copied, and more than the rows") {
        data = noisy(20, 50);
        for (Index row = 0; row < 20; ++row) {
            data.y[row] = static_cast<double>(row % 2);
            for (Index column = 0; column < 50; ++column)
                data.x(row, column) = column % 7 == 3 ? data.y[row] : 1;
        }
        CHECK(worst_error(fitted(learner, data), data, data.y) < 0.02);
    }
    SECTION("a failed fit leaves what it had learned") {
        const std::atomic<bool> cancelled{true};
        CHECK_THROWS_AS(learner.fit(data.x, data.y, {.cancelled = &cancelled}), OutOfTime);
        CHECK_THROWS_WITH(learner.fit(Matrix(0, 2), Vector()), contains("at least 1"));
        data.y[2] = 1e300;
        CHECK_THROWS_WITH(learner.fit(data.x, data.y), contains("sample 2 is beyond"));
        data.y[2] = std::nan("");
        CHECK_THROWS_WITH(learner.fit(data.x, data.y), contains("NaN"));
        CHECK(bytes_of(learner) == bytes);
    }
    SECTION("a bad sample gets no plausible answer") {
        CHECK_THROWS_WITH(at(TestType{}, 0), contains("not been fitted"));
        CHECK_THROWS_WITH(at(learner, 0), contains("5 inputs"));
        data.x(0, 3) = std::nan("");
        CHECK(std::isnan(learner.predict(data.sample(0))));
    }
}

TEMPLATE_TEST_CASE("a tree learner is within 5% of scikit-learn", "", DecisionTree, RandomForest,
                   ExtraTrees, GradientBoosting) {
    for (const std::string set : {"airfoil", "concrete", "madrid"}) {
        if (support::address_sanitizer && set == "madrid") continue;
        const auto split = reference::load(set);
        if (!split) return;
        TestType learner;
        learner.fit(split->x_train, split->y_train);
        INFO(set);
        CHECK(split->test_mse(learner) <= 1.05 * split->reference_mse(TestType::name));
    }
}
