#pragma once

// An FMU may crash, or never return. So the work is done in a child process, and its parent
// removes the temporary files however that ends.

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <concepts>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <string>
#include <system_error>

#include <fmt/format.h>

#include <greybox/core/error.hpp>

#include "interruption.hpp"

namespace support {

inline std::string make_temporary_folder() {
    const char* chosen = std::getenv("TMPDIR");
    const std::string parent = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
    std::string folder = std::filesystem::absolute(parent) / "greybox-XXXXXX";
    if (::mkdtemp(folder.data()) == nullptr) {
        throw greybox::Error(fmt::format("{}: cannot make a temporary folder ({}); set TMPDIR",
                                         parent, std::strerror(errno)));
    }
    return folder;
}

/// Gives the wait status. The signals, of which SIGCHLD is one, must be blocked.
inline int wait_and_pass_on(pid_t child, const sigset_t& signals) {
    int status = 0;
    while (::waitpid(child, &status, WNOHANG) == 0) {
        int received = SIGCHLD;
        ::sigwait(&signals, &received);
        if (received != SIGCHLD) ::kill(child, received);
    }
    return status;
}

/// Exits with the status that `work` gives, or dies of the signal that interrupted it. A crash is
/// an error.
template <std::invocable Work>
[[noreturn]] void supervise(Work work) {
    sigset_t signals, before;
    sigemptyset(&signals);
    for (const int one : {SIGCHLD, SIGQUIT, SIGPIPE}) sigaddset(&signals, one);
    for (const int one : interruptions) sigaddset(&signals, one);
    std::signal(SIGCHLD, SIG_DFL);
    ::sigprocmask(SIG_BLOCK, &signals, &before);

    const std::string folder = make_temporary_folder();
    const pid_t child = ::fork();
    if (child == 0) {
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
        ::sigprocmask(SIG_SETMASK, &before, nullptr);
        ::setenv("TMPDIR", folder.c_str(), 1);
        std::exit(work());
    }
    const int cause = errno;
    const int status = child > 0 ? wait_and_pass_on(child, signals) : 0;
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
    ::sigprocmask(SIG_SETMASK, &before, nullptr);

    if (child < 0) throw std::system_error(cause, std::generic_category(), "cannot fork");
    if (WIFEXITED(status)) std::exit(WEXITSTATUS(status));
    if (sigismember(&signals, WTERMSIG(status)) == 1) die_of(WTERMSIG(status));
    throw greybox::Error(fmt::format("the process that ran the FMU's code has died: {}",
                                     ::strsignal(WTERMSIG(status))));
}

}  // namespace support
