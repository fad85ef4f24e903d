// error: write `void couple(devs::Couplings& connect)`
#include <greybox/devs/simulator.hpp>

namespace devs = greybox::devs;

struct Top {
    void couple(devs::Couplings connect);
};

devs::Simulator simulator{Top{}};
