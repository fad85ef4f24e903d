// error: wrong direction
#include <greybox/devs/couplings.hpp>

namespace devs = greybox::devs;

void couple(devs::Couplings& connect, devs::In<int>& from, devs::Out<int>& to) {
    connect(from, to);
}
