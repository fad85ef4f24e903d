#include <cmath>
#include <functional>
#include <memory>
#include <string>

#include <Eigen/Core>

#include <greybox/proxy/ode.hpp>
#include <support/catch.hpp>

#include "models.hpp"

using namespace console_test;

namespace {

using Eigen::Vector2d;
using support::contains;

double twice(double x) noexcept {
    return 2 * x;
}

TEST_CASE("callables of every form are models") {
    auto count = gb::white_box("count", [n = 0.0]() mutable { return ++n; }, 1s);
    auto pointer = gb::white_box("pointer", twice, 1s);
    auto owner = gb::black_box(
        "owner",
        [scale = std::make_unique<double>(10)](gb::Step step, double a, const std::string& b) {
            return fmt::format("{} {} {}", step.end, a * *scale, b);
        },
        1s);
    std::string seen;
    auto sink =
        gb::black_box("sink", std::function{[&](const std::string& text) { seen = text; }}, 1s);
    gb::Console console{
        gb::Options{.secure_distance = 5s}, gb::connect(count.output(), pointer.input()),
        gb::connect(pointer.output(), owner.input<0>()), gb::connect(owner.output(), sink.input())};
    owner.input<1>().set("m");
    CHECK(owner.input<1>().name() == "input1");
    console.run_until(5s);
    CHECK(seen == "4 s 40 m");
    count.set_step_size(2s);
    console.run_until(7s);
    CHECK(count.output().get() == 6);
}

TEST_CASE("ports carry Eigen vectors and structs") {
    struct Fix {
        std::string source;
        double range = 0;
    };
    struct Mover {
        Eigen::Matrix2d turn = 2 * Eigen::Matrix2d::Identity();
        gb::Input<Vector2d> velocity;
        Eigen::VectorXd scratch;
        gb::Output<Vector2d> position;
        void step(gb::Step step) { position += turn * *velocity * step.seconds(); }
    };
    auto scale = gb::black_box("scale", [](const Vector2d& v) { return 0.5 * v; }, 1s);
    auto mover = gb::white_box("mover", Mover{}, 1s);
    auto radar = gb::black_box(
        "radar", [](const Eigen::Ref<const Vector2d>& x) { return Fix{"radar", x.norm()}; }, 1s);
    gb::Console console{gb::connect(scale.output(), mover.port(&Mover::velocity)),
                        gb::connect(mover.port(&Mover::position), radar.input())};
    CHECK(mover.port(&Mover::position).name() == "position");
    CHECK_THROWS_WITH(scale.input().set({1, std::nan("")}), contains("NaN"));
    scale.input().set({3, 4});
    console.run_until(4s);
    CHECK(mover.port(&Mover::position).get() == Vector2d{9, 12});
    CHECK(radar.output().get().range == 10);
    CHECK(radar.output().get().source == "radar");
}

TEST_CASE("an ODE coupled to a black box follows its closed form") {
    auto spring = gb::white_box("spring",
                                gb::ode([](double /*t*/, const Vector2d& x,
                                           double force) { return Vector2d{x[1], force - x[0]}; },
                                        Vector2d::Zero(), 0.0),
                                10ms);
    auto load = gb::black_box("load", [](gb::Step step) { return step.end < 2s ? 1.0 : 0.0; }, 1s);
    load.output().set(1);
    gb::Console console{GENERATE(from_range(all_strategies())),
                        gb::connect(load.output(), spring.input())};
    console.run_until(5s);
    CHECK(spring.output().get()[0] == Approx(std::cos(3.0) - std::cos(5.0)).epsilon(1e-8));
}

}  // namespace
