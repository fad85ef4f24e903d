// error: wrong direction
#include <greybox/console/connect.hpp>
#include <greybox/proxy/black_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

auto box = gb::black_box("box", [](int x) { return x; }, 1s);
auto wire = gb::connect(box.input(), box.output());
