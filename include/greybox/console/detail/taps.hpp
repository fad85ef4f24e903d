#pragma once

// What looks at a run: each is shown committed instants only.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <utility>

#include <greybox/core/period.hpp>
#include <greybox/schedule/detail/node.hpp>
#include <greybox/schedule/detail/signal.hpp>

namespace greybox::detail {

class Tap {
public:
    Tap() = default;
    Tap(const Tap&) = delete;
    Tap& operator=(const Tap&) = delete;
    virtual ~Tap() = default;

    /// The next time that it must be shown, or nothing if it must be shown every instant.
    [[nodiscard]] virtual std::optional<Time> next() const { return std::nullopt; }

    /// Whether its grid is a reason to go on when no model has anything left to do.
    [[nodiscard]] virtual bool keeps_running() const { return false; }

    /// May be called more than once for one instant.
    virtual void show(Time now) = 0;

    /// The host has control again.
    virtual void flush() {}
    virtual void close() {}

    /// The run has ended with this error.
    virtual void failed(const std::exception_ptr& /*error*/) { flush(); }

    /// The console is about to be destroyed. All its models and taps are still there.
    virtual void leave() noexcept {}
};

/// The points of a grid that starts at time zero, from a given time on.
class Metronome {
public:
    Metronome(Period period, Time from) : period_(period), grid_(Grid::first_from(from, period)) {}

    [[nodiscard]] Time next() const { return grid_.point; }

    /// True once for each point.
    bool beats(Time now) {
        if (now < grid_.point) return false;
        grid_.advance(period_);
        return true;
    }

private:
    Period period_;
    Grid grid_;
};

class PeriodicTap final : public Tap {
public:
    PeriodicTap(Metronome metronome, std::function<void(Time)> callback)
        : metronome_(metronome), callback_(std::move(callback)) {}

    [[nodiscard]] std::optional<Time> next() const override { return metronome_.next(); }
    [[nodiscard]] bool keeps_running() const override { return metronome_.next() != never; }

    void show(Time now) override {
        if (metronome_.beats(now)) callback_(now);
    }

private:
    Metronome metronome_;
    std::function<void(Time)> callback_;
};

template <std::copyable T, std::invocable<Time, const T&> Observer>
class OutputTap final : public Tap {
public:
    OutputTap(const SignalBase& signal, Observer observer)
        : signal_(&signal), observer_(std::move(observer)) {}

    void show(Time now) override {
        const Stamp stamp = signal_->stamp_at(now);
        if (stamp == seen_ || stamp.time != now) return;
        // The observer may set the model's state. That moves the signal's values, so it gets a
        // copy, and stamps the output anew, which is no news to it.
        value_ = *static_cast<const T*>(signal_->value_at(now));
        observer_(now, std::as_const(*value_));
        seen_ = signal_->stamp_at(now);
    }

private:
    const SignalBase* signal_;
    Observer observer_;
    std::optional<T> value_;
    Stamp seen_ = no_stamp;
};

/// Gets events as a model would, and has them revoked as a model would, but never acts.
struct Listener final : Bystander {
    Listener() {
        listener = true;
        fixed_step = true;
        at.last = {before_all, 0};
    }
};

template <std::copyable T, std::invocable<Time, const T&> Observer>
class EventTap final : public Tap {
public:
    explicit EventTap(Observer observer) : observer_(std::move(observer)) {}

    Node& listener() { return listener_; }

    void show(Time now) override {
        Inbox& inbox = listener_.inbox;
        while (inbox.has_unread() && inbox.next().stamp.time <= now) {
            const Delivery delivery = inbox.take();
            observer_(delivery.stamp.time, payload<T>(*delivery.message));
        }
        inbox.forget_read();
    }

private:
    Listener listener_;
    Observer observer_;
};

}  // namespace greybox::detail
