#pragma once

// The three regression tasks, split and scaled as they were for the reference scores. The windows
// are cut here and not by the library, so that each checks the other. Nothing here needs Catch2.

#include <chrono>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/io/table.hpp>
#include <greybox/learn/learner.hpp>

namespace reference {

/// The folder of the data sets and their scores, within the reference data.
inline constexpr std::string_view folder = "data/regression";

struct Split {
    /// Standardised with the training part's means and population deviations.
    greybox::learn::Matrix x_train, x_test;
    greybox::learn::Vector y_train;

    /// In the target's own units.
    greybox::learn::Vector y_test;
    double y_mean = 0;
    double y_deviation = 1;

    /// For `Context::window`.
    std::size_t window = 1;

    std::map<std::string, double, std::less<>> scores;

    [[nodiscard]] std::span<const double> test_sample(Eigen::Index row) const {
        return {x_test.row(row).data(), static_cast<std::size_t>(x_test.cols())};
    }

    /// In the target's own units, for a learner that was fitted on `x_train` and `y_train`.
    template <greybox::learn::Learner L>
    [[nodiscard]] double test_mse(const L& learner) const {
        double sum = 0;
        for (Eigen::Index row = 0; row < x_test.rows(); ++row) {
            const double predicted = learner.predict(test_sample(row)) * y_deviation + y_mean;
            sum += (predicted - y_test[row]) * (predicted - y_test[row]);
        }
        return sum / static_cast<double>(x_test.rows());
    }

    /// The test MSE of scikit-learn's or PyTorch's learner of this name.
    [[nodiscard]] double reference_mse(std::string_view name) const {
        const auto found = scores.find(name);
        if (found == scores.end()) greybox::detail::fail("{} has no reference score", name);
        return found->second;
    }
};

namespace detail {

/// The inputs of each sample, followed by its target.
using Samples = std::vector<std::vector<double>>;

inline constexpr std::size_t madrid_window = 8;

inline Samples madrid_samples(const greybox::Table& table) {
    const auto dates = table.times("CET");
    const auto low = table.numbers("Min TemperatureC");
    const auto high = table.numbers("Max TemperatureC");
    const auto mean = table.numbers("Mean TemperatureC");
    Samples samples;
    for (std::size_t end = madrid_window; end < table.rows(); ++end) {
        std::vector<double> sample;
        bool whole = std::isfinite(mean[end]);
        for (std::size_t day = end - madrid_window; day < end; ++day) {
            whole = whole && dates[day + 1].value() - dates[day].value() == std::chrono::days{1} &&
                    std::isfinite(low[day] + high[day] + mean[day]);
            sample.insert(sample.end(), {low[day], high[day], mean[day]});
        }
        sample.push_back(mean[end]);
        if (whole) samples.push_back(sample);
    }
    return samples;
}

inline Samples tabular_samples(const greybox::Table& table) {
    Samples samples(table.rows());
    for (std::size_t column = 0; column < table.columns(); ++column) {
        const auto values = table.numbers(column);
        for (std::size_t row = 0; row < values.size(); ++row) samples[row].push_back(values[row]);
    }
    return samples;
}

inline Split standardise(const Samples& train, const Samples& test) {
    const std::size_t inputs = train.at(0).size() - 1;
    const auto count = static_cast<double>(train.size());
    const auto index = [](std::size_t i) { return static_cast<Eigen::Index>(i); };
    Split split;
    split.x_train.resize(index(train.size()), index(inputs));
    split.x_test.resize(index(test.size()), index(inputs));
    split.y_train.resize(index(train.size()));
    split.y_test.resize(index(test.size()));
    for (std::size_t j = 0; j <= inputs; ++j) {
        double sum = 0;
        for (const auto& sample : train) sum += sample[j];
        const double mean = sum / count;
        double squares = 0;
        for (const auto& sample : train) squares += (sample[j] - mean) * (sample[j] - mean);
        const double deviation = std::sqrt(squares / count);
        if (j < inputs) {
            for (std::size_t i = 0; i < train.size(); ++i)
                split.x_train(index(i), index(j)) = (train[i][j] - mean) / deviation;
            for (std::size_t i = 0; i < test.size(); ++i)
                split.x_test(index(i), index(j)) = (test[i][j] - mean) / deviation;
        } else {
            for (std::size_t i = 0; i < train.size(); ++i)
                split.y_train[index(i)] = (train[i][j] - mean) / deviation;
            for (std::size_t i = 0; i < test.size(); ++i) split.y_test[index(i)] = test[i][j];
            split.y_mean = mean;
            split.y_deviation = deviation;
        }
    }
    return split;
}

}  // namespace detail

/// Reads "madrid", "airfoil" or "concrete" from the folder that holds the CSV files.
inline Split load_from(const std::filesystem::path& directory, std::string_view name) {
    const bool series = name == "madrid";
    if (!series && name != "airfoil" && name != "concrete")
        greybox::detail::fail("there is no data set {}; try madrid, airfoil or concrete", name);
    const std::string stem{name == "airfoil" ? "airfoil_self_noise" : name};
    const auto table = greybox::read_table(
        directory / (series ? "weather_madrid_LEMD_1997_2015.csv" : stem + ".csv"));
    const auto samples = series ? detail::madrid_samples(table) : detail::tabular_samples(table);

    detail::Samples train;
    detail::Samples test;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const bool held_out = series ? i >= samples.size() * 4 / 5 : i % 5 == 4;
        (held_out ? test : train).push_back(samples[i]);
    }
    Split split = detail::standardise(train, test);
    if (series) split.window = detail::madrid_window;

    const auto scores = greybox::read_table(directory / (stem + "_reference.csv"));
    const auto errors = scores.numbers("test_mse");
    for (std::size_t row = 0; row < scores.rows(); ++row)
        split.scores.emplace(scores.text(row, "learner"), errors[row]);
    return split;
}

}  // namespace reference
