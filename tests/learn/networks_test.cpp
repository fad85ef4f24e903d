// options: -O2

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include <greybox/learn/learners/bilstm.hpp>
#include <greybox/learn/learners/cnn.hpp>
#include <greybox/learn/learners/mlp.hpp>
#include <greybox/learn/learners/rnn.hpp>

#include "../support/allocations.hpp"
#include "../support/catch.hpp"
#include "../support/sanitizer.hpp"
#include "reference_data.hpp"

namespace {

using namespace greybox::learn;
namespace net = greybox::learn::detail::network;
using support::contains;

template <net::Network N>
void check_gradient(const net::Shape& shape) {
    greybox::Random random(1);
    std::vector<std::size_t> rows(67);  // more than one pass
    std::iota(rows.begin(), rows.end(), std::size_t{0});
    net::Examples<double> examples{shape.inputs, std::vector<double>(rows.size() * shape.inputs),
                                   std::vector<double>(rows.size())};
    for (double& value : examples.x) value = random.normal();
    for (double& value : examples.y) value = random.normal();
    const N network(shape);
    std::vector<double> weights(network.size()), gradient(weights), penalties(weights);
    network.initialise(weights.data(), random);
    constexpr double alpha = 0.3;
    if constexpr (requires { network.mark_weights(penalties.data(), alpha); })
        network.mark_weights(penalties.data(), alpha);
    const Context context;
    net::Loss<N> loss(network, examples, alpha, context);
    loss.evaluate(weights.data(), rows, gradient.data());

    constexpr double step = 1e-6;
    for (std::size_t i = 0; i < weights.size(); ++i) {
        const double kept = weights[i];
        const auto at = [&](double weight) {
            weights[i] = weight;
            const double penalty =
                penalties[i] * weight * weight / static_cast<double>(rows.size());
            return (loss.evaluate(weights.data(), rows) + penalty) / 2;
        };
        // Only padding is zero, and it must stay so.
        const double slope = kept == 0 ? 0 : (at(kept + step) - at(kept - step)) / (2 * step);
        weights[i] = kept;
        REQUIRE_THAT(gradient[i], support::WithinAbs(slope, kept == 0 ? 0 : 1e-8));
    }
}

struct Data {
    Matrix x;
    Vector y;

    /// In units far from standard, with a target of variance 1e6.
    Data(Eigen::Index rows, Eigen::Index columns) : x(rows, columns), y(rows) {
        greybox::Random random(2);
        for (Eigen::Index row = 0; row < rows; ++row) {
            for (Eigen::Index i = 0; i < columns; ++i) x(row, i) = random.normal(1e9, 10);
            y[row] = 100 * (x(row, columns - 1) - 1e9) + 5e4;
        }
    }

    [[nodiscard]] std::span<const double> sample(Eigen::Index row) const {
        return {x.row(row).data(), static_cast<std::size_t>(x.cols())};
    }
};

template <Storable L>
std::string fitted_bytes(L& learner, const Data& data, const Context& context) {
    learner.fit(data.x, data.y, context);
    Writer writer;
    learner.save(writer);
    return writer.bytes();
}

template <Storable L>
void check_score(std::string_view set, double worst_seed = 0) {
    const auto split = reference::load(set);
    if (!split) return;
    L learner;
    learner.fit(split->x_train, split->y_train, {.window = split->window});
    CAPTURE(set, L::name);
    CHECK(split->test_mse(learner) <= std::max(1.05 * split->reference_mse(L::name), worst_seed));
}

}  // namespace

TEST_CASE("the networks' gradients agree with finite differences") {
    for (const net::Shape& shape : {net::Shape{8, 4, 3, 18, 3}, net::Shape{2, 1, 3, 2, 1}}) {
        check_gradient<net::Perceptron<double>>(shape);
        check_gradient<net::Convolution<double>>(shape);
        check_gradient<net::Recurrent<net::TanhCell<double>, 1>>(shape);
        check_gradient<net::Recurrent<net::LstmCell<double>, 2>>(shape);
    }
    check_gradient<net::Recurrent<net::TanhCell<double>, 2>>({3, 3, 17});
}

TEST_CASE("the networks score as the reference does") {
    // 36.8261 is the worst of scikit-learn 1.2.1 with random_state 0 to 4. The others are 28.0271,
    // 28.0434, 33.2451 and 30.3291.
    check_score<Mlp>("concrete", 36.8261);
    check_score<Mlp>("airfoil");
    if (support::address_sanitizer) return;
    check_score<Mlp>("madrid");
    check_score<Cnn>("madrid");
    check_score<Rnn>("madrid");
    check_score<BiLstm>("madrid");
}

TEMPLATE_TEST_CASE("a network learns raw data in short windows", "", Mlp, Cnn, Rnn, BiLstm) {
    for (const std::size_t window : {1U, 2U}) {
        Data data(200, 4);
        data.x.col(0).setConstant(7);
        data.x.col(2).setConstant(7);
        TestType learner({.batch_size = 16, .learning_rate = 0.01});
        learner.fit(data.x, data.y, {.window = window});
        double squares = 0;
        const std::size_t before = support::allocations();
        for (Eigen::Index row = 0; row < 200; ++row)
            squares += std::pow(learner.predict(data.sample(row)) - data.y[row], 2);
        const std::size_t after = support::allocations();
        CHECK(after == before);
        CHECK(squares / 200 < 2e4);
    }
}

TEMPLATE_TEST_CASE("a network is seeded and stored exactly", "", Mlp, Cnn, Rnn, BiLstm) {
    const Data data(20, 8);
    TestType learner, loaded;
    const std::string other = fitted_bytes(learner, data, {.seed = 1, .window = 4});
    const std::string bytes = fitted_bytes(learner, data, {.window = 4});
    CHECK((bytes != other));
    CHECK((bytes == fitted_bytes(learner, data, {.window = 4})));
    Reader reader(bytes);
    loaded.load(reader);
    CHECK(reader.at_end());
    CHECK(loaded.predict(data.sample(3)) == learner.predict(data.sample(3)));

    for (std::size_t i = 0; i < 220; ++i) {
        Reader cut(std::string_view(bytes).substr(0, i));
        CHECK_THROWS_WITH(loaded.load(cut), contains("damaged"));
        std::string damaged = bytes;
        damaged[i] = static_cast<char>(damaged[i] ^ 0x41);
        try {
            Reader changed(damaged);
            loaded.load(changed);
        } catch (const greybox::Error& error) {
            CHECK_THAT(error.what(), contains("damaged"));
        }
        CHECK_NOTHROW(loaded.predict(data.sample(0)));
    }
}

TEMPLATE_TEST_CASE("a network copes with odd input", "", Mlp, Cnn, Rnn, BiLstm) {
    TestType learner;
    Data data(3, 70);
    CHECK_THROWS_WITH(learner.predict(data.sample(0)), contains("not been fitted"));
    CHECK_THROWS_WITH(TestType({.batch_size = 0}), contains("batch_size"));
    CHECK_THROWS_WITH(TestType({.learning_rate = -1}), contains("learning_rate"));
    CHECK_THROWS_AS(learner.fit(data.x, data.y, {.deadline = {}}), OutOfTime);
    if constexpr (requires { TestType::needs_window; })
        CHECK_THROWS_WITH(learner.fit(data.x, data.y, {.window = 3}), contains("window"));
    learner.fit(data.x, data.y);
    CHECK(std::isfinite(learner.predict(data.sample(0))));
    data.y.setConstant(0.1);
    learner.fit(data.x, data.y);
    CHECK(learner.predict(data.sample(0)) == 0.1);
    data.x(0, 0) = INFINITY;
    CHECK(std::isnan(learner.predict(data.sample(0))));
}
