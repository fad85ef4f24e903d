// error: wrong type
#include <greybox/devs/couplings.hpp>

namespace devs = greybox::devs;

void couple(devs::Couplings& connect, devs::Out<int>& from, devs::In<double>& to) {
    connect(from, to);
}
