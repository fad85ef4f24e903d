#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/core/random.hpp>
#include <greybox/devs/parts/detail/draw.hpp>
#include <greybox/devs/parts/detail/time_average.hpp>
#include <greybox/devs/parts/signal.hpp>
#include <greybox/devs/ports.hpp>

namespace greybox::devs {

/// Holds one job at a time for its service time. A job that finds it busy waits its turn, so none
/// is lost; a Queue in front limits and measures the waiting.
template <std::copyable Job>
class Server {
public:
    In<Job> in;
    Out<Job> out;
    Out<Signal> ready;  ///< One with each job that leaves.

    explicit Server(Time service) : Server(Random{}, [service](Random&) { return service; }) {
        if (service < Time{}) {
            greybox::detail::fail("a service time must not be negative, but it is {}", service);
        }
    }

    /// `service(random)` or `service(random, job)` is called when a job's service begins.
    template <class F>
        requires detail::Draw<F> || detail::Draw<F, const Job&>
    Server(Random random, F service)
        : random_(random),
          service_([draw = std::move(service)](Random& stream,
                                               [[maybe_unused]] const Job& job) mutable -> Time {
              if constexpr (detail::Draw<F>) {
                  return draw(stream);
              } else {
                  return draw(stream, job);
              }
          }) {}

    /// The job in service and those that wait for it.
    [[nodiscard]] std::size_t length() const { return jobs_.size(); }

    [[nodiscard]] std::uint64_t served() const { return served_; }

    /// The share of the time from the start to `now` in which it was busy.
    [[nodiscard]] double utilisation(Time now) const { return busy_.until(now); }

    void ports(auto& visit) {
        visit("in", in);
        visit("out", out);
        visit("ready", ready);
    }

    void start(Time now) { busy_.start(now); }
    [[nodiscard]] Time time_advance() const { return left_; }

    void output() const {
        out.send(jobs_.front());
        ready.send({});
    }

    void internal(Time now) {
        jobs_.pop_front();
        ++served_;
        begin_service(now);
    }

    void external(Time elapsed, Time now) {
        const bool idle = jobs_.empty();
        for (const Job& job : in) jobs_.push_back(job);
        if (idle) {
            begin_service(now);
        } else {
            left_ -= elapsed;
        }
    }

private:
    void begin_service(Time now) {
        left_ = jobs_.empty() ? never : service_(random_, jobs_.front());
        busy_.set(now, jobs_.empty() ? 0 : 1);
    }

    Random random_;
    std::function<Time(Random&, const Job&)> service_;
    std::deque<Job> jobs_;
    Time left_ = never;
    std::uint64_t served_ = 0;
    detail::TimeAverage busy_;
};

}  // namespace greybox::devs
