// error: wrong type
#include <greybox/console/connect.hpp>
#include <greybox/proxy/black_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

auto box = gb::black_box("box", [](int x) { return 0.5 * x; }, 1s);
auto wire = gb::connect(box.output(), box.input());
