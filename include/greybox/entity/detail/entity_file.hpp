#pragma once

// The body of an entity's file. docs/formats.md gives the format.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/entity/detail/knowledge.hpp>
#include <greybox/learn/archive.hpp>

namespace greybox::entity::detail {

inline constexpr const char* file_kind = "entity";
inline constexpr std::uint32_t file_version = 1;

struct Contents {
    Schema schema;
    learn::Records records;
    std::vector<learn::Predictor> predictors;
};

inline std::string encode(const Schema& schema, const learn::Records& records,
                          const std::vector<learn::Predictor>& predictors) {
    Names names;
    std::vector<double> values;
    for (const Characteristic& characteristic : schema.characteristics) {
        names.push_back(characteristic.name);
        values.push_back(characteristic.value);
    }
    learn::Writer write;
    write(schema.environment, schema.neighbours, schema.decisions, schema.interactions,
          schema.results, names, values, schema.window, schema.horizon);
    write(records.names, records.values,
          std::vector<std::uint8_t>(records.follows.begin(), records.follows.end()),
          records.interval_seconds.has_value(), records.interval_seconds.value_or(0),
          records.dropped);
    for (const learn::Predictor& predictor : predictors) predictor.save(write);
    return write.bytes();
}

inline Contents decode(std::string_view bytes, const learn::Learners& learners) {
    using learn::Reader;
    Contents contents;
    auto& [schema, records, predictors] = contents;
    Reader read(bytes);

    Names names;
    std::vector<double> values;
    read(schema.environment, schema.neighbours, schema.decisions, schema.interactions,
         schema.results, names, values, schema.window, schema.horizon);
    Reader::require(names.size() == values.size(), "the characteristics do not match their names");
    for (std::size_t i = 0; i < names.size(); ++i)
        schema.characteristics.push_back({names[i], values[i]});
    check(schema);

    std::vector<std::uint8_t> follows;
    bool has_interval = false;
    double interval = 0;
    read(records.names, records.values, follows, has_interval, interval, records.dropped);
    Reader::require(std::cmp_equal(records.names.size(), records.values.cols()) &&
                        (follows.empty() || std::cmp_equal(follows.size(), records.values.rows())),
                    "the records have the wrong shape");
    records.follows.assign(follows.begin(), follows.end());
    if (has_interval) records.interval_seconds = interval;

    for (std::size_t i = outputs_of(schema).size(); i > 0; --i) {
        const learn::Predictor& predictor =
            predictors.emplace_back(learn::Predictor::load(read, learners));
        Reader::require(predictor.window() == schema.window &&
                            predictor.inputs().size() == inputs_of(schema).size(),
                        "a learner does not fit the entity's inputs");
    }
    Reader::require(read.at_end(), "there are bytes after its end");
    return contents;
}

}  // namespace greybox::entity::detail
