#pragma once

#include <cstdio>
#include <exception>
#include <stdexcept>

#include "interruption.hpp"

namespace support {

/// Calls `body` and gives the exit status. An exception, or a failure to write to standard output,
/// becomes one line on standard error that starts with the program's name. After an interruption,
/// the program dies of its signal.
template <class Body>
int run_program(const char* name, Body body) {
    int status = 1;
    try {
        body();
        if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
            throw std::runtime_error("cannot write to standard output");
        }
        status = 0;
    } catch (const Interrupted&) {
        std::fflush(stdout);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", name, error.what());
    }
    if (interruption != 0) die_of(interruption);
    return status;
}

}  // namespace support
