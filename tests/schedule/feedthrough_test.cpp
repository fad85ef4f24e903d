#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include <greybox/greybox.hpp>
#include <support/allocations.hpp>
#include <support/catch.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;
using gb::Step;
using gb::Time;
using support::contains;

namespace {

using Map = std::function<double(Time, double)>;

auto white(const std::string& name, const Map& map, gb::Period step = 100ms) {
    return gb::white_box(name, gb::direct(map), step);
}

auto black(const std::string& name, const Map& map) {
    return gb::black_box(name, gb::direct(map), 100ms);
}

Map gain(double factor, double offset = 0) {
    return [=](Time /*now*/, double x) { return factor * x + offset; };
}

gb::Options any_options() {
    return GENERATE(gb::Options{}, gb::Options{.secure_distance = 250ms},
                    gb::Options{gb::Strategy::paper}, gb::Options{gb::Strategy::conservative});
}

/// Two wires side by side, and an output that has a state behind it.
struct Channels {
    std::array<gb::Input<double>, 2> in{0.0, 0.0};
    std::array<gb::Output<double>, 2> out{};
    gb::Output<double> sum{};

    void step(Step /*step*/) { sum += in[0]; }
    void feedthrough(Time /*now*/) {
        out[0] = in[0] + 1;
        out[1] = in[1] * 2;
    }
    void dependencies(auto& depends) {
        depends(out[0], in[0]);
        depends(out[1], in[1]);
    }
};

}  // namespace

TEST_CASE("feedthrough follows the dependencies, not the composition") {
    const auto last = white("last", gain(3));
    const auto middle = black("middle", gain(1, 1));
    const auto first = white("first", [](Time now, double x) { return x + now.seconds(); });
    first.input().set(10);
    gb::Console console{any_options(), gb::connect(middle.output(), last.input()),
                        gb::connect(first.output(), middle.input())};
    int seen = 0;
    console.observe(last.output(), [&](Time now, double value) {
        if (now < 1s) CHECK(value == 3 * (10 + now.seconds() + 1));
        ++seen;
    });
    console.run_until(1s);
    CHECK(seen == 11);

    first.input().set(20);
    console.run_until(1s);
    CHECK(last.output().get() == 3 * 22);
}

TEST_CASE("a linear loop is solved at each instant, whatever its gain") {
    const double factor = GENERATE(0.5, -1.0, 0.999, -40.0, 7.0);
    int calls = 0;
    const auto sum =
        white("sum", [&](Time now, double x) { return ++calls, x + 1 + now.seconds(); });
    const auto back = white("back", gain(factor));
    gb::Console console{any_options(), gb::connect(sum.output(), back.input()),
                        gb::connect(back.output(), sum.input())};
    console.every(100ms, [&](Time now) {
        CHECK(sum.output().get() == Approx((1 + now.seconds()) / (1 - factor)).epsilon(1e-9));
    });
    console.run_until(1s);
    CHECK(calls <= 1 + 11 * 4);
}

TEST_CASE("a nonlinear loop converges faster than by plain iteration, and allocates nothing") {
    int calls = 0;
    const auto self = white(
        "self", [&](Time now, double x) { return ++calls, std::cos(x) + std::sin(now.seconds()); });
    gb::Console console{gb::connect(self.output(), self.input())};
    console.start();
    CHECK(self.output().get() == Approx(0.7390851332151607).epsilon(1e-9));
    CHECK(calls <= 9);  // plain iteration needs 58

    console.run_until(1s);
    const auto before = support::allocations();
    console.run_until(100s);
    CHECK(support::allocations() == before);
    const double x = self.output().get();
    CHECK(x == Approx(std::cos(x) + std::sin(100.0)).margin(1e-9));
}

TEST_CASE("a loop carries vectors") {
    using Pair = std::array<double, 2>;
    const auto map = gb::white_box("map", gb::direct([](const Pair& x) {
                                       return Pair{2 * x[0] + 3 * x[1] - 7, x[0] - 4 * x[1] + 9};
                                   }),
                                   1s);
    gb::Console console{gb::connect(map.output(), map.input())};
    console.start();
    CHECK(map.output().get()[0] == Approx(1));
    CHECK(map.output().get()[1] == Approx(2));
}

TEST_CASE("a member of a loop that is in the middle of its step holds its output") {
    const auto fast = white("fast", [](Time now, double x) { return x + now.seconds(); }, 500ms);
    const auto slow = white("slow", gain(0.5), 1s);
    gb::Console console{gb::connect(fast.output(), slow.input()),
                        gb::connect(slow.output(), fast.input())};
    console.run_until(1500ms);
    CHECK(slow.output().get() == Approx(1));
    CHECK(fast.output().get() == Approx(2.5));
}

TEST_CASE("a loop with no solution names its members and the way out") {
    const auto a = white("a", [](Time now, double x) { return now < 300ms ? 0 : x * x + 1; });
    const auto b = white("b", gain(1));
    const auto listener = white("listener", gain(1));
    gb::Console console{any_options(), gb::connect(a.output(), b.input()),
                        gb::connect(b.output(), a.input()),
                        gb::connect(b.output(), listener.input())};
    CHECK_THROWS_WITH(console.run_until(1s),
                      contains("at 0.3 s") && contains("does not converge") && contains("'a'") &&
                          contains("'b'") && !contains("listener") && contains("in step()"));
}

TEST_CASE("a loop through a black box is refused before anything runs") {
    int calls = 0;
    const auto a = white("a", gain(0.5));
    const auto vendor = black("vendor", [&](Time /*now*/, double x) { return ++calls, x; });
    gb::Console console{gb::connect(a.output(), vendor.input()),
                        gb::connect(vendor.output(), a.input())};
    CHECK_THROWS_WITH(console.run_until(1s), contains("model 'vendor', port 'output'") &&
                                                 contains("'a'") && contains("black box") &&
                                                 contains("in step()"));
    CHECK(calls == 0);
}

TEST_CASE("declared dependencies tell a true loop from a false one") {
    const auto box = gb::black_box("box", Channels{}, 100ms);
    const auto tenfold = white("tenfold", gain(10));
    const auto half = white("half", gain(0.5, 2));
    gb::Console console{any_options(), gb::connect(box.port(&Channels::out, 0), tenfold.input()),
                        gb::connect(tenfold.output(), box.port(&Channels::in, 1)),
                        gb::connect(box.port(&Channels::sum), half.input()),
                        gb::connect(half.output(), box.port(&Channels::in, 0))};
    console.run_until(200ms);
    // The sum is 0, 2 and 5, so the first input ends at 4.5.
    CHECK(box.port(&Channels::sum).get() == 5);
    CHECK(box.port(&Channels::out, 1).get() == 2 * 10 * (4.5 + 1));
}

TEST_CASE("what goes wrong in a loop is laid at the right member's door") {
    const auto a = white("a", gain(0.5));
    const auto b = white("b", [](Time now, double x) { return now < 200ms ? x : std::nan(""); });
    gb::Console console{gb::connect(a.output(), b.input()), gb::connect(b.output(), a.input())};
    CHECK_THROWS_WITH(console.run_until(1s),
                      contains("model 'b', port 'output', at 0.2 s") && contains("NaN"));
}
