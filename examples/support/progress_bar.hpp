#pragma once

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>

#include <fmt/format.h>

namespace support {

/// One line on standard error, if that is a terminal. It is wiped at the end.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() { clear(); }

    /// Not in the first half second, and then five times a second.
    [[nodiscard]] bool due() const { return terminal_ && Clock::now() >= next_; }

    void show(double fraction, std::string_view detail) {
        if (!terminal_) return;
        next_ = Clock::now() + std::chrono::milliseconds(200);
        constexpr std::size_t cells = 30;
        fraction = std::clamp(fraction, 0.0, 1.0);
        const std::string done(static_cast<std::size_t>(fraction * cells), '#');
        std::string line = fmt::format("[{:-<{}}] {:3}%  {}", done, cells,
                                       static_cast<int>(100 * fraction), detail);
        // A line that wraps could not be written over.
        winsize size{};
        const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1;
        line.resize(
            std::min(std::max(line.size(), shown_), std::size_t{known ? size.ws_col - 1U : 79U}),
            ' ');
        shown_ = line.size();
        std::fprintf(stderr, "\r%s", line.c_str());
    }

    void clear() {
        if (shown_ != 0) std::fprintf(stderr, "\r%*s\r", static_cast<int>(shown_), "");
        shown_ = 0;
    }

private:
    using Clock = std::chrono::steady_clock;

    bool terminal_ = isatty(STDERR_FILENO) != 0;
    Clock::time_point next_ = Clock::now() + std::chrono::milliseconds(500);
    std::size_t shown_ = 0;
};

}  // namespace support
