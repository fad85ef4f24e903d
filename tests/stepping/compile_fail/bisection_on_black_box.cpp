// error: this step control needs rollback; a black box takes `predictive`
#include <greybox/proxy/black_box.hpp>
#include <greybox/stepping/bisection.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

struct Ramp {
    double x = -1;
    void step(gb::Step step) { x += step.seconds(); }
};

auto box = gb::black_box("ramp", Ramp{}, 1s, gb::bisection(gb::watch("x", &Ramp::x)));
