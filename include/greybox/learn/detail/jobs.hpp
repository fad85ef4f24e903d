#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace greybox::learn::detail {

/// Runs numbered jobs in order of their start, and tells the caller's thread as each ends.
class Jobs {
public:
    using Work = std::function<void(std::size_t job, const std::atomic<bool>& cancelled)>;
    using Done = std::function<void(std::size_t job)>;

    /// An exception from either function cancels the other jobs, waits for them and is passed on.
    static void run(std::size_t count, std::size_t threads, const Work& work, const Done& done) {
        Jobs jobs{count};
        if (std::min(count, threads) > 1) jobs.start(std::min(count, threads), work);
        for (std::size_t i = 0; i < count; ++i) {
            if (jobs.threads_.empty()) {
                work(i, jobs.cancelled_);
                done(i);
            } else {
                done(jobs.wait_for(i));
            }
        }
    }

    Jobs(const Jobs&) = delete;
    Jobs& operator=(const Jobs&) = delete;

    ~Jobs() {
        cancelled_ = true;
        for (std::thread& thread : threads_) thread.join();
    }

private:
    explicit Jobs(std::size_t count) : errors_(count) { ended_.reserve(count); }

    void start(std::size_t threads, const Work& work) {
        threads_.reserve(threads);
        try {
            while (threads_.size() < threads) threads_.emplace_back([this, &work] { serve(work); });
        } catch (const std::system_error&) {
            // The threads that did start, or else the caller's, do all the work.
        }
    }

    void serve(const Work& work) {
        for (std::size_t job = next_++; job < errors_.size() && !cancelled_; job = next_++) {
            try {
                work(job, cancelled_);
            } catch (...) {
                errors_[job] = std::current_exception();
            }
            const std::lock_guard lock{mutex_};
            ended_.push_back(job);
            changed_.notify_one();
        }
    }

    /// The job that is number `place` to end.
    std::size_t wait_for(std::size_t place) {
        std::unique_lock lock{mutex_};
        changed_.wait(lock, [&] { return ended_.size() > place; });
        const std::size_t job = ended_[place];
        if (errors_[job]) std::rethrow_exception(errors_[job]);
        return job;
    }

    std::vector<std::exception_ptr> errors_;
    std::vector<std::size_t> ended_;
    std::atomic<std::size_t> next_ = 0;
    std::atomic<bool> cancelled_ = false;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<std::thread> threads_;
};

}  // namespace greybox::learn::detail
