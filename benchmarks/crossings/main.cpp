// What each step control costs in steps, rollbacks and wall time, and how right its times are.
#include <stdexcept>
#include <string_view>

#include "examples/support/program.hpp"
#include "run.hpp"

int main(int argc, char** argv) {
    return support::run_program("crossings", [&] {
        const bool small = argc == 2 && std::string_view{argv[1]} == "--small";
        if (argc > 1 && !small) throw std::runtime_error("the only argument is --small");
        crossings::report_counts(small ? 100 : 1000);
        crossings::report_wall_time(small ? 10 : 1000, small ? 1 : 15);
        crossings::report_accuracy(small ? 20 : 1000);
    });
}
