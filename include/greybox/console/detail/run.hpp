#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include <greybox/console/detail/pacer.hpp>
#include <greybox/console/detail/taps.hpp>
#include <greybox/console/status.hpp>
#include <greybox/proxy/detail/driver.hpp>
#include <greybox/schedule/detail/scheduler.hpp>

namespace greybox::detail {

/// Takes the scheduler from one instant that somebody wants to see to the next.
class Run final : public Driver {
public:
    using OnProgress = std::function<void(const Progress&)>;

    Run(Options options, Drain drain_known, std::unique_ptr<Escort> escort = nullptr)
        : scheduler_(std::move(options), drain_known, std::move(escort)) {}
    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;

    ~Run() override {
        try {
            if (status_ != Status::failed) scheduler_.rewind_all();
        } catch (
            ...) {  // NOLINT(bugprone-empty-catch): a model that cannot be restored stays ahead
        }
        for (const auto& tap : taps_) tap->leave();
        for (const auto& node : scheduler_.nodes()) {
            node->info->driver = nullptr;
            node->info->left_at = time();
        }
    }

    /// The node of a model, which joins the run if it is not yet in it.
    template <class Box>
    Node& join(const std::shared_ptr<Box>& box, std::uint8_t type) {
        if (box->driver == this) return scheduler_.node(box->place);
        require_host("add a model");
        if (box->driver != nullptr || box->has_run) {
            box->fail_here(
                "it belongs to another console, or has already run or been sent an "
                "event; make a new proxy");
        }
        if (names_.contains(box->name)) box->fail_here("another model has the same name");
        Node& node = scheduler_.add(box, type);
        names_.insert(box->name);
        box->driver = this;
        box->place = node.place;
        return node;
    }

    [[nodiscard]] Target find(const BoxBase& box, std::uint32_t port) const {
        if (box.driver != this) box.fail_at(port, "the model is not in this console; add it first");
        return {&scheduler_.node(box.place), port};
    }

    void connect(Target from, Target to, const Conversion& convert) {
        require_host("connect ports");
        scheduler_.connect(from, to, convert);
    }

    void add_tap(std::unique_ptr<Tap> tap) {
        require_host("observe");
        taps_.push_back(std::move(tap));
    }

    /// The tracer must be one of the taps.
    void trace(Tracer& tracer, Drain its_loop) {
        require_host("start a report");
        if (!scheduler_.trace(tracer, its_loop)) fail("the console has a report already");
    }

    void listen(Target from, Node& listener) { scheduler_.listen(from, listener); }
    void set_pace(double speed) { pacer_.set_speed(speed); }
    void on_progress(OnProgress callback) {
        progress_ = callback ? std::make_shared<OnProgress>(std::move(callback)) : nullptr;
    }

    [[nodiscard]] Nodes nodes() const { return scheduler_.nodes(); }
    [[nodiscard]] const Options& options() const { return scheduler_.options(); }
    [[nodiscard]] Time goal() const { return goal_; }
    [[nodiscard]] Time stop_time() const { return scheduler_.options().stop_time; }
    [[nodiscard]] Time time() const override { return scheduler_.now(); }

    [[nodiscard]] bool host_has_turn() const override { return !driving_ || showing_; }

    [[nodiscard]] Status status() const {
        return status_ == Status::ready && paused_.load() ? Status::paused : status_;
    }

    void start() override {
        drive([&] { settle(time()); });
    }

    void run_until(Time end) override {
        require_idle();
        if (end < time()) fail("the console is at {}, and cannot run back to {}", time(), end);
        goal_ = std::min(end, stop_time());
        if (paused_.load()) return;
        drive([&] { run_to_goal(); });
    }

    bool step() {
        const Time before = time();
        drive([&] {
            settle(before);
            if (before >= stop_time() || stopping_) return;
            scheduler_.set_horizon(stop_time(), before);
            const Time next = next_instant(stop_time());
            if (next != never) settle(next);
        });
        pacer_.restart();
        return time() > before;
    }

    void pause() override {
        paused_.store(true);
        scheduler_.interrupt();
    }

    void resume() override {
        paused_.store(false);
        pacer_.restart();
        if (!driving_ && goal_ > time()) run_until(goal_);
    }

    void stop() override {
        if (status_ != Status::ready) return;
        stopping_ = true;
        if (driving_) {
            scheduler_.interrupt();
        } else {
            shut_down();
        }
    }

    const void* read(std::uint32_t place, std::uint32_t port) override {
        return scheduler_.node(place).links[port].signal->value_at(time());
    }

    void write(std::uint32_t place, std::uint32_t port, const void* value) override {
        require_host("set an input");
        Node& node = scheduler_.node(place);
        if (node.links[port].signal == nullptr) prepare();
        scheduler_.write(node, port, value);
    }

    const void* committed_model(std::uint32_t place) override {
        return scheduler_.committed_model(scheduler_.node(place));
    }

    void rewind(std::uint32_t place) override { scheduler_.rewind(scheduler_.node(place)); }

    void change_state(std::uint32_t place, const std::function<void()>& change) override {
        require_host("set a state");
        Node& node = scheduler_.node(place);
        if (!scheduler_.started(node)) {
            scheduler_.change_before_start(node, change);
            return;
        }
        prepare();
        std::exception_ptr thrown;
        restamped_ = true;
        fatal([&] { thrown = scheduler_.intervene(node, change); });
        if (thrown) std::rethrow_exception(thrown);
    }

    void set_step(std::uint32_t place, Period step) override {
        require_host("change a step size");
        Node& node = scheduler_.node(place);
        if (!scheduler_.started(node)) {
            node.info->period = step;
            return;
        }
        prepare();
        restamped_ = true;
        fatal([&] { scheduler_.set_step(node, step); });
    }

private:
    void require_host(const char* action) const {
        if (status_ == Status::stopped) fail("cannot {}: the console is stopped", action);
        if (status_ == Status::failed) fail("cannot {}: the run has failed", action);
        if (driving_ && !showing_) fail("cannot {} from inside a model; use its ports", action);
    }

    void require_idle() const {
        if (driving_) fail("cannot run the console from inside its own run");
        require_host("run");
    }

    /// A model may be left half way by what `action` throws, so the run cannot go on.
    template <class Action>
    void fatal(Action&& action) {
        try {
            action();
        } catch (...) {
            status_ = Status::failed;
            driving_ = false;
            showing_ = false;
            for (const auto& tap : taps_) {
                try {
                    tap->failed(std::current_exception());
                } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the first error is told
                }
            }
            throw;
        }
    }

    void prepare() {
        scheduler_.check();
        fatal([&] { scheduler_.prepare(); });
    }

    template <class Action>
    void drive(Action&& action) {
        require_idle();
        prepare();
        driving_ = true;
        fatal([&] {
            try {
                action();
            } catch (const EndOfRun&) {
                stopping_ = true;
                show(time());
            }
            for (const auto& tap : taps_) tap->flush();
        });
        driving_ = false;
        if (stopping_) shut_down();
    }

    void shut_down() {
        fatal([&] {
            scheduler_.stop();
            for (const auto& tap : taps_) tap->close();
        });
        status_ = Status::stopped;
    }

    /// The next time on the grid of any tap.
    [[nodiscard]] Time next_wanted() const {
        Time next = never;
        for (const auto& tap : taps_) next = std::min(next, tap->next().value_or(never));
        return next;
    }

    /// The next instant of any model or tap, and at the latest `end`. With no end in sight, a
    /// recorder's grid alone would fill the disk, so that is `never`.
    Time next_instant(Time end) {
        const Time next = std::min(end, scheduler_.instant_after(time()));
        const auto keeps_running = [](const auto& tap) { return tap->keeps_running(); };
        if (next == never && std::none_of(taps_.begin(), taps_.end(), keeps_running)) {
            scheduler_.unopen();
            return never;
        }
        return std::min(next, next_wanted());
    }

    [[nodiscard]] bool unsettled() const { return restamped_ || scheduler_.unsettled(); }

    [[nodiscard]] bool watched() const {
        return pacer_.active() || goal_ == never ||
               std::any_of(taps_.begin(), taps_.end(),
                           [](const auto& tap) { return !tap->next(); });
    }

    /// Lets the host act. It may catch an error that has failed the run, which still ends there.
    template <class Callback>
    void call_back(Callback&& callback) {
        showing_ = true;
        callback();
        require_host("go on");
        showing_ = false;
    }

    /// Goes to an instant whatever comes up, and shows it until the host has nothing to add.
    void settle(Time instant) {
        const std::uint32_t most_turns = scheduler_.options().max_rounds;
        for (std::uint32_t turn = 0; turn == 0 || unsettled(); ++turn) {
            if (turn > most_turns) fail("a zero-time loop through an observer at {}", instant);
            scheduler_.check();
            scheduler_.prepare();
            while (!scheduler_.advance(instant)) {
            }
            restamped_ = false;
            show(instant);
        }
    }

    void show(Time instant) {
        // An observer may add another.
        // NOLINTNEXTLINE(modernize-loop-convert)
        for (std::size_t i = 0; i < taps_.size(); ++i) call_back([&] { taps_[i]->show(instant); });
    }

    void run_to_goal() {
        constexpr int reports = 100;
        const Time start = time();
        const Time stride =
            goal_ == never
                ? never
                : std::max(Time::from_ticks((goal_ - start).ticks() / reports), one_tick);
        Time report = start;
        settle(start);
        while (time() < goal_ && !paused_.load() && !stopping_) {
            Time next = std::min(goal_, next_wanted());
            if (progress_) {
                if (report <= time()) report = goal_ - time() <= stride ? goal_ : time() + stride;
                next = std::min(next, report);
            }
            if (watched()) {
                scheduler_.set_horizon(goal_, time());
                const Time instant = next_instant(goal_);
                if (instant == never) return;
                next = std::min(next, instant);
                if (pacer_.active()) next = pacer_.wait(time(), next, paused_);
            } else {
                next = stride_to(next);
            }
            settle(next);
            if (progress_ && next == report) {
                const auto callback = progress_;  // It may replace itself.
                call_back([&] { (*callback)({start, next, goal_}); });
                if (unsettled()) settle(next);
            }
        }
    }

    /// Runs freely towards `end`. At a pause or a stop, gives the first instant at which it can
    /// stand.
    Time stride_to(Time end) {
        scheduler_.set_horizon(goal_, end);
        while (!scheduler_.advance(end)) {
            if (!paused_.load() && !stopping_) continue;
            const Time reached = scheduler_.point_of_no_return();
            if (reached >= end) continue;
            scheduler_.set_horizon(goal_, reached);
            return std::min(end, scheduler_.instant_after(reached));
        }
        return end;
    }

    Scheduler scheduler_;
    std::vector<std::unique_ptr<Tap>> taps_;
    std::unordered_set<std::string> names_;
    Pacer pacer_;
    std::shared_ptr<OnProgress> progress_;
    Time goal_;
    Status status_ = Status::ready;
    std::atomic<bool> paused_ = false;
    std::atomic<bool> stopping_ = false;  // a model may set it, on any thread
    bool driving_ = false;
    bool showing_ = false;
    bool restamped_ = false;  // the host has stamped outputs since the taps were last shown
};

}  // namespace greybox::detail
