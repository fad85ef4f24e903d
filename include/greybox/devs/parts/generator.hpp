#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

#include <greybox/core/error.hpp>
#include <greybox/core/period.hpp>
#include <greybox/core/random.hpp>
#include <greybox/devs/parts/detail/draw.hpp>
#include <greybox/devs/parts/signal.hpp>
#include <greybox/devs/ports.hpp>

namespace greybox::devs {

template <class Job>
struct GeneratorOptions {
    /// The wait before the first job. The default is one interval.
    std::optional<Time> first{};

    std::uint64_t limit = std::numeric_limits<std::uint64_t>::max();

    /// Called once for each job, one interval ahead, with its number from 0 and its time. Without
    /// it, a job of an arithmetic type is its number, and any other is `Job{}`.
    std::function<Job(std::uint64_t, Time)> make{};
};

/// Sends one job after each interval, until it reaches its limit or is stopped.
template <std::copyable Job>
class Generator {
public:
    In<Signal> stop;
    Out<Job> out;

    explicit Generator(Period interval, GeneratorOptions<Job> options = {})
        : Generator(Random{}, Fixed{interval, {Time{}, interval}}, std::move(options)) {}

    template <detail::Draw F>
    Generator(Random random, F interval, GeneratorOptions<Job> options = {})
        : random_(random), interval_(std::move(interval)), options_(std::move(options)) {
        if (options_.first && *options_.first < Time{}) {
            greybox::detail::fail("a generator's `first` must not be negative, but it is {}",
                                  *options_.first);
        }
        if (!options_.make && !std::default_initializable<Job>) {
            greybox::detail::fail("a generator needs `make` for jobs with no default constructor");
        }
    }

    [[nodiscard]] std::uint64_t sent() const { return sent_; }

    void ports(auto& visit) {
        visit("stop", stop);
        visit("out", out);
    }

    void start(Time now) { prepare(now); }
    [[nodiscard]] Time time_advance() const { return wait_; }
    void output() const { out.send(*job_); }

    void internal(Time now) {
        ++sent_;
        prepare(now);
    }

    void external() { wait_ = never; }

private:
    struct Fixed {
        Period period;
        greybox::detail::Grid grid;

        Time operator()(Random& /*random*/) {
            const Time before = grid.point;
            grid.advance(period);
            return grid.point - before;
        }
    };

    /// The job is made here because `output` may be repeated, and `make` may have state.
    void prepare(Time now) {
        wait_ = never;
        if (sent_ == options_.limit) return;
        wait_ = sent_ == 0 && options_.first ? *options_.first : interval_(random_);
        if (wait_ == never) return;
        if (options_.make) {
            job_ = options_.make(sent_, now + wait_);
        } else if constexpr (std::is_arithmetic_v<Job>) {
            job_ = static_cast<Job>(sent_);
        } else if constexpr (std::default_initializable<Job>) {
            job_ = Job{};
        }
    }

    Random random_;
    std::function<Time(Random&)> interval_;
    GeneratorOptions<Job> options_;
    std::optional<Job> job_;
    Time wait_ = never;
    std::uint64_t sent_ = 0;
};

}  // namespace greybox::devs
