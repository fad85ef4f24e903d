#include <greybox/proxy/ode.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>
#include <limits>
#include <string>

#include <greybox/proxy/ode/dormand_prince.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

namespace gb = greybox;
using Eigen::Vector2d;
using Eigen::VectorXd;
using support::contains;
using support::WithinAbs;
using support::WithinRel;
using namespace std::chrono_literals;

namespace {

using Scalar = double (*)(double, const double&);

// Nonlinear and non-autonomous, so that every order condition counts.
double witch(double t, const double& x) {
    return -2 * t * x * x;
}

double witch_solution(double t) {
    return 1 / (1 + t * t);
}

Vector2d spring(double /*t*/, const Vector2d& x, double force) {
    return {x[1], force - x[0]};
}

gb::Step nth(int n, gb::Time length) {
    return {length * n, length * (n + 1)};
}

template <class Method>
double solve(Scalar rhs, double x, double end, const Method& method) {
    gb::Integrator<double, Method>{method}.advance(rhs, x, 0.0, end);
    return x;
}

/// The errors at the end of one step of `h` and within it.
template <class Method>
Vector2d local_errors(const Method& method, double h) {
    constexpr double start = 0.3;
    gb::Integrator<double, Method> integrator{method};
    double x = witch_solution(start);
    double within = 0;
    int steps = 0;
    integrator.advance(witch, x, start, start + h, [&](const auto& segment) {
        within = segment(start + 0.4 * h) - witch_solution(start + 0.4 * h);
        ++steps;
    });
    REQUIRE(steps == 1);
    return {x - witch_solution(start + h), within};
}

struct Euler {
    template <class Vector>
    struct Stepper {
        explicit Stepper(Euler /*method*/) {}
        void advance(const auto& f, Vector& x, double t, double h) {
            Vector dx;
            f(t, x, dx);
            x += h * dx;
        }
    };
};

static_assert(gb::OdeMethod<Euler, VectorXd> && !gb::OdeMethod<double, VectorXd>);

constexpr auto by_value = [](double, Vector2d x) { return -x; };
static_assert(gb::detail::ReturnsDanglingExpression<decltype(by_value)>);

// A forgotten input is not taken for the in-place form.
static_assert(!gb::detail::RightHandSide<Vector2d (*)(double, Vector2d, Vector2d), Vector2d>);

}  // namespace

TEST_CASE("Rk4 has order 4, and its dense output order 3") {
    const Vector2d coarse = local_errors(gb::Rk4{}, 0.01);
    const Vector2d fine = local_errors(gb::Rk4{}, 0.005);
    CHECK_THAT(std::log2(coarse[0] / fine[0]), WithinAbs(5, 0.2));
    CHECK_THAT(std::log2(coarse[1] / fine[1]), WithinAbs(4, 0.2));
}

TEST_CASE("DormandPrince has order 5, and its dense output order 4") {
    const gb::DormandPrince loose{.relative = 1, .absolute = 1};
    const Vector2d coarse = local_errors(loose, 0.016);
    const Vector2d fine = local_errors(loose, 0.008);
    CHECK_THAT(std::log2(coarse[0] / fine[0]), WithinAbs(6, 0.3));
    CHECK_THAT(std::log2(coarse[1] / fine[1]), WithinAbs(5, 0.3));
}

TEST_CASE("Rk4 takes the fewest equal parts that meet its settings") {
    const auto parts = [](const gb::Rk4& method) {
        int count = 0;
        auto model = gb::ode(witch, 1, method);
        model.trace({0s, 70ms}, [&](const auto&) { ++count; });
        CHECK_THAT(*model.output, WithinAbs(witch_solution(0.07), 1e-7));
        return count;
    };
    CHECK(parts({}) == 1);
    CHECK(parts({.substeps = 3}) == 3);
    CHECK(parts({.largest_step = 10ms}) == 7);
    CHECK(parts({.substeps = 2, .largest_step = 30ms}) == 3);
    CHECK(parts({.substeps = 5, .largest_step = 30ms}) == 5);
}

TEST_CASE("DormandPrince follows its tolerance at the steps and between them") {
    const double tolerance = GENERATE(1e-4, 1e-7, 1e-10);
    auto model = gb::ode(spring, Vector2d::Zero(), 1.0,
                         gb::DormandPrince{.relative = tolerance, .absolute = tolerance});
    double worst = 0;
    double reached = 0;
    int steps = 0;
    model.trace({0s, 10s}, [&](const auto& segment) {
        CHECK_THAT(segment.start(), WithinAbs(reached, 1e-14));
        reached = segment.end();
        ++steps;
        for (const double s : {0.0, 0.25, 0.6, 1.0}) {
            const double t = std::lerp(segment.start(), segment.end(), s);
            worst = std::max(worst, std::abs(segment(t)[0] - (1 - std::cos(t))));
        }
    });
    CHECK_THAT(reached, WithinAbs(10, 1e-14));
    CHECK(worst < 10 * tolerance);
    CHECK(steps < 10 + 3 * std::pow(tolerance, -0.2));
}

TEST_CASE("DormandPrince keeps its step size from one call to the next") {
    int calls = 0;
    const auto counted = [&](double, double x) {
        ++calls;
        return -x;
    };
    auto model = gb::ode(counted, 1.0, gb::DormandPrince{});
    model.step({0s, 1s});
    model.step({1s, 1s + 1ns});
    calls = 0;
    model.step({1s + 1ns, 1100ms});
    CHECK(calls == 7);
}

TEST_CASE("DormandPrince's largest step finds a short pulse") {
    const Scalar pulse = [](double t, const double&) { return t > 5 && t < 5.02 ? 50.0 : 0.0; };
    CHECK_THAT(solve(pulse, 0, 10, gb::DormandPrince{.largest_step = 10ms}), WithinAbs(1, 1e-3));
}

TEST_CASE("a trial step that leaves the domain is retried shorter") {
    const Scalar tank = [](double, const double& x) { return -std::sqrt(x); };
    CHECK_THAT(solve(tank, 1, 1.999, gb::DormandPrince{}), WithinAbs(2.5e-7, 1e-8));
}

TEST_CASE("an Ode has ports, a slope, and a state that can be set") {
    auto model = gb::ode(spring, Vector2d::Zero(), 2.0, gb::DormandPrince{});
    static_assert(std::same_as<decltype(model.output), gb::Output<Vector2d>>);
    std::string names;
    auto list = [&](const char* name, auto&) { names += std::string(name) + ' '; };
    model.ports(list);
    gb::ode(witch, 1).ports(list);
    CHECK(names == "input output output ");
    CHECK(model.slope(0s) == Vector2d(0, 2));
    CHECK(gb::ode(witch, 1).slope(3s) == -6);

    model.step({0s, 1s});
    model.output = Vector2d(1, 0);
    model.input = 0.0;
    model.step({1s, 2s});
    CHECK_THAT((*model.output)[0], WithinAbs(std::cos(1), 1e-6));

    const Vector2d before = model.output;
    model.step({2s, 2s});
    CHECK(*model.output == before);
}

TEST_CASE("an input may be a struct or an Eigen expression") {
    struct Room {
        double temperature;
        double rate;
    };
    const auto cooling = [](double, double x, const Room& room, double& dx) {
        dx = room.rate * (room.temperature - x);
    };
    auto cup = gb::ode(cooling, 90, Room{20, 0.1});
    for (int n = 0; n < 100; ++n) cup.step(nth(n, 100ms));
    CHECK_THAT(*cup.output, WithinRel(20 + 70 * std::exp(-1), 1e-9));

    const auto lazy = [](double, const auto& x, const auto& u) { return u - x; };
    const auto lag = gb::ode(lazy, Vector2d::Zero(), Vector2d::Ones());
    static_assert(std::same_as<decltype(lag.input), gb::Input<Vector2d>>);
    CHECK(lag.slope(0s) == Vector2d(1, 1));
}

TEST_CASE("a user's own method drives an Ode") {
    auto model = gb::ode(witch, 2, Euler{});
    model.step({1s, 1500ms});
    CHECK(*model.output == -2);
}

TEST_CASE("a copy replays bit for bit, and a warm model does not allocate") {
    const auto check = [](auto model) {
        static_assert(std::copyable<decltype(model)>);
        const auto run = [&](int from, int to) {
            for (int n = from; n < to; ++n) model.step(nth(n, 700ms));
        };
        run(0, 3);
        auto checkpoint = model;
        run(3, 9);
        const auto expected = *model.output;
        *model.output *= 100;
        run(9, 10);

        const auto before = support::allocations();
        model = checkpoint;
        run(3, 6);
        checkpoint = model;
        run(6, 9);
        const auto after = support::allocations();
        CHECK(after == before);
        CHECK(*model.output == expected);

        for (int n = 6; n < 9; ++n) checkpoint.step(nth(n, 700ms));
        CHECK(*checkpoint.output == expected);
    };
    const VectorXd rates = VectorXd::LinSpaced(5, -2, -1);
    // It adds to dx, so anything left there from before the rollback would show.
    const auto owning = [rates](double t, const VectorXd& x, VectorXd& dx) {
        dx += std::sin(t) * rates.cwiseProduct(x);
    };
    const auto referring = [&rates](double, const VectorXd& x) { return rates.asDiagonal() * x; };
    check(gb::ode(owning, VectorXd::Ones(5), gb::DormandPrince{}));
    check(gb::ode(referring, VectorXd::Ones(5), gb::Rk4{.substeps = 2}));
}

TEST_CASE("assignment carries a closure's captures") {
    const auto decay = [](double rate) {
        return gb::ode([rate](double, double x) { return -rate * x; }, 1.0);
    };
    auto model = decay(1);
    model = decay(3);
    CHECK(model.slope(0s) == -3);
}

TEST_CASE("a dynamic state may change size, but its derivative must match") {
    const auto three = [](double, const VectorXd&) -> VectorXd { return VectorXd::Ones(3); };
    auto model = gb::ode(three, VectorXd::Zero(2));
    CHECK_THROWS_WITH(model.step({2s, 3s}), contains("3x1 at 2 s") && contains("make it 2x1"));
    model.output = VectorXd::Zero(3);
    model.step({2s, 3s});
    CHECK(model.output->isApproxToConstant(1));

    const auto resizing = [](double, const VectorXd&, VectorXd& dx) { dx.setOnes(3); };
    CHECK_THROWS_AS(gb::ode(resizing, VectorXd::Zero(2)).slope(0s), gb::Error);
}

TEST_CASE("a failed integration names the time and the way out") {
    const Scalar blow_up = [](double, const double& x) { return x * x; };
    const Scalar ending = [](double t, const double&) { return std::sqrt(0.75 - t); };
    const Scalar stiff = [](double t, const double& x) { return -1e9 * (x - std::cos(t)); };
    CHECK_THROWS_WITH(solve(blow_up, 0.4, 3, gb::DormandPrince{}),
                      contains("underflows at 2.5") && contains("singularity"));
    CHECK_THROWS_WITH(solve(ending, 0, 1, gb::DormandPrince{}),
                      contains("NaN") && (contains("at 0.7499") || contains("at 0.75")));
    CHECK_THROWS_WITH(solve(ending, 0, 1, gb::Rk4{.substeps = 2}),
                      contains("NaN") && contains("from 0.5 s"));
    CHECK_THROWS_WITH(solve(stiff, 0, 1, gb::DormandPrince{.max_steps = 100}),
                      contains("100 steps from 0 s") && contains("Rosenbrock"));
    CHECK_THROWS_WITH(solve(witch, std::nan(""), 1, gb::DormandPrince{}), contains("at 0 s"));
}

TEST_CASE("bad settings and spans are refused") {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    CHECK_THROWS_WITH(solve(witch, 1, 1, gb::Rk4{.substeps = 0}), contains("substeps = 0"));
    CHECK_THROWS_WITH(solve(witch, 1, 1, gb::Rk4{.largest_step = 0s}), contains("largest_step"));
    CHECK_THROWS_WITH(solve(witch, 1, 1, gb::DormandPrince{.absolute = 0}), contains("absolute"));
    CHECK_THROWS_WITH(solve(witch, 1, 1, gb::DormandPrince{.max_steps = 0}), contains("max_steps"));
    for (const double end : {-1.0, infinity, std::nan("")}) {
        CHECK_THROWS_WITH(solve(witch, 1, end, gb::Rk4{}), contains("cannot be advanced"));
    }
}
