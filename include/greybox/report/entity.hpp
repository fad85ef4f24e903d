#pragma once

// Lets `Report::add` take a Smart Entity.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <greybox/entity/smart_entity.hpp>
#include <greybox/io/detail/page/contents.hpp>
#include <greybox/learn/detail/split.hpp>
#include <greybox/report/report.hpp>

namespace greybox {

struct entity::detail::EntityAccess {
    static const learn::Records& records(const SmartEntity& entity) {
        return entity.experience_->records();
    }
    static double test_fraction(const SmartEntity& entity) {
        return entity.setup_->options.training.test_fraction;
    }
};

template <>
struct detail::ReportPart<entity::SmartEntity> {
    using Pairs = std::vector<page::Learned::Pair>;

    static void add(page::Contents& contents, const std::string& name,
                    const entity::SmartEntity& model) {
        for (const std::string& output : entity::detail::outputs_of(model.schema())) {
            const learn::Predictor& predictor = model.predictor(output);
            const learn::Leaderboard& board = predictor.leaderboard();
            page::Learned learned{.entity = name,
                                  .output = output,
                                  .selected = board.selected,
                                  .training_samples = board.training_samples,
                                  .test_samples = board.test_samples,
                                  .persistence = board.persistence_mse,
                                  .pairs = reduced(test_pairs(model, predictor)),
                                  .notes = board.notes};
            for (const learn::Score& score : board.scores) {
                learned.scores.push_back({score.name, score.validation_mse, score.test_mse,
                                          score.fit_seconds, score.failure});
            }
            if (learned.pairs.empty()) {
                learned.notes.emplace_back(
                    "Its test samples cannot be told from the others; load it with the test "
                    "fraction that it was trained with.");
            }
            if (!model.reason().empty()) learned.notes.push_back(model.reason());
            contents.learned.push_back(std::move(learned));
        }
    }

private:
    /// A file does not say which samples were held out, so they count only if they give the test
    /// error again. Records that came after the training are at the end.
    static Pairs test_pairs(const entity::SmartEntity& model, const learn::Predictor& predictor) {
        using Access = entity::detail::EntityAccess;
        const learn::Leaderboard& board = predictor.leaderboard();
        const learn::Dataset data = learn::make_dataset(
            Access::records(model), predictor.inputs(), predictor.target(),
            {.window = model.schema().window, .horizon = model.schema().horizon});
        learn::detail::Samples all(
            std::min(board.training_samples + board.test_samples, data.rows.size()));
        std::iota(all.begin(), all.end(), Eigen::Index{0});
        const auto split = learn::detail::hold_out(all, Access::test_fraction(model), data.series);

        Pairs pairs;
        double squares = 0;
        for (const Eigen::Index i : split.held_out) {
            const double predicted =
                predictor.predict({&data.x(i, 0), static_cast<std::size_t>(data.x.cols())});
            pairs.push_back({std::ssize(pairs), data.y[i], predicted});
            squares += std::pow(predicted - data.y[i], 2);
        }
        const double mse = squares / static_cast<double>(pairs.size());
        const double rounding = 1e-20 * data.y.squaredNorm() / static_cast<double>(all.size());
        const bool same = pairs.size() == board.test_samples &&
                          std::abs(mse - board.test_mse) <= 1e-3 * board.test_mse + rounding;
        return same ? pairs : Pairs{};
    }

    /// Keeps of each stretch the extremes of both values, and the largest error.
    static Pairs reduced(const Pairs& pairs) {
        if (pairs.size() <= page::most_pairs) return pairs;
        using Pair = page::Learned::Pair;
        const std::size_t length = pairs.size() / (page::most_pairs / 5) + 1;
        Pairs kept;
        for (std::size_t first = 0; first < pairs.size(); first += length) {
            const auto part =
                std::span(pairs).subspan(first, std::min(length, pairs.size() - first));
            const auto observed = std::ranges::minmax_element(part, {}, &Pair::observed);
            const auto predicted = std::ranges::minmax_element(part, {}, &Pair::predicted);
            const auto worst = std::ranges::max_element(part, {}, [](const Pair& pair) {
                return std::abs(pair.predicted - pair.observed);
            });
            for (auto pair = part.begin(); pair != part.end(); ++pair) {
                if (pair == observed.min || pair == observed.max || pair == predicted.min ||
                    pair == predicted.max || pair == worst) {
                    kept.push_back(*pair);
                }
            }
        }
        return kept;
    }
};

}  // namespace greybox
