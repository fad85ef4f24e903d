// error: write `void external(greybox::Time elapsed)`
#include <greybox/devs/simulator.hpp>

namespace devs = greybox::devs;

struct Sink {
    devs::In<int> in;
    void external(double elapsed);
};

devs::Simulator simulator{Sink{}};
