#pragma once

// Child processes that cannot outlive this one, and a NATS server of its own. Linux only.
// A source that starts the server must declare the package nats-server.

#include <chrono>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace support {

/// It is killed when this is destroyed, or when the thread that made it ends in any way.
class Child {
public:
    /// Its output and its errors go to a file with no name, which `output` reads.
    explicit Child(std::vector<std::string> command) : log_(std::tmpfile(), &std::fclose) {
        if (!log_) throw std::runtime_error("cannot make a temporary file");
        std::vector<char*> words(command.size() + 1);
        for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
        const int log = fileno(log_.get());
        const pid_t parent = getpid();
        id_ = fork();
        if (id_ < 0) throw std::runtime_error("cannot start " + command[0]);
        if (id_ > 0) return;
        // Ctrl-C is for the parent alone, which needs its children until its files are whole.
        setpgid(0, 0);
        // The parent may have died before the next call.
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
            dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0) {
            execvp(words[0], words.data());
        }
        _exit(127);
    }

    Child(Child&& other) noexcept
        : log_(std::move(other.log_)), id_(std::exchange(other.id_, 0)), status_(other.status_) {}
    Child& operator=(Child&&) = delete;

    ~Child() {
        signal(SIGKILL);
        if (id_ > 0) waitpid(id_, nullptr, 0);
    }

    /// After SIGSTOP it waits until all the child's threads have stopped.
    void signal(int number) const {
        if (id_ <= 0 || kill(id_, number) != 0 || number != SIGSTOP) return;
        siginfo_t info{};
        waitid(P_PID, static_cast<id_t>(id_), &info, WSTOPPED | WEXITED | WNOWAIT);
    }

    /// Whether it ends within this time.
    bool wait(std::chrono::milliseconds time) {
        for (const auto end = std::chrono::steady_clock::now() + time; id_ > 0;) {
            if (waitpid(id_, &status_, WNOHANG) != 0) {
                id_ = 0;
            } else if (std::chrono::steady_clock::now() >= end) {
                return false;
            } else {
                std::this_thread::sleep_for(std::chrono::milliseconds{2});
            }
        }
        return true;
    }

    [[nodiscard]] bool succeeded() const { return id_ == 0 && status_ == 0; }

    /// The end of what it has written.
    [[nodiscard]] std::string output() const {
        constexpr off_t most = 1 << 16;
        const int log = fileno(log_.get());
        const off_t size = lseek(log, 0, SEEK_CUR);
        std::string text(most, '\0');
        const ssize_t got = pread(log, text.data(), most, size > most ? size - most : 0);
        text.resize(got > 0 ? static_cast<std::size_t>(got) : 0);
        return text;
    }

private:
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> log_;
    pid_t id_ = 0;
    int status_ = 0;
};

inline std::string this_program() {
    return std::filesystem::read_symlink("/proc/self/exe").string();
}

/// On loopback only, at a port that the system picks.
class NatsServer : public Child {
public:
    explicit NatsServer(std::vector<std::string> options = {})
        : Child(command(std::move(options))) {
        constexpr std::string_view before = "Listening for client connections on ";
        for (int tries = 0; tries < 6000 && !wait(std::chrono::milliseconds{5}); ++tries) {
            const std::string log = output();
            const auto line = log.find(before);
            if (line == log.npos || log.find("Server is ready") == log.npos) continue;
            const auto start = line + before.size();
            address_ = log.substr(start, log.find('\n', start) - start);
            return;
        }
        throw std::runtime_error("cannot start nats-server; is it installed? " + output());
    }

    [[nodiscard]] const std::string& address() const { return address_; }
    [[nodiscard]] std::string url() const { return "nats://" + address_; }

private:
    static std::vector<std::string> command(std::vector<std::string> options) {
        // Debian puts it where only root's PATH looks.
        const char* const usual = "/usr/sbin/nats-server";
        const char* const program = access(usual, X_OK) == 0 ? usual : "nats-server";
        options.insert(options.begin(), {program, "-a", "127.0.0.1", "-p", "-1"});
        return options;
    }

    std::string address_;
};

}  // namespace support
