#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <greybox/devs/ports.hpp>
#include <greybox/entity/detail/buffer.hpp>
#include <greybox/entity/detail/entity_file.hpp>
#include <greybox/entity/detail/knowledge.hpp>
#include <greybox/entity/options.hpp>
#include <greybox/entity/schema.hpp>
#include <greybox/learn/detail/stored_file.hpp>

namespace greybox::entity {
namespace detail {
struct EntityAccess;
}

/// A DEVS atomic model that learns its behaviour from records. Learning and testing take no
/// simulated time. A copy shares the records and the learners, so a checkpoint is cheap.
class SmartEntity {
public:
    using Vector = learn::Vector;

    /// XE. Each message is one record for the buffer, and gets a prediction once that is full.
    devs::In<Vector> environment;

    /// These hold their latest message, and until the first the mean of the records.
    std::vector<devs::In<Vector>> neighbours;
    devs::In<Vector> decisions;

    /// A new record to learn from: XE, the neighbours, XD, YI and YR, end to end.
    devs::In<Vector> records;

    devs::Out<Vector> interactions;
    devs::Out<Vector> results;

    /// With a prediction from inputs outside the training range: the newest of those inputs.
    devs::Out<Vector> out_of_range;

    devs::Out<Status> status;

    /// It learns when its simulation starts, or when `learn` is called.
    SmartEntity(Schema schema, const learn::Records& data, learn::Learners learners,
                Options options = {})
        : neighbours(schema.neighbours.size()),
          setup_(std::make_shared<const Setup>(
              Setup{checked(std::move(schema), options), std::move(learners), std::move(options)})),
          experience_(std::make_shared<const detail::Experience>(setup_->schema, data)) {
        for (const std::string& name : detail::varying_inputs(setup_->schema))
            held_.push_back(experience_->mean(name));
        record_width_ = held_.size() + detail::outputs_of(setup_->schema).size();
        for (const Characteristic& own : setup_->schema.characteristics) held_.push_back(own.value);
        buffer_ = {held_.size(), setup_->schema.window};
    }

    /// An entity that simulates at once. `learners` must have those that it had selected.
    static SmartEntity load(const std::filesystem::path& path, learn::Learners learners,
                            Options options = {}) {
        const auto stored =
            learn::detail::read_stored(path, detail::file_kind, detail::file_version);
        try {
            auto [schema, data, predictors] = detail::decode(stored.bytes, learners);
            SmartEntity entity(std::move(schema), data, std::move(learners), std::move(options));
            entity.predictors_ = std::make_shared<const Predictors>(std::move(predictors));
            entity.attempt_ = entity.setup_->options.attempts;
            entity.test();
            return entity;
        } catch (const Error& error) {
            detail::fail("{}: {}", path.string(), error.what());
        }
    }

    /// Writes its schema, records and learners. A write that fails leaves the old file whole.
    void save(const std::filesystem::path& path) const {
        require_simulating("saved");
        detail::Experience all = *experience_;
        all.add(schema(), new_values_, new_follows_);
        learn::detail::write_stored(path, detail::file_kind, detail::file_version,
                                    detail::encode(schema(), all.records(), *predictors_));
    }

    /// Learns and tests now, and tells whether it may simulate.
    bool learn() {
        while (phase_ == Phase::learning || phase_ == Phase::testing) change_phase();
        return phase_ == Phase::simulating;
    }

    /// Without a simulator: takes one input of XE, and of XD if given. The answer is null until the
    /// buffer is full, and holds until the next call. Only the first answer allocates.
    const Answer* respond(std::span<const double> xe, std::span<const double> xd = {}) {
        require_simulating("asked");
        if (!xd.empty()) hold_decisions(xd);
        if (!take_in(xe)) return nullptr;
        predict(buffer_.sample(), answer_);
        return &answer_;
    }

    [[nodiscard]] const Schema& schema() const { return setup_->schema; }
    [[nodiscard]] Phase phase() const { return phase_; }

    /// Why it has stopped.
    [[nodiscard]] const std::string& reason() const { return reason_; }

    /// How often it has trained its learners.
    [[nodiscard]] std::size_t trainings() const { return trainings_; }

    /// What it last learned for one of its interactions or results.
    [[nodiscard]] const learn::Predictor& predictor(std::string_view output) const {
        if (!predictors_) detail::fail("the Smart Entity has learned nothing yet");
        const learn::Records& data = experience_->records();
        for (const learn::Predictor& candidate : *predictors_) {
            if (data.column(candidate.target()) == data.column(output)) return candidate;
        }
        detail::fail("'{}' is an input of the Smart Entity, and not an output", output);
    }

    // The DEVS model

    template <class Visit>
    void ports(Visit& visit) {
        visit("environment", environment);
        visit("neighbours", neighbours);
        visit("decisions", decisions);
        visit("records", records);
        visit("interactions", interactions);
        visit("results", results);
        visit("out_of_range", out_of_range);
        visit("status", status);
    }

    void start(Time now) { now_ = now; }

    [[nodiscard]] Time time_advance() const {
        if (!settled() || status_due_) return Time{};
        return questions_.empty() ? never : questions_.front().due - now_;
    }

    void output(Time now) const {
        if (!settled()) return;
        if (status_due_) status.send({phase_, reason_});
        for (const Question& question : questions_) {
            if (question.due > now) break;
            Answer answer;
            predict(question.sample, answer);
            if (answer.interactions.size() > 0) interactions.send(std::move(answer.interactions));
            if (answer.results.size() > 0) results.send(std::move(answer.results));
            if (answer.in_range) continue;
            const std::span<const double> newest = std::span(question.sample).last(held_.size());
            out_of_range.send(Eigen::Map<const Vector>(newest.data(), std::ssize(newest)));
        }
    }

    void internal(Time now) {
        now_ = now;
        if (!settled()) {
            change_phase();
            return;
        }
        status_due_ = false;
        while (!questions_.empty() && questions_.front().due <= now) questions_.pop_front();
    }

    void external(Time /*elapsed*/, Time now) {
        now_ = now;
        std::size_t place = schema().environment.size();
        for (std::size_t i = 0; i < neighbours.size(); ++i) {
            const detail::Names& names = schema().neighbours[i];
            for (const Vector& values : neighbours[i])
                hold("a neighbour", as_span(values), names.size(), place);
            place += names.size();
        }
        for (const Vector& values : decisions) hold_decisions(as_span(values));
        for (const Vector& values : records) note_record(as_span(values), now);
        for (const Vector& values : environment) {
            if (after_gap(std::exchange(last_input_, now), now)) buffer_.clear();
            if (!take_in(as_span(values)) || phase_ == Phase::stopped) continue;
            questions_.push_back(
                {now + setup_->options.delay, {buffer_.sample().begin(), buffer_.sample().end()}});
        }
    }

private:
    friend detail::EntityAccess;
    using Predictors = std::vector<learn::Predictor>;

    struct Setup {
        Schema schema;
        learn::Learners learners;
        Options options;
    };

    /// A full window that waits for its prediction.
    struct Question {
        Time due;
        std::vector<double> sample;
    };

    static Schema checked(Schema schema, const Options& options) {
        detail::check(schema);
        if (!(options.threshold >= 0))
            detail::fail("a threshold on the MSE cannot be {}", options.threshold);
        if (options.attempts == 0)
            detail::fail("a Smart Entity needs at least one attempt at learning");
        if (options.delay < Time{} || options.delay == never)
            detail::fail("a Smart Entity's delay cannot be {}", options.delay);
        if (options.interval <= Time{})
            detail::fail("a Smart Entity's interval cannot be {}", options.interval);
        return schema;
    }

    static std::span<const double> as_span(const Vector& values) {
        return {values.data(), static_cast<std::size_t>(values.size())};
    }

    static void check_size(const char* what, std::span<const double> values, std::size_t size) {
        if (values.size() == size) return;
        detail::fail("the Smart Entity's schema has {} values for {}, but it was given {}", size,
                     what, values.size());
    }

    [[nodiscard]] bool settled() const {
        return phase_ == Phase::simulating || phase_ == Phase::stopped;
    }

    void require_simulating(const char* action) const {
        if (phase_ == Phase::stopped)
            detail::fail("the Smart Entity cannot be {}: {}", action, reason_);
        if (phase_ != Phase::simulating)
            detail::fail("the Smart Entity cannot be {} before it has learned; call learn()",
                         action);
    }

    [[nodiscard]] bool after_gap(Time last, Time now) const {
        const Time interval = setup_->options.interval;
        return last == never ||
               (interval != never && (now - last - interval).ticks() > interval.ticks() / 2);
    }

    void hold(const char* what, std::span<const double> values, std::size_t size,
              std::size_t place) {
        check_size(what, values, size);
        std::copy(values.begin(), values.end(), held_.begin() + static_cast<std::ptrdiff_t>(place));
    }

    void hold_decisions(std::span<const double> values) {
        const std::size_t size = schema().decisions.size();
        hold("the decisions", values, size, held_.size() - schema().characteristics.size() - size);
    }

    /// True if the buffer is then full.
    bool take_in(std::span<const double> xe) {
        hold("the environment", xe, schema().environment.size(), 0);
        buffer_.push(held_);
        return buffer_.full();
    }

    void note_record(std::span<const double> values, Time now) {
        check_size("a record", values, record_width_);
        new_values_.insert(new_values_.end(), values.begin(), values.end());
        new_follows_.push_back(!after_gap(std::exchange(last_record_, now), now));
        const std::size_t enough = setup_->options.relearn_after;
        if (enough == 0 || new_follows_.size() < enough) return;
        phase_ = Phase::learning;
        attempt_ = 0;
    }

    void predict(std::span<const double> sample, Answer& answer) const {
        answer.interactions.resize(std::ssize(schema().interactions));
        answer.results.resize(std::ssize(schema().results));
        answer.in_range = true;
        auto predictor = predictors_->begin();
        for (Vector* part : {&answer.interactions, &answer.results}) {
            for (double& value : *part) {
                answer.in_range = answer.in_range && predictor->in_range(sample);
                value = predictor++->predict(sample);
            }
        }
    }

    void change_phase() {
        if (phase_ == Phase::testing) {
            test();
            return;
        }
        if (!new_follows_.empty()) {
            auto more = std::make_shared<detail::Experience>(*experience_);
            more->add(schema(), std::exchange(new_values_, {}), std::exchange(new_follows_, {}));
            experience_ = std::move(more);
        }
        learn::TrainingOptions training = setup_->options.training;
        training.seed += attempt_++;
        predictors_ = std::make_shared<const Predictors>(
            detail::train_all(schema(), *experience_, setup_->learners, training));
        ++trainings_;
        phase_ = Phase::testing;
    }

    /// The test data is kept out of this decision too, or its error would flatter the entity.
    void test() {
        const Options& options = setup_->options;
        const auto worst = std::max_element(
            predictors_->begin(), predictors_->end(), [](const auto& a, const auto& b) {
                return a.leaderboard().validation_mse < b.leaderboard().validation_mse;
            });
        const learn::Leaderboard& leaderboard = worst->leaderboard();
        const bool good = leaderboard.validation_mse <= options.threshold;
        phase_ = good                          ? Phase::simulating
                 : attempt_ < options.attempts ? Phase::learning
                                               : Phase::stopped;
        status_due_ = settled();
        reason_.clear();
        if (phase_ != Phase::stopped) return;
        questions_.clear();
        reason_ = fmt::format(
            "it stopped because '{}', the best learner of '{}' in its last attempt, has a "
            "validation MSE "
            "of {:.6g}, above the threshold of {}; give it more records or other learners, or "
            "raise the threshold",
            leaderboard.selected, worst->target(), leaderboard.validation_mse, options.threshold);
    }

    std::shared_ptr<const Setup> setup_;
    std::shared_ptr<const detail::Experience> experience_;
    std::shared_ptr<const Predictors> predictors_;

    Phase phase_ = Phase::learning;
    std::string reason_;
    bool status_due_ = false;
    std::size_t attempt_ = 0;
    std::size_t trainings_ = 0;

    std::vector<double> held_;  // XE, XD and C, as last given
    detail::Buffer buffer_;
    std::deque<Question> questions_;
    Answer answer_;

    std::size_t record_width_ = 0;
    std::vector<double> new_values_;  // of records that it has not learned from
    std::vector<bool> new_follows_;

    Time now_;
    Time last_input_ = never;
    Time last_record_ = never;
};

}  // namespace greybox::entity
