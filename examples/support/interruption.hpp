#pragma once

// Ctrl-C, and the signals like it. The library handles none, so that is left to the program.

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstddef>

namespace support {

inline constexpr std::array interruptions{SIGINT, SIGTERM, SIGHUP};

/// The signal that has asked the program to end, or zero.
inline std::atomic<int> interruption = 0;

/// Thrown once the files are whole. `run_program` then ends the program by its signal.
struct Interrupted {};

/// Dying of the signal, and not exiting, tells a shell to end its loop or script too.
[[noreturn]] inline void die_of(int signal) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    _exit(128 + signal);
}

/// While it lives, an interruption is only noted. If the program does not `acknowledge` it within
/// three seconds, a model is taken to hang, and the program dies as it would have.
class Deferral {
public:
    Deferral() {
        for (std::size_t i = 0; i < interruptions.size(); ++i) {
            sigaction(interruptions[i], nullptr, &before_[i]);
            if (before_[i].sa_handler != SIG_IGN) handle(interruptions[i], note);  // as by nohup
        }
    }

    Deferral(const Deferral&) = delete;
    Deferral& operator=(const Deferral&) = delete;

    ~Deferral() {
        // A second Ctrl-C must not cut short the closing of files.
        if (acknowledge()) return;
        for (std::size_t i = 0; i < interruptions.size(); ++i)
            sigaction(interruptions[i], &before_[i], nullptr);
    }

    /// Whether there was one.
    static bool acknowledge() {
        if (interruption == 0) return false;
        std::signal(SIGALRM, SIG_IGN);
        return true;
    }

private:
    static void handle(int signal, void (*handler)(int)) {
        struct sigaction action{};
        action.sa_handler = handler;
        action.sa_flags = SA_RESTART;
        sigaction(signal, &action, nullptr);
    }

    static void note(int signal) {
        constexpr unsigned patience_s = 3;
        if (interruption != 0) return;
        handle(SIGALRM, [](int) { die_of(interruption); });
        interruption = signal;
        alarm(patience_s);
    }

    std::array<struct sigaction, interruptions.size()> before_{};
};

}  // namespace support
