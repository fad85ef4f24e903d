// error: parameters are not `auto`
#include <greybox/proxy/black_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

auto box = gb::black_box("box", [](auto x) { return x; }, 1s);
