#pragma once

#include <cstdio>
#include <exception>
#include <stdexcept>

namespace support {

/// Calls `body` and gives the exit status. An exception, or a failure to write to standard output,
/// becomes one line on standard error that starts with the program's name.
template <class Body>
int run_program(const char* name, Body body) {
    try {
        body();
        if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
            throw std::runtime_error("cannot write to standard output");
        }
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", name, error.what());
        return 1;
    }
}

}  // namespace support
