#pragma once

// Asks a trained entity about the test samples, and scores its answers.

#include <chrono>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <greybox/devs/parts/player.hpp>
#include <greybox/devs/simulator.hpp>
#include <greybox/entity/smart_entity.hpp>
#include <greybox/learn/dataset.hpp>

#include "task.hpp"

namespace forecast {

namespace devs = greybox::devs;
namespace learn = greybox::learn;
using greybox::entity::SmartEntity;

/// The simulated time between two rows, whatever the file's own: centuries of dates would not fit
/// the range of time. A gap takes twice as long.
inline constexpr std::chrono::seconds row_interval{1};

struct Replay {
    devs::Player<learn::Vector> player;
    SmartEntity entity;

    void couple(devs::Couplings& connect) const { connect(player.out, entity.environment); }
};

struct Trial {
    std::size_t samples = 0;
    std::size_t dropped = 0;
    double test_mse = 0;
    std::optional<double> persistence_mse{};
};

/// Plays the rows from `first` on, and gives the answer to each row that completed a window.
inline std::map<std::size_t, double> play(const SmartEntity& entity, const Task& task,
                                          const learn::Records& records, std::size_t first) {
    std::vector<Eigen::Index> columns;
    columns.reserve(task.inputs.size());
    for (const std::string& name : task.inputs)
        columns.push_back(static_cast<Eigen::Index>(records.column(name)));

    devs::Player<learn::Vector>::Rows rows;
    std::map<greybox::Time, std::size_t> row_at;
    greybox::Time time;
    for (std::size_t row = first; row < records.follows.size(); ++row) {
        time += records.follows[row] ? row_interval : 2 * row_interval;
        rows.emplace_back(time,
                          records.values(static_cast<Eigen::Index>(row), columns).transpose());
        row_at[time] = row;
    }

    std::map<std::size_t, double> answers;
    devs::Simulator simulator{Replay{devs::Player<learn::Vector>{std::move(rows)}, entity}};
    simulator.observe(simulator.model().entity.results,
                      [&](greybox::Time now, const learn::Vector& results) {
                          answers[row_at.at(now)] = results[task.result];
                      });
    simulator.run();
    return answers;
}

/// Tests on the last fifth of a series' windows.
inline void test_series(const SmartEntity& entity, const Task& task, const learn::Records& records,
                        const learn::Dataset& data, Trial& trial) {
    const std::size_t first = trial.samples * 4 / 5;
    const auto answers =
        play(entity, task, records, data.rows[first] + 1 - task.horizon - task.window);
    double squares = 0, persistence_squares = 0, persistence_count = 0;
    for (std::size_t i = first; i < trial.samples; ++i) {
        const auto sample = static_cast<Eigen::Index>(i);
        squares += std::pow(answers.at(data.rows[i] - task.horizon) - data.y[sample], 2);
        if (!data.persistence || std::isnan((*data.persistence)[sample])) continue;
        persistence_squares += std::pow((*data.persistence)[sample] - data.y[sample], 2);
        ++persistence_count;
    }
    trial.test_mse = squares / static_cast<double>(trial.samples - first);
    if (persistence_count > 0) trial.persistence_mse = persistence_squares / persistence_count;
}

/// Tests on every fifth sample.
inline void test_table(SmartEntity entity, const Task& task, const learn::Dataset& data,
                       Trial& trial) {
    double squares = 0, count = 0;
    for (Eigen::Index sample = 4; sample < data.x.rows(); sample += 5, ++count) {
        const auto* answer = entity.respond({&data.x(sample, 0), task.inputs.size()});
        squares += std::pow(answer->results[task.result] - data.y[sample], 2);
    }
    trial.test_mse = squares / count;
}

/// The test samples are those that training on the same records holds out.
inline Trial test(const SmartEntity& entity, const Task& task, const learn::Records& records) {
    const learn::Dataset data = learn::make_dataset(
        records, task.inputs, task.target, {.window = task.window, .horizon = task.horizon});
    Trial trial{.samples = data.rows.size(), .dropped = data.dropped};
    if (const std::size_t fewest = data.series ? 1 : 5; trial.samples < fewest) {
        throw greybox::Error(fmt::format(
            "too few rows to test on: there are {} samples of the {} needed, and {} rows were "
            "dropped for gaps or missing values",
            trial.samples, fewest, trial.dropped));
    }
    if (data.series) {
        test_series(entity, task, records, data, trial);
    } else {
        test_table(entity, task, data, trial);
    }
    return trial;
}

}  // namespace forecast
