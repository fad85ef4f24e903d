#include <greybox/proxy/ode/rosenbrock.hpp>

#include <chrono>
#include <cmath>

#include <greybox/proxy/ode.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

// Each size of state costs a compilation of Eigen's LU, so these tests keep to two.

namespace gb = greybox;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::contains;
using support::WithinAbs;
using support::WithinRel;
using namespace std::chrono_literals;

namespace {

using Scalar = double (*)(double, const double&);
using InPlace = void (*)(double, const VectorXd&, VectorXd&);

void robertson(double /*t*/, const VectorXd& x, VectorXd& dx) {
    dx[0] = -0.04 * x[0] + 1e4 * x[1] * x[2];
    dx[2] = 3e7 * x[1] * x[1];
    dx[1] = -dx[0] - dx[2];
}

void van_der_pol(double /*t*/, const VectorXd& x, VectorXd& dx) {
    dx[0] = x[1];
    dx[1] = 1000 * (1 - x[0] * x[0]) * x[1] - x[0];
}

struct Solution {
    VectorXd x;
    int steps = 0;
};

Solution solve(InPlace rhs, const VectorXd& x0, double end, const gb::Rosenbrock<>& method) {
    Solution solution{x0};
    gb::Integrator<VectorXd, gb::Rosenbrock<>>{method}.advance(
        rhs, solution.x, 0.0, end, [&](const auto&) { ++solution.steps; });
    return solution;
}

}  // namespace

TEST_CASE("Rosenbrock has order 4 on a non-autonomous system, and its dense output order 3") {
    const Scalar witch = [](double t, const double& x) { return -2 * t * x * x; };
    const auto exact = [](double t) { return 1 / (1 + t * t); };
    constexpr double start = 1.5;
    struct Errors {
        double at_end = 0;
        double within = 0;
    };
    const auto errors = [&](int steps) {
        gb::Integrator<double, gb::Rosenbrock<>> integrator{{.relative = 1}};
        double x = 1;
        integrator.advance(witch, x, 0.0, 1.0);  // Lets the step size grow past those measured.
        Errors result;
        const double h = 1.0 / steps;
        x = exact(start);
        integrator.advance(witch, x, start, start + h, [&](const auto& segment) {
            result.within = segment(start + 0.4 * h) - exact(start + 0.4 * h);
        });
        result.at_end = x - exact(start + h);
        return result;
    };
    CHECK_THAT(std::log2(errors(25).at_end / errors(50).at_end), WithinAbs(5, 0.3));
    CHECK_THAT(std::log2(errors(25).within / errors(50).within), WithinAbs(4, 0.3));
}

TEST_CASE("Rosenbrock damps a fast mode in one long step") {
    const Scalar fast = [](double, const double& x) { return -1e9 * x; };
    gb::Integrator<double, gb::Rosenbrock<>> integrator;
    double x = 0;
    integrator.advance(fast, x, 0.0, 10.0);
    x = 1e-3;
    int steps = 0;
    integrator.advance(fast, x, 10.0, 11.0, [&](const auto&) { ++steps; });
    CHECK(steps == 1);
    CHECK(std::abs(x) < 1e-10);
}

TEST_CASE("Rosenbrock tracks a stiff forced system, early or late in a run") {
    const Scalar forced = [](double t, const double& x) {
        return -1e6 * (x - std::sin(t)) + std::cos(t);
    };
    const double start = GENERATE(0.0, 1e6);
    double x = std::sin(start);
    int steps = 0;
    gb::Integrator<double, gb::Rosenbrock<>>{}.advance(forced, x, start, start + 10,
                                                       [&](const auto&) { ++steps; });
    CHECK_THAT(x, WithinAbs(std::sin(start + 10), 1e-6));
    CHECK(steps < 1000);
}

TEST_CASE("Rosenbrock meets the published values of Robertson's reactions") {
    const VectorXd x0 = VectorXd::Unit(3, 0);
    const Solution early = solve(robertson, x0, 40, {});
    CHECK_THAT(early.x[0], WithinRel(0.7158270687, 1e-6));
    CHECK_THAT(early.x[1], WithinRel(9.185534765e-6, 1e-5));
    CHECK(early.steps < 150);

    // ROBER of the Test Set for IVP Solvers.
    const Solution late = solve(robertson, x0, 1e11, {.relative = 1e-7, .absolute = 1e-16});
    CHECK_THAT(late.x[0], WithinRel(0.2083340149701255e-7, 1e-5));
    CHECK_THAT(late.x[1], WithinRel(0.8333360770334713e-13, 1e-5));
    CHECK_THAT(late.x.sum(), WithinAbs(1, 1e-9));
    CHECK(late.steps < 2000);
}

TEST_CASE("Rosenbrock meets the published values of Van der Pol at mu = 1000") {
    // VDPOL of the Test Set for IVP Solvers.
    const Solution solution = solve(van_der_pol, 2 * VectorXd::Unit(2, 0), 2000, {});
    CHECK_THAT(solution.x[0], WithinRel(1.706167732170469, 1e-5));
    CHECK_THAT(solution.x[1], WithinRel(-0.8928097010248125e-3, 1e-5));
    CHECK(solution.steps < 2000);
}

TEST_CASE("Rosenbrock starts on the edge of the domain") {
    const Scalar bounded = [](double, const double& x) { return x > 1 ? std::nan("") : -x; };
    double x = 1;
    gb::Integrator<double, gb::Rosenbrock<>>{}.advance(bounded, x, 0.0, 1.0);
    CHECK_THAT(x, WithinRel(std::exp(-1), 1e-5));
}

TEST_CASE("a stiff Ode with a Jacobian replays bit for bit and does not allocate") {
    // A heated rod, large enough for Eigen to factorise in blocks.
    constexpr Eigen::Index size = 20;
    MatrixXd conduction = -2e3 * MatrixXd::Identity(size, size);
    conduction.diagonal(1).setConstant(1e3);
    conduction.diagonal(-1).setConstant(1e3);
    int calls = 0;
    const auto rod = [conduction](double, const VectorXd& x, double end, VectorXd& dx) {
        dx.noalias() = conduction * x;
        dx[0] += 1e3 * end;
    };
    const auto jacobian = [conduction, &calls](double, const VectorXd&, double, MatrixXd& result) {
        ++calls;
        result = conduction;
    };
    auto model = gb::ode(rod, VectorXd::Zero(size), 21.0,
                         gb::Rosenbrock{.relative = 1e-4, .absolute = 1e-4, .jacobian = jacobian});
    model.step({0s, 10ms});
    const auto checkpoint = model;
    model.step({10ms, 2s});
    const VectorXd expected = model.output;
    CHECK(calls > 0);
    CHECK_THAT(expected[5], WithinAbs(15, 1e-3));

    const auto before = support::allocations();
    model = checkpoint;
    model.step({10ms, 2s});
    const auto after = support::allocations();
    CHECK(after == before);
    CHECK(*model.output == expected);

    conduction.resize(2, 2);
    auto wrong = gb::ode(
        rod, VectorXd::Zero(size), 0.0,
        gb::Rosenbrock{.jacobian = [&](double, const VectorXd&, double) { return conduction; }});
    CHECK_THROWS_WITH(wrong.step({0s, 1s}),
                      contains("Jacobian is 2x2 at 0 s") && contains("20x20"));
}

TEST_CASE("a Jacobian that is not finite is an error") {
    auto model =
        gb::ode([](double, double x) { return std::sqrt(x); }, 0,
                gb::Rosenbrock{.jacobian = [](double, double x) { return 0.5 / std::sqrt(x); }});
    CHECK_THROWS_WITH(model.step({1s, 2s}), contains("NaN or infinite at 1 s"));
}
