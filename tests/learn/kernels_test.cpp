// options: -O2

#include <atomic>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <greybox/learn/learners/gaussian_process.hpp>
#include <greybox/learn/learners/kernel_ridge.hpp>
#include <greybox/learn/learners/svr.hpp>

#include "../support/allocations.hpp"
#include "../support/catch.hpp"
#include "../support/sanitizer.hpp"
#include "reference_data.hpp"

namespace {

using namespace greybox::learn;
using Eigen::Index;
using support::contains;
using support::WithinAbs;
using support::WithinRel;

static_assert(Storable<Svr> && Storable<KernelRidge> && Storable<GaussianProcess>);

/// Calls `check(run)` for each width that the processor has, where `run(kernel)` uses that width.
void at_every_width(const auto& check) {
    check([](const auto& kernel) { kernel(detail::Width<16>{}); });
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) check([](const auto& kernel) { detail::run_avx2(kernel); });
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw"))
        check([](const auto& kernel) { detail::run_avx512(kernel); });
#endif
}

struct Wave {
    Matrix x;
    Vector y;

    explicit Wave(Index rows, Index columns = 2) : x(rows, columns), y(rows) {
        greybox::Random random(7);
        for (Index i = 0; i < rows; ++i) {
            for (Index k = 0; k < columns; ++k) x(i, k) = random.uniform(-2, 2);
            y[i] = 3 + std::sin(2 * x(i, 0)) + x(i, 1) / 2 + random.normal(0, 0.1);
        }
    }

    [[nodiscard]] std::span<const double> row(Index i) const {
        return {x.row(i).data(), static_cast<std::size_t>(x.cols())};
    }

    [[nodiscard]] double kernel(Index i, Index j, double gamma) const {
        double squares = 0;
        for (Index k = 0; k < x.cols(); ++k) squares += (x(i, k) - x(j, k)) * (x(i, k) - x(j, k));
        return std::exp(-gamma * squares);
    }
};

template <Storable L>
L fitted(L learner, const Wave& data, std::uint64_t seed = 0) {
    learner.fit(data.x, data.y, {.seed = seed});
    return learner;
}

std::string saved(const Storable auto& learner) {
    Writer writer;
    learner.save(writer);
    return writer.bytes();
}

}  // namespace

TEMPLATE_TEST_CASE("add_product is the plain sum at every width", "", float, double) {
    using T = TestType;
    constexpr std::size_t rows = 7, depth = 5, columns = 127;
    greybox::Random random(1);
    std::vector<T> a(rows * depth), b(depth * columns), expected(rows * columns, 1);
    for (T& value : a) value = static_cast<T>(random.normal());
    for (T& value : b) value = static_cast<T>(random.normal());
    for (std::size_t i = 0; i < expected.size(); ++i) {
        T sum = 0;
        for (std::size_t k = 0; k < depth; ++k)
            sum += a[k * rows + i / columns] * b[k * columns + i % columns];
        expected[i] -= 2 * sum;
    }
    at_every_width([&](const auto& run) {
        std::vector<T> c(rows * columns, 1);
        run(detail::Product<T>{rows, depth, columns, a.data(), 1, rows, b.data(), columns, c.data(),
                               columns, -2});
        CHECK(c == expected);
    });
}

TEMPLATE_TEST_CASE("the vector exponential is accurate at every width", "", float, double) {
    using T = TestType;
    using Limits = std::numeric_limits<T>;
    const T limit = sizeof(T) == 4 ? 87 : 708;
    std::vector<T> arguments{Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity(), 0};
    greybox::Random random(2);
    while (arguments.size() < 4096) arguments.push_back(T(random.uniform(-1, 1)) * limit);
    std::vector<T> narrowest;
    at_every_width([&](const auto& run) {
        std::vector<T> values = arguments;
        run([&]<std::size_t Bytes>(detail::Width<Bytes>) __attribute__((always_inline)) {
            for (std::size_t i = 0; i < values.size(); i += Bytes / sizeof(T)) {
                detail::Pack<T, Bytes> pack;
                detail::load(pack, &values[i]);
                detail::exponentiate(pack);
                detail::store(&values[i], pack);
            }
        });
        CHECK(std::isnan(values[0]));
        values[0] = 0;
        std::size_t wrong = 0;
        for (std::size_t i = 1; i < values.size(); ++i) {
            const T exact = std::exp(std::clamp(arguments[i], -limit, limit));
            if (!(std::abs(values[i] / exact - 1) <= 2 * Limits::epsilon())) ++wrong;
        }
        CHECK(wrong == 0);
        if (narrowest.empty()) narrowest = values;
        CHECK(values == narrowest);
    });
}

TEMPLATE_TEST_CASE("kernel learners match the reference", "", Svr, KernelRidge, GaussianProcess) {
    for (const std::string_view set : {"concrete", "airfoil", "madrid"}) {
        if (support::address_sanitizer && set != "concrete") return;
        const auto split = reference::load(set);
        if (!split) return;
        TestType learner;
        learner.fit(split->x_train, split->y_train);
        const double tolerance = TestType::name == KernelRidge::name ? 1e-6 : 1e-3;
        CHECK_THAT(split->test_mse(learner),
                   WithinRel(split->reference_mse(TestType::name), tolerance));
    }
}

TEST_CASE("kernel ridge satisfies its normal equations") {
    // By factoring, by gradients, and by factoring after gradients have given up.
    struct Case {
        Index rows;
        double gamma, alpha;
    };
    for (const Case c : {Case{70, 0.5, 0.1}, Case{1601, 0.5, 0.1}, Case{1601, 40, 1e-3}}) {
        const Wave data(c.rows);
        const auto ridge = fitted(KernelRidge({.alpha = c.alpha, .gamma = c.gamma}), data);
        double expected = data.y.mean();
        for (Index i = 0; i < c.rows; ++i)
            expected +=
                data.kernel(5, i, c.gamma) * (data.y[i] - ridge.predict(data.row(i))) / c.alpha;
        CHECK_THAT(ridge.predict(data.row(5)), WithinAbs(expected, 1e-6));
    }
}

TEST_CASE("bounded kernel learners stay near the full ones") {
    const Wave data(600);
    const auto ridge = fitted(KernelRidge(), data);
    const auto nystrom = fitted(KernelRidge({.exact_rows = 100, .centres = 90}), data);
    const auto svr = fitted(Svr({.max_rows = 300}), data);
    CHECK(svr.support_vectors() <= 300);
    for (Index i = 0; i < 20; ++i) {
        CHECK_THAT(nystrom.predict(data.row(i)), WithinAbs(ridge.predict(data.row(i)), 1e-3));
        CHECK_THAT(svr.predict(data.row(i)), WithinAbs(ridge.predict(data.row(i)), 0.3));
    }
    CHECK(saved(fitted(Svr({.max_rows = 300}), data, 1)) != saved(svr));
    CHECK(saved(fitted(Svr({.max_rows = 300, .cache_bytes = 0}), data)) == saved(svr));
    CHECK(svr.converged());
    CHECK_FALSE(fitted(Svr({.max_iterations = 3}), data).converged());
}

TEST_CASE("SMO meets the optimality conditions") {
    const Wave data(150);
    const auto rows = detail::evenly_spaced_rows(150, 150);
    const detail::KernelBasis basis(data.x, rows, 0.5);
    detail::Smo smo(basis, detail::padded_targets(data.y, rows), 2, 0.1, 4096);
    REQUIRE(smo.solve(1e-5, 1'000'000, {}));
    const double* const weights = smo.weights().data();
    double total = 0;
    for (Index i = 0; i < 150; ++i) {
        double error = data.y[i] - smo.constant();
        for (Index j = 0; j < 150; ++j) error -= weights[j] * data.kernel(i, j, 0.5);
        total += weights[i];
        CHECK(std::abs(weights[i]) <= 2);
        if (std::abs(weights[i]) < 2) CHECK(std::abs(error) < 0.1001);
        if (weights[i] != 0) CHECK(std::copysign(1, weights[i]) * error > 0.0999);
    }
    CHECK_THAT(total, WithinAbs(0, 1e-10));
}

TEST_CASE("a Gaussian process finds the noise in any units, and knows where it is unsure") {
    Wave data(200);
    const auto process = fitted(GaussianProcess({.keep_deviation = true}), data);
    CHECK_THAT(process.noise(), WithinRel(0.1, 0.2));
    const double near = process.deviation(data.row(0));
    CHECK((near > process.noise() && near < 1.5 * process.noise()));
    CHECK_THAT(process.deviation(std::vector{1e3, 1e3}),
               WithinRel(std::hypot(process.amplitude(), process.noise()), 1e-9));
    const std::string bytes = saved(process);
    Reader reader(bytes);
    GaussianProcess loaded;
    loaded.load(reader);
    CHECK(loaded.deviation(data.row(0)) == near);

    data.x = data.x.array() * 1e3 + 1e9;
    data.y *= 1e-6;
    const auto scaled = fitted(GaussianProcess(), data);
    CHECK_THAT(scaled.length(), WithinRel(process.length() * 1e3, 1e-2));
    CHECK_THAT(scaled.noise(), WithinRel(process.noise() * 1e-6, 1e-2));
    CHECK_THROWS_WITH(scaled.deviation(data.row(0)), contains("keep_deviation"));
}

TEMPLATE_TEST_CASE("kernel learners keep the contract", "", Svr, KernelRidge, GaussianProcess) {
    Wave data(20);
    CHECK_THROWS_WITH(TestType().predict(data.row(0)), contains("not been fitted"));
    const auto learner = fitted(TestType(), data);
    CHECK_THROWS_WITH(learner.predict(data.row(0).first(1)), contains("2 inputs"));
    const std::size_t before = support::allocations();
    const double predicted = learner.predict(data.row(0));
    const std::size_t after = support::allocations();
    CHECK(after == before);

    const std::string bytes = saved(learner);
    CHECK(saved(fitted(learner, data)) == bytes);
    const auto reloaded = [&](std::string_view from) {
        Reader reader(from);
        TestType loaded;
        loaded.load(reader);
        return loaded.predict(data.row(0));
    };
    CHECK(reloaded(bytes) == predicted);
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        CHECK_THROWS_AS(reloaded(bytes.substr(0, i)), greybox::Error);
        std::string damaged = bytes;
        damaged[i] = static_cast<char>(~damaged[i]);
        try {
            reloaded(damaged);
        } catch (const greybox::Error&) {  // refusing is as good as predicting
        }
    }

    const std::atomic<bool> cancelled = true;
    CHECK_THROWS_AS(TestType().fit(data.x, data.y, {.cancelled = &cancelled}), OutOfTime);

    for (const Wave& odd : {Wave(1), Wave(2), Wave(5, 40)})
        CHECK_THAT(fitted(TestType(), odd).predict(odd.row(0)), WithinAbs(odd.y[0], 2));
    data.x.setConstant(4);
    CHECK_THAT(fitted(TestType(), data).predict(data.row(0)), WithinAbs(data.y.mean(), 0.6));
    data = Wave(20);
    data.y.setConstant(7.3);
    CHECK_THAT(fitted(TestType(), data).predict(data.row(0)), WithinAbs(7.3, 1e-12));
}

TEST_CASE("kernel learners refuse bad options") {
    CHECK_THROWS_WITH(Svr({.c = 0}), contains("c must be positive"));
    CHECK_THROWS_WITH(Svr({.epsilon = -1}), contains("epsilon"));
    CHECK_THROWS_WITH(KernelRidge({.gamma = std::nan("")}), contains("gamma"));
    CHECK_THROWS_WITH(KernelRidge({.centres = 0}), contains("centres"));
    CHECK_THROWS_WITH(GaussianProcess({.tuning_rows = 1}), contains("tuning_rows"));
}
