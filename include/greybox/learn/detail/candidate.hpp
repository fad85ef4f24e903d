#pragma once

#include <chrono>
#include <cmath>
#include <cstddef>
#include <exception>
#include <utility>

#include <greybox/learn/dataset.hpp>
#include <greybox/learn/detail/scaled_learner.hpp>
#include <greybox/learn/detail/split.hpp>
#include <greybox/learn/leaderboard.hpp>

namespace greybox::learn::detail {

/// One learner's way through validation and test.
class Candidate {
public:
    explicit Candidate(AnyLearner::Pointer learner) : learner_(std::move(learner)) {
        score_.name = learner_->name();
    }

    /// Goes on from the last fit that was finished. Whatever goes wrong ends up in the score.
    void run(const Dataset& data, const Plan& plan, const Context& context) {
        out_of_time_ = false;
        score_.failure.clear();
        try {
            validate(data, plan, context);
            test(data, plan.test(), context);
        } catch (const OutOfTime& error) {
            out_of_time_ = true;
            score_.failure = error.what();
        } catch (const std::exception& error) {
            score_.failure = *error.what() == '\0' ? "it threw an exception" : error.what();
        } catch (...) {
            score_.failure = "it threw something that is no std::exception";
        }
    }

    [[nodiscard]] bool out_of_time() const { return out_of_time_; }
    [[nodiscard]] const Score& score() const { return score_; }
    [[nodiscard]] const ScaledLearner& model() const { return model_; }

private:
    static double squared_error(const ScaledLearner& model, const Dataset& data,
                                const Samples& samples) {
        const auto width = static_cast<std::size_t>(data.x.cols());
        double sum = 0;
        for (const Eigen::Index sample : samples) {
            const double prediction = model.predict({&data.x(sample, 0), width});
            if (!std::isfinite(prediction))
                fail("it predicted {}", std::isnan(prediction) ? "NaN" : "infinity");
            sum += (prediction - data.y[sample]) * (prediction - data.y[sample]);
        }
        return sum;
    }

    void validate(const Dataset& data, const Plan& plan, const Context& context) {
        for (; fold_ < plan.validations(); ++fold_) {
            context.check_time();
            const Split split = plan.validation(fold_);
            const ScaledLearner model = ScaledLearner::fit(*learner_, data, split.fitted, context);
            squares_ += squared_error(model, data, split.held_out);
            validated_ += split.held_out.size();
        }
        if (!std::isfinite(squares_)) fail("its squared error overflowed");
    }

    void test(const Dataset& data, const Split& split, const Context& context) {
        using Clock = std::chrono::steady_clock;
        context.check_time();
        const Clock::time_point start = Clock::now();
        ScaledLearner model = ScaledLearner::fit(*learner_, data, split.fitted, context);
        score_.fit_seconds = std::chrono::duration<double>(Clock::now() - start).count();
        score_.test_mse =
            squared_error(model, data, split.held_out) / static_cast<double>(split.held_out.size());
        score_.validation_mse = squares_ / static_cast<double>(validated_);
        model_ = std::move(model);
    }

    AnyLearner::Pointer learner_;
    Score score_;
    ScaledLearner model_;
    std::size_t fold_ = 0;
    std::size_t validated_ = 0;
    double squares_ = 0;
    bool out_of_time_ = false;
};

}  // namespace greybox::learn::detail
