#pragma once

// The threads of one run. Thread 0 is the host's own.

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <thread>
#include <utility>
#include <vector>

#include <greybox/schedule/detail/calendar.hpp>
#include <greybox/schedule/options.hpp>

namespace greybox::detail {

inline constexpr std::uint32_t any_thread = ~std::uint32_t{0};

inline void check_threads(std::uint32_t threads, const Executor& executor) {
    constexpr std::uint32_t most = 4096;
    if (threads == 0 || threads > most) fail("threads must be 1 to {}, not {}", most, threads);
    if (executor && threads == 1)
        fail("with an executor, set threads to how many may work at once");
}

struct Job {
    std::function<void()> work;
    Key deadline = 0;
    std::uint32_t thread = any_thread;
    std::exception_ptr thrown;
    bool done = false;

    void run() {
        try {
            work();
        } catch (...) {
            thrown = std::current_exception();
        }
    }
};

/// Whoever waits for a job also works, so a run ends even if an executor never gets to its tasks.
class Crew {
public:
    Crew(std::uint32_t threads, Executor executor)
        : threads_(threads), executor_(std::move(executor)) {}

    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;

    ~Crew() {
        std::unique_lock lock(board_->mutex);
        board_->closed = true;
        board_->announce(lock);
        for (std::thread& worker : workers_) worker.join();
    }

    /// The number of the calling thread.
    [[nodiscard]] std::uint32_t here() const {
        for (std::uint32_t i = 0; i < workers_.size(); ++i) {
            if (workers_[i].get_id() == std::this_thread::get_id()) return i + 1;
        }
        return 0;
    }

    /// Starts the threads, unless they run or an executor brings its own.
    void muster() {
        while (!executor_ && workers_.size() + 1 < threads_) {
            const auto number = static_cast<std::uint32_t>(workers_.size() + 1);
            workers_.emplace_back([board = board_.get(), number] { board->serve(number); });
        }
    }

    void post(std::span<Job* const> jobs) {
        if (jobs.empty()) return;
        std::unique_lock lock(board_->mutex);
        for (Job* job : jobs) board_->add(*job);
        std::size_t wanted = 0;
        if (executor_) {
            wanted = std::min<std::size_t>(jobs.size(), threads_ - 1 - board_->guests);
            board_->guests += wanted;
        }
        board_->announce(lock);
        for (; wanted > 0; --wanted) invite();
    }

    void wait(const Job& job) {
        const std::uint32_t me = here();
        std::unique_lock lock(board_->mutex);
        while (!job.done) {
            // A job that is due later could keep this thread from what is due now.
            Job* next = board_->take_pinned(me);
            if (next == nullptr && me == 0) next = board_->take_first(job.deadline);
            if (next != nullptr) {
                board_->perform(*next, lock);
            } else {
                board_->await(lock, true);
            }
        }
    }

private:
    using Lock = std::unique_lock<std::mutex>;

    /// The jobs that wait. An executor's task may outlive the run, so it shares this.
    struct Board {
        void add(Job& job) {
            std::deque<Job*>& queue = job.thread == any_thread ? free : pinned;
            auto place = queue.end();
            while (place != queue.begin() && job.deadline < place[-1]->deadline) --place;
            queue.insert(place, &job);
        }

        Job* take_pinned(std::uint32_t thread) {
            const auto found = std::find_if(pinned.begin(), pinned.end(),
                                            [&](const Job* job) { return job->thread == thread; });
            if (found == pinned.end()) return nullptr;
            Job* const job = *found;
            pinned.erase(found);
            return job;
        }

        Job* take_first(Key due) {
            if (free.empty() || due < free.front()->deadline) return nullptr;
            Job* const job = free.front();
            free.pop_front();
            return job;
        }

        void perform(Job& job, Lock& lock) {
            lock.unlock();
            job.run();
            acquire(lock);
            job.done = true;
            announce(lock);
            acquire(lock);
        }

        /// The lock is held for moments only, and a sleep would cost more than a short step.
        static void acquire(Lock& lock) {
            constexpr int tries = 200;
            for (int i = 0; i < tries; ++i) {
                if (lock.try_lock()) return;
            }
            lock.lock();
        }

        /// Unlocks.
        void announce(Lock& lock) {
            news.fetch_add(1, std::memory_order_relaxed);
            const bool wake = sleepers != 0;
            lock.unlock();
            if (wake) bell.notify_all();
        }

        /// Waits for news, awake at first. False if none came and it was not to sleep.
        bool await(Lock& lock, bool sleep) {
            using Clock = std::chrono::steady_clock;
            const std::uint64_t seen = news.load(std::memory_order_relaxed);
            const auto fresh = [&] { return news.load(std::memory_order_relaxed) != seen; };
            lock.unlock();
            const auto tired = Clock::now() + std::chrono::microseconds(200);
            while (!fresh() && Clock::now() < tired) std::this_thread::yield();
            acquire(lock);
            if (!sleep) return fresh();
            ++sleepers;
            bell.wait(lock, fresh);
            --sleepers;
            return true;
        }

        /// The host takes the jobs that are due first, so the others take those due last. A guest
        /// has no number, and leaves when there is no work.
        void serve(std::uint32_t number) {
            const bool guest = number == any_thread;
            Lock lock(mutex);
            while (!closed) {
                Job* job = take_pinned(number);
                if (job == nullptr && !free.empty()) {
                    job = free.back();
                    free.pop_back();
                }
                if (job != nullptr) {
                    perform(*job, lock);
                } else if (!await(lock, !guest)) {
                    break;
                }
            }
            if (guest) --guests;
        }

        std::mutex mutex;
        std::condition_variable bell;
        std::atomic<std::uint64_t> news = 0;
        std::deque<Job*> free;  // by deadline
        std::deque<Job*> pinned;
        std::size_t sleepers = 0;
        std::size_t guests = 0;
        bool closed = false;
    };

    void invite() {
        try {
            executor_([board = board_] { board->serve(any_thread); });
        } catch (...) {
            const Lock lock(board_->mutex);  // It is full or shut down, so the host does the work.
            --board_->guests;
        }
    }

    std::uint32_t threads_;
    Executor executor_;
    std::shared_ptr<Board> board_ = std::make_shared<Board>();
    std::vector<std::thread> workers_;
};

}  // namespace greybox::detail
