// error: a black box has no state port
#include <greybox/proxy/black_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

auto state = gb::black_box("box", [] { return 1; }, 1s).state();
