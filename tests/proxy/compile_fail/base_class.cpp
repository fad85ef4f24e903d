// error: no base class
#include <greybox/proxy/white_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

struct Base {
    gb::Input<int> input;
};

struct Derived : Base {
    gb::Output<int> output;
    void step(gb::Step) {}
};

auto box = gb::white_box("box", Derived{}, 1s);
