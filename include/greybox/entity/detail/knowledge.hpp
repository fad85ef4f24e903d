#pragma once

// An entity's records and what it has learned from them. Copies of an entity share both.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <greybox/entity/schema.hpp>
#include <greybox/learn/dataset.hpp>
#include <greybox/learn/records.hpp>
#include <greybox/learn/train.hpp>

namespace greybox::entity::detail {

using greybox::detail::fail;
using Names = std::vector<std::string>;

inline void append(Names& names, const Names& more) {
    names.insert(names.end(), more.begin(), more.end());
}

/// XE and XD.
inline Names varying_inputs(const Schema& schema) {
    Names names = schema.environment;
    for (const Names& neighbour : schema.neighbours) append(names, neighbour);
    append(names, schema.decisions);
    return names;
}

/// XE, XD and C: one record of the buffer.
inline Names inputs_of(const Schema& schema) {
    Names names = varying_inputs(schema);
    for (const Characteristic& characteristic : schema.characteristics)
        names.push_back(characteristic.name);
    return names;
}

inline Names outputs_of(const Schema& schema) {
    Names names = schema.interactions;
    append(names, schema.results);
    return names;
}

inline void check(const Schema& schema) {
    constexpr std::size_t longest = 1'000'000;
    if (schema.environment.empty()) fail("a Smart Entity needs at least one environment input");
    if (outputs_of(schema).empty())
        fail("a Smart Entity needs an interaction or a result to predict");
    if (schema.window == 0 || schema.window > longest) {
        fail("a Smart Entity's window must be from 1 to {}, but it is {}", longest, schema.window);
    }
    for (const auto& [name, value] : schema.characteristics) {
        if (!std::isfinite(value)) fail("the characteristic '{}' is {}", name, value);
    }
}

/// The records, with only the columns that the schema names, each once.
class Experience {
public:
    Experience(const Schema& schema, const learn::Records& source) {
        if (std::ssize(source.names) != source.values.cols()) {
            fail("the records have {} names but {} columns", source.names.size(),
                 source.values.cols());
        }
        records_.follows = source.follows;
        records_.dropped = source.dropped;
        records_.interval_seconds = source.interval_seconds;
        Names names = varying_inputs(schema);
        append(names, outputs_of(schema));
        std::vector<std::size_t> taken;
        for (const std::string& name : names) {
            const std::size_t column = source.column(name);
            const auto found = std::find(taken.begin(), taken.end(), column);
            places_.push_back(static_cast<std::size_t>(found - taken.begin()));
            if (found == taken.end()) taken.push_back(column);
        }
        const std::size_t varying = taken.size();
        records_.values.resize(source.values.rows(),
                               index(varying + schema.characteristics.size()));
        for (std::size_t i = 0; i < varying; ++i) {
            records_.names.push_back(source.names[taken[i]]);
            records_.values.col(index(i)) = source.values.col(index(taken[i]));
        }
        for (const auto& [name, value] : schema.characteristics) {
            auto column = records_.values.col(index(records_.names.size()));
            records_.names.push_back(name);
            const auto is_it = [wanted = learn::detail::fold_name(name)](const std::string& other) {
                return learn::detail::fold_name(other) == wanted;
            };
            if (std::any_of(source.names.begin(), source.names.end(), is_it)) {
                column = source.values.col(index(source.column(name)));
            } else {
                column.setConstant(value);
            }
        }
    }

    [[nodiscard]] const learn::Records& records() const { return records_; }

    /// Adds records of XE, XD, YI and YR that lie end to end.
    void add(const Schema& schema, std::span<const double> values,
             const std::vector<bool>& follows) {
        if (!records_.follows.empty()) {
            records_.follows.insert(records_.follows.end(), follows.begin(), follows.end());
        }
        Eigen::Index row = records_.values.rows();
        records_.values.conservativeResize(row + index(follows.size()), Eigen::NoChange);
        for (; !values.empty(); values = values.subspan(places_.size()), ++row) {
            for (std::size_t i = 0; i < places_.size(); ++i)
                records_.values(row, index(places_[i])) = values[i];
            Eigen::Index column = records_.values.cols() - index(schema.characteristics.size());
            for (const Characteristic& own : schema.characteristics)
                records_.values(row, column++) = own.value;
        }
    }

    /// Of the values that are not missing, or zero if all are.
    [[nodiscard]] double mean(const std::string& name) const {
        double sum = 0;
        double count = 0;
        for (const double value : records_.values.col(index(records_.column(name)))) {
            if (!std::isfinite(value)) continue;
            sum += value;
            ++count;
        }
        return count > 0 ? sum / count : 0;
    }

private:
    static Eigen::Index index(std::size_t i) { return static_cast<Eigen::Index>(i); }

    learn::Records records_;
    std::vector<std::size_t> places_;  // the column of each value in a new record
};

/// One for each interaction, then one for each result.
inline std::vector<learn::Predictor> train_all(const Schema& schema, const Experience& experience,
                                               const learn::Learners& learners,
                                               const learn::TrainingOptions& options) {
    std::vector<learn::Predictor> predictors;
    for (const std::string& output : outputs_of(schema)) {
        const learn::Dataset data =
            learn::make_dataset(experience.records(), inputs_of(schema), output,
                                {.window = schema.window, .horizon = schema.horizon});
        predictors.push_back(learn::train(learners, data, options));
    }
    return predictors;
}

}  // namespace greybox::entity::detail
