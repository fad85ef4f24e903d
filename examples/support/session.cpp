#include "session.hpp"

#include <chrono>
#include <condition_variable>
#include <cstring>
#include <mutex>
#include <optional>
#include <thread>

#include <greybox/report/report.hpp>

#include "interruption.hpp"
#include "progress_bar.hpp"

namespace support {
namespace {

/// Pauses a console from another thread: after an interruption, and for each turn of the bar.
class Pauser {
public:
    Pauser(greybox::Console& console, bool always)
        : thread_([this, &console, always] {
              std::unique_lock lock(mutex_);
              while (!wake_.wait_for(lock, std::chrono::milliseconds(100), [&] { return done_; })) {
                  if (always || interruption != 0) console.pause();
              }
          }) {}

    ~Pauser() {
        {
            const std::lock_guard lock(mutex_);
            done_ = true;
        }
        wake_.notify_one();
        thread_.join();
    }

private:
    std::mutex mutex_;
    std::condition_variable wake_;
    bool done_ = false;
    std::thread thread_;
};

}  // namespace

struct Session::State {
    std::string path;
    greybox::Console* console = nullptr;
    std::optional<greybox::Report> report;
    std::optional<Deferral> deferral;
    ProgressBar bar;
};

Session::Session(greybox::Console& console, const std::string& report) : Session("") {
    state_->path = report;
    state_->console = &console;
    if (!report.empty()) state_->report = greybox::report(console, report);
    state_->deferral.emplace();
}

Session::Session(const std::string& report) : state_(std::make_unique<State>()) {
    state_->path = report;
    if (!report.empty()) state_->report.emplace(report);
}

Session::~Session() = default;

void Session::run_until(greybox::Time end) {
    greybox::Console& console = *state_->console;
    const auto go_on = [&] {
        for (attend(end); console.status() == greybox::Status::paused; attend(end))
            console.resume();
    };
    {
        const Pauser pauser(console, isatty(STDERR_FILENO) != 0);
        console.run_until(end);
        go_on();
    }
    go_on();  // A last pause may have come after the end.
    state_->bar.clear();
}

void Session::attend(greybox::Time end) {
    greybox::Console& console = *state_->console;
    if (Deferral::acknowledge()) {
        if (state_->report) {
            state_->report->note(fmt::format("A signal ended the run at {}: {}.", console.time(),
                                             strsignal(interruption)));
        }
        console.stop();
        finish();
        throw Interrupted{};
    }
    if (!state_->bar.due()) return;
    const double now = console.time().seconds();
    state_->bar.show(now > 0 ? now / end.seconds() : 0,
                     fmt::format("{:.6g} s of {:.6g} s", now, end.seconds()));
}

const greybox::Report* Session::report() const {
    return state_->report ? &*state_->report : nullptr;
}

void Session::plot(std::string_view signal, greybox::Time time, double value) const {
    if (state_->report) state_->report->plot(signal, time, value);
}

void Session::finish() {
    state_->bar.clear();
    if (!state_->report) return;
    // A console that is stopped has written it, but not what was added since.
    state_->report->write();
    fmt::print("report: {}\n", state_->path);
}

void run(greybox::Console& console, greybox::Time end, const std::string& report) {
    Session session{console, report};
    session.run_until(end);
    session.finish();
}

}  // namespace support
