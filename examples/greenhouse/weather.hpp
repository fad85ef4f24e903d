#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numbers>
#include <vector>

#include <greybox/core/random.hpp>
#include <greybox/devs/parts/player.hpp>
#include <greybox/entity/smart_entity.hpp>
#include <greybox/learn/learners/decision_tree.hpp>
#include <greybox/learn/learners/linear.hpp>

namespace greenhouse {

namespace learn = greybox::learn;

/// A made-up spring in the region, an hour at a time from a midnight: °C, and the sun in W/m².
inline learn::Vector regional(int hour) {
    const auto wave = [&](double period, double peak) {
        return std::cos(2 * std::numbers::pi * (hour - peak) / period);
    };
    return learn::Vector{{9 + 5 * wave(24, 15) + 3 * wave(127, 0),
                          std::max(wave(24, 12), 0.0) * (500 + 200 * wave(89, 0))}};
}

/// What a thermometer at the site read in the last 60 days, where yours would come from a table.
/// The site is in a valley: it lags the region, is colder, and is warmed by the sun.
inline learn::Records past() {
    constexpr int hours = 60 * 24;
    learn::Records records{.names = {"region", "sun", "site"},
                           .values = learn::Matrix(hours, 3),
                           .follows = std::vector<bool>(hours, true)};
    greybox::Random random{1};
    for (int row = 0; row < hours; ++row) {
        const learn::Vector now = regional(row - hours), before = regional(row - hours - 2);
        const double site = 0.6 * now[0] + 0.4 * before[0] - 3 + 0.004 * now[1];
        records.values(row, 0) = now[0];
        records.values(row, 1) = now[1];
        records.values(row, 2) = site + random.normal(0, 0.3);
    }
    return records;
}

constexpr int window = 3;

/// Learns the site's temperature from the region's last hours.
inline greybox::entity::SmartEntity site_weather() {
    greybox::entity::SmartEntity entity{
        {.environment = {"region", "sun"}, .results = {"site"}, .window = window},
        past(),
        learn::Learners{learn::Linear{}, learn::DecisionTree{}},
        {.threshold = 0.25}};
    if (!entity.learn()) throw greybox::Error(entity.reason());
    return entity;
}

/// The hours before the start are played at the start, to fill the entity's window.
inline greybox::devs::Player<learn::Vector> regional_forecast(int days) {
    greybox::devs::Player<learn::Vector>::Rows rows;
    for (int hour = 1 - window; hour < 24 * days; ++hour) {
        rows.emplace_back(std::chrono::hours{std::max(hour, 0)}, regional(hour));
    }
    return greybox::devs::Player<learn::Vector>{rows};
}

}  // namespace greenhouse
