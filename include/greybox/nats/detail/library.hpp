#pragma once

// Keeps nats.c from changing the host's process.

#include <array>
#include <csignal>
#include <cstdlib>

#include <nats/nats.h>
#include <pthread.h>

namespace greybox::nats::detail {

/// OpenSSL's write to a closed socket raises SIGPIPE, which by default ends the process. While this
/// lives, the signal is held back in this thread, and for good in the threads that it starts.
class NoSigpipe {
public:
    NoSigpipe() {
        sigemptyset(&pipe_);
        sigaddset(&pipe_, SIGPIPE);
        pthread_sigmask(SIG_BLOCK, &pipe_, &before_);
    }

    NoSigpipe(const NoSigpipe&) = delete;
    NoSigpipe& operator=(const NoSigpipe&) = delete;

    ~NoSigpipe() {
        if (sigismember(&before_, SIGPIPE) == 1) return;
        const timespec at_once{};
        sigtimedwait(&pipe_, nullptr, &at_once);
        pthread_sigmask(SIG_SETMASK, &before_, nullptr);
    }

private:
    sigset_t pipe_{};
    sigset_t before_{};
};

/// As it starts, nats.c has the whole process ignore SIGPIPE and seeds `rand`. Both are undone.
inline natsStatus open_library() {
    static const natsStatus status = [] {
        struct sigaction action{};
        sigaction(SIGPIPE, nullptr, &action);
        alignas(int) std::array<char, 128> scratch{};
        char* const generator = initstate(1, scratch.data(), scratch.size());
        const natsStatus opened = nats_Open(-1);
        setstate(generator);
        sigaction(SIGPIPE, &action, nullptr);
        return opened;
    }();
    return status;
}

template <auto Destroy>
struct Deleter {
    void operator()(auto* object) const {
        const NoSigpipe guard;
        Destroy(object);
    }
};

}  // namespace greybox::nats::detail
