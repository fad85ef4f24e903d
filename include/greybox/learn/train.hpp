#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <greybox/learn/dataset.hpp>
#include <greybox/learn/detail/candidate.hpp>
#include <greybox/learn/detail/jobs.hpp>
#include <greybox/learn/detail/split.hpp>
#include <greybox/learn/leaderboard.hpp>
#include <greybox/learn/learners.hpp>
#include <greybox/learn/predictor.hpp>

namespace greybox::learn {

/// A learner has its score, or has failed.
struct TrainingProgress {
    Score score{};
    std::size_t done = 0;
    std::size_t total = 0;
};

struct TrainingOptions {
    double test_fraction = 0.2;

    /// Validates on this many folds of the training part. With 0, on one fifth of it.
    std::size_t folds = 0;

    std::uint64_t seed = 0;

    /// How many learners may train at once. With 1, no thread is started.
    std::uint32_t threads = 1;

    /// Wall time for all learners together.
    std::optional<std::chrono::duration<double>> budget{};

    /// Called once for each learner, on the caller's thread. An exception ends the training.
    std::function<void(const TrainingProgress&)> on_progress{};
};

namespace detail {

inline void check_training(const Dataset& data, const TrainingOptions& options) {
    if (!(options.test_fraction > 0 && options.test_fraction < 1))
        fail("the test fraction is {}, but must be between 0 and 1", options.test_fraction);
    if (options.threads == 0) fail("threads must be at least 1");
    if (options.folds == 1) fail("k-fold validation needs at least 2 folds; 0 turns it off");
    if (options.budget && !(options.budget->count() > 0))
        fail("the time budget is {} s, but must be positive", options.budget->count());
    if (data.x.rows() == 0 && data.y.size() == 0) return;
    check_data("the data set", data.x, data.y);
    const auto width = static_cast<std::size_t>(data.x.cols());
    if (data.window == 0 || width % data.window != 0 || width / data.window != data.inputs.size()) {
        fail("the data set names {} inputs with a window of {}, but its samples have {} values",
             data.inputs.size(), data.window, width);
    }
    if (data.persistence && data.persistence->size() != data.y.size()) {
        fail("the data set has {} samples but {} persistence values", data.y.size(),
             data.persistence->size());
    }
}

/// With a budget, every learner first gets a short turn, so that the cheap ones have their scores
/// whatever their place in the list. Those that need more then get half of what is left each, so
/// that one that never ends starves no other. The last on each thread gets all that is left.
inline void run_candidates(std::vector<Candidate>& candidates, const Dataset& data,
                           const Plan& plan, const TrainingOptions& options) {
    using Clock = std::chrono::steady_clock;
    using Seconds = std::chrono::duration<double>;
    constexpr Seconds longest{1e9};  // Within the clock's range.
    const Seconds budget = std::min(options.budget.value_or(longest), longest);
    const Clock::time_point start = Clock::now();
    const std::size_t total = candidates.size();
    const std::size_t threads = std::min<std::size_t>(options.threads, total);
    const Seconds short_turn =
        budget * static_cast<double>(threads) / (4 * static_cast<double>(total));

    std::vector<Candidate*> waiting;
    for (Candidate& candidate : candidates) waiting.push_back(&candidate);
    std::size_t done = 0;
    for (const bool first : {true, false}) {
        const bool final = !first || !options.budget || total == threads;
        const auto work = [&](std::size_t job, const std::atomic<bool>& cancelled) {
            Context context{.seed = options.seed, .window = data.window, .cancelled = &cancelled};
            if (options.budget) {
                const Clock::time_point now = Clock::now();
                const Seconds left = budget - (now - start);
                const bool last = job + threads >= waiting.size();
                const Seconds turn = !final ? std::min(short_turn, left) : last ? left : left / 2;
                context.deadline = now + std::chrono::duration_cast<Clock::duration>(turn);
            }
            waiting[job]->run(data, plan, context);
        };
        Jobs::run(waiting.size(), threads, work, [&](std::size_t job) {
            if (!options.on_progress || (waiting[job]->out_of_time() && !final)) return;
            options.on_progress({waiting[job]->score(), ++done, total});
        });
        if (final) return;
        std::erase_if(waiting, [](const Candidate* one) { return !one->out_of_time(); });
    }
}

inline const Candidate& select(const std::vector<Candidate>& candidates, const Dataset& data) {
    const Candidate* best = nullptr;
    std::string reasons;
    for (const Candidate& candidate : candidates) {
        const Score& score = candidate.score();
        if (!score.failure.empty()) {
            const std::string label = score.name + ": ";
            reasons += reasons.empty() ? "" : "; ";
            reasons += score.failure.starts_with(label) ? score.failure : label + score.failure;
        } else if (best == nullptr || score.validation_mse < best->score().validation_mse) {
            best = &candidate;
        }
    }
    if (best == nullptr) fail("every learner failed to learn \"{}\": {}", data.target, reasons);
    return *best;
}

inline std::optional<double> persistence_mse(const Dataset& data, const Samples& samples) {
    if (!data.persistence) return std::nullopt;
    double sum = 0;
    double count = 0;
    for (const Eigen::Index sample : samples) {
        const double error = (*data.persistence)[sample] - data.y[sample];
        if (std::isnan(error)) continue;
        sum += error * error;
        ++count;
    }
    if (count == 0) return std::nullopt;
    return sum / count;
}

}  // namespace detail

/// Selects the learner with the least error on a validation part of the training data. Every
/// learner is also fitted on all the training data, and scored on the test part. Without a budget,
/// the result is the same on any number of threads.
[[nodiscard]] inline Predictor train(const Learners& learners, const Dataset& data,
                                     const TrainingOptions& options = {}) {
    if (detail::LearnersAccess::list(learners).empty())
        detail::fail("there are no learners to train");
    detail::check_training(data, options);
    const detail::Plan plan{data, options.test_fraction, options.folds};

    Leaderboard leaderboard;
    std::vector<detail::Candidate> candidates;
    for (const auto& learner : detail::LearnersAccess::list(learners)) {
        if (learner->needs_window() && !data.series) {
            leaderboard.notes.push_back(learner->name() +
                                        " is left out, because it needs a series");
        } else {
            candidates.emplace_back(learner);
        }
    }
    if (candidates.empty()) {
        detail::fail("every learner ({}) needs a series; give the records a time column",
                     detail::listed(learners.names()));
    }
    detail::run_candidates(candidates, data, plan, options);

    const detail::Candidate& best = detail::select(candidates, data);
    for (const detail::Candidate& one : candidates) leaderboard.scores.push_back(one.score());
    leaderboard.selected = best.score().name;
    leaderboard.validation_mse = best.score().validation_mse;
    leaderboard.test_mse = best.score().test_mse;
    leaderboard.persistence_mse = detail::persistence_mse(data, plan.test().held_out);
    leaderboard.training_samples = plan.test().fitted.size();
    leaderboard.test_samples = plan.test().held_out.size();
    leaderboard.dropped = data.dropped;
    return Predictor{{data.inputs, data.target, data.window, std::move(leaderboard), best.model()}};
}

}  // namespace greybox::learn
