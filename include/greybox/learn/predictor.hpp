#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <greybox/learn/detail/names.hpp>
#include <greybox/learn/detail/scaled_learner.hpp>
#include <greybox/learn/leaderboard.hpp>
#include <greybox/learn/learners.hpp>

namespace greybox::learn {
namespace detail {

struct Trained {
    std::vector<std::string> inputs;
    std::string target;
    std::size_t window = 1;
    Leaderboard leaderboard;
    ScaledLearner model;
};

inline void save_leaderboard(Writer& writer, const Leaderboard& leaderboard) {
    writer(leaderboard.selected, leaderboard.validation_mse, leaderboard.test_mse,
           leaderboard.persistence_mse.has_value(), leaderboard.persistence_mse.value_or(0.0),
           leaderboard.training_samples, leaderboard.test_samples, leaderboard.dropped,
           leaderboard.notes, leaderboard.scores.size());
    for (const Score& score : leaderboard.scores)
        writer(score.name, score.validation_mse, score.test_mse, score.failure);
}

inline Leaderboard load_leaderboard(Reader& reader) {
    Leaderboard leaderboard;
    bool has_persistence = false;
    double persistence = 0;
    std::size_t scores = 0;
    reader(leaderboard.selected, leaderboard.validation_mse, leaderboard.test_mse, has_persistence,
           persistence, leaderboard.training_samples, leaderboard.test_samples, leaderboard.dropped,
           leaderboard.notes, scores);
    if (has_persistence) leaderboard.persistence_mse = persistence;
    while (leaderboard.scores.size() < scores) {
        Score& score = leaderboard.scores.emplace_back();
        reader(score.name, score.validation_mse, score.test_mse, score.failure);
    }
    return leaderboard;
}

inline void save_scale(Writer& writer, const Scale& scale) {
    writer(scale.mean, scale.deviation, scale.low, scale.high);
}

inline Scale load_scale(Reader& reader) {
    Scale scale;
    reader(scale.mean, scale.deviation, scale.low, scale.high);
    Reader::require(std::isfinite(scale.mean) && std::isfinite(scale.deviation) &&
                        scale.deviation > 0 && scale.low <= scale.high,
                    "a column's scale is impossible");
    return scale;
}

}  // namespace detail

/// The selected learner with its scaling and its leaderboard. It never changes, so copies share it
/// and several threads may use it at once.
class Predictor {
public:
    /// Predictors come from `train` and `load`.
    explicit Predictor(detail::Trained trained)
        : trained_(std::make_shared<const detail::Trained>(std::move(trained))) {}

    // Moving copies, so that there is no empty state.
    Predictor(const Predictor&) = default;
    Predictor& operator=(const Predictor&) = default;
    ~Predictor() = default;

    /// `sample` is `window()` records of `inputs()`, the oldest first, in the data's own units. One
    /// that holds NaN or infinity gives NaN. Allocates nothing for up to 4,096 values.
    [[nodiscard]] double predict(std::span<const double> sample) const {
        check_size(sample);
        bool finite = true;
        for (const double value : sample) finite &= std::isfinite(value);
        return finite ? trained_->model.predict(sample) : std::numeric_limits<double>::quiet_NaN();
    }

    /// Whether each value lies between the least and the greatest that training had in its place.
    [[nodiscard]] bool in_range(std::span<const double> sample) const {
        check_size(sample);
        for (std::size_t i = 0; i < sample.size(); ++i) {
            const detail::Scale& scale = trained_->model.inputs[i];
            if (!(sample[i] >= scale.low && sample[i] <= scale.high)) return false;
        }
        return true;
    }

    [[nodiscard]] const Leaderboard& leaderboard() const { return trained_->leaderboard; }
    [[nodiscard]] const std::vector<std::string>& inputs() const { return trained_->inputs; }
    [[nodiscard]] const std::string& target() const { return trained_->target; }
    [[nodiscard]] std::size_t window() const { return trained_->window; }

    /// The same training gives the same bytes. On an error, nothing is written.
    void save(Writer& writer) const {
        const detail::ScaledLearner& model = trained_->model;
        Writer learner;
        model.learner->save(learner);
        writer(inputs(), target(), window());
        detail::save_leaderboard(writer, leaderboard());
        for (const detail::Scale& scale : model.inputs) detail::save_scale(writer, scale);
        detail::save_scale(writer, model.target);
        writer(learner.bytes());
    }

    /// `learners` must hold the one that was selected, with any settings.
    [[nodiscard]] static Predictor load(Reader& reader, const Learners& learners) {
        detail::Trained trained;
        detail::ScaledLearner& model = trained.model;
        reader(trained.inputs, trained.target, trained.window);
        Reader::require(!trained.inputs.empty() && trained.window > 0, "a sample has no inputs");
        trained.leaderboard = detail::load_leaderboard(reader);
        for (std::size_t step = 0; step < trained.window; ++step) {
            for (std::size_t i = 0; i < trained.inputs.size(); ++i)
                model.inputs.push_back(detail::load_scale(reader));
        }
        model.target = detail::load_scale(reader);
        std::string bytes;
        reader(bytes);

        Reader own{bytes};
        for (const auto& learner : detail::LearnersAccess::list(learners)) {
            if (learner->name() == trained.leaderboard.selected)
                model.learner = learner->loaded(own);
        }
        if (!model.learner) {
            detail::fail("the saved learner \"{}\" is not in the list, which has {}; add it",
                         trained.leaderboard.selected, detail::listed(learners.names()));
        }
        Reader::require(own.at_end(), "the learner left some of its bytes unread");

        // A learner that expects another number of inputs says so now, and not during a run.
        const std::vector<double> mean(model.inputs.size());
        static_cast<void>(model.learner->predict(mean));
        return Predictor{std::move(trained)};
    }

private:
    void check_size(std::span<const double> sample) const {
        if (sample.size() != trained_->model.inputs.size()) [[unlikely]] {
            detail::fail(
                "predicting \"{}\" takes {} values (a window of {} of {}), but is given {}",
                target(), trained_->model.inputs.size(), window(), detail::listed(inputs()),
                sample.size());
        }
    }

    std::shared_ptr<const detail::Trained> trained_;
};

}  // namespace greybox::learn
