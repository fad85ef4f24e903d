#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <limits>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/devs/parts/detail/time_average.hpp>
#include <greybox/devs/parts/signal.hpp>
#include <greybox/devs/ports.hpp>

namespace greybox::devs {

struct QueueOptions {
    /// How many jobs may wait. A job that can leave at once takes no room.
    std::size_t capacity = std::numeric_limits<std::size_t>::max();

    /// How many jobs may leave before the first `ready`.
    std::size_t ready = 1;
};

/// First in, first out. Each `ready` lets one job leave, now or when one comes.
template <std::copyable Job>
class Queue {
public:
    In<Job> in;
    In<Signal> ready;
    Out<Job> out;
    Out<Job> dropped;  ///< The jobs that found it full.

    Queue() = default;
    explicit Queue(QueueOptions options) : capacity_(options.capacity), permits_(options.ready) {}

    /// The jobs that wait.
    [[nodiscard]] std::size_t length() const { return jobs_.size() - leaving(); }

    /// The length, weighted by time from the start to `now`.
    [[nodiscard]] double mean_length(Time now) const { return length_.until(now); }

    [[nodiscard]] std::uint64_t drops() const { return drops_; }

    void ports(auto& visit) {
        visit("in", in);
        visit("ready", ready);
        visit("out", out);
        visit("dropped", dropped);
    }

    void start(Time now) { length_.start(now); }

    [[nodiscard]] Time time_advance() const {
        return leaving() > 0 || !refused_.empty() ? Time{} : never;
    }

    void output() const {
        for (std::size_t i = 0; i < leaving(); ++i) out.send(jobs_[i]);
        for (const Job& job : refused_) dropped.send(job);
    }

    void internal() {
        for (; leaving() > 0; --permits_) jobs_.pop_front();
        refused_.clear();
    }

    void external(Time /*elapsed*/, Time now) {
        // First, so that a job can take the room that is made in the same round.
        permits_ += std::min(ready.size(), std::numeric_limits<std::size_t>::max() - permits_);
        for (const Job& job : in) {
            if (jobs_.size() < permits_ || length() < capacity_) {
                jobs_.push_back(job);
            } else {
                refused_.push_back(job);
                ++drops_;
            }
        }
        length_.set(now, length());
    }

private:
    [[nodiscard]] std::size_t leaving() const { return std::min(permits_, jobs_.size()); }

    std::size_t capacity_ = QueueOptions{}.capacity;
    std::size_t permits_ = QueueOptions{}.ready;
    std::deque<Job> jobs_;
    std::vector<Job> refused_;
    std::uint64_t drops_ = 0;
    detail::TimeAverage length_;
};

}  // namespace greybox::devs
