// error: wrong kind
#include <greybox/console/connect.hpp>
#include <greybox/proxy/black_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

struct Mixed {
    gb::Input<int> input;
    gb::EventOutput<int> output;
    void step(gb::Step) {}
};

auto box = gb::black_box("box", Mixed{}, 1s);
auto wire = gb::connect(box.output(), box.input());
