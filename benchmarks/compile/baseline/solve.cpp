// The least that a user of Eigen and fmt compiles. SOLVER is the decomposition.
#include <Eigen/Dense>

#include <fmt/format.h>

#ifndef SOLVER
#define SOLVER partialPivLu
#endif

int main() {
    const Eigen::Matrix3d a{{2, 1, 0}, {1, 3, 1}, {0, 1, 4}};
    const Eigen::Vector3d x = a.SOLVER().solve(Eigen::Vector3d{3, 5, 5});
    fmt::print("{} {} {}\n", x[0], x[1], x[2]);
}
