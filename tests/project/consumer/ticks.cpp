#include <greybox/core/time.hpp>

#if !__has_include(<Eigen/Core>)
#error The target must bring Eigen with it.
#endif

int main() {
    const auto time = greybox::Time::from_seconds(1.5);
    fmt::print("{} is {} ticks\n", time, time.ticks());
}
