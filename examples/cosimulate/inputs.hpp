#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/fmi/description.hpp>
#include <greybox/fmi/value.hpp>

namespace cosimulate {

/// An input that a table may drive.
struct Input {
    std::string prefix;  // of its column's name
    const greybox::fmi::Description* description;
    const greybox::fmi::Variable* variable;
    greybox::fmi::Value value;
    std::function<void(const greybox::fmi::Value&)> set;
};

/// Drives inputs from a table. Continuous ones are interpolated, and the others held.
class InputTable {
public:
    /// `start` is the table's time at the console's zero.
    InputTable(const std::filesystem::path& file, std::vector<Input> inputs, double start);

    [[nodiscard]] bool drives(const std::string& name) const;
    void apply(greybox::Time time);

    /// The rows that give one element of an input a value.
    struct Track {
        std::size_t input;
        std::size_t element;
        std::vector<greybox::Time> times{};
        std::vector<greybox::fmi::Value> values{};
    };

private:
    std::vector<Input> inputs_;
    std::vector<Track> tracks_;  // sorted by input
};

}  // namespace cosimulate
