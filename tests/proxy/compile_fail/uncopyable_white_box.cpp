// error: a white box must be copyable
#include <memory>

#include <greybox/proxy/white_box.hpp>

namespace gb = greybox;
using namespace std::chrono_literals;

auto box = gb::white_box("box", [p = std::make_unique<int>()] { return *p; }, 1s);
