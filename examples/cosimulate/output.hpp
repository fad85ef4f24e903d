#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <greybox/core/time.hpp>
#include <greybox/fmi/description.hpp>
#include <greybox/fmi/options.hpp>
#include <greybox/fmi/system_description.hpp>
#include <greybox/fmi/value.hpp>
#include <greybox/io/csv_writer.hpp>

namespace cosimulate {

void print_description(const greybox::fmi::Description& description);
void print_description(const greybox::fmi::SystemDescription& system);

/// Warnings and errors go to standard error.
void print_message(const greybox::fmi::LogMessage& message);

/// What a file says may hold line ends, or commands to a terminal. They become spaces.
std::string one_line(std::string text);

struct Output {
    std::string name;
    bool is_array;
    std::function<greybox::fmi::Value()> get;
};

/// Each row is written out at once, so that it outlasts a crash of the FMU.
class Results {
public:
    Results(const std::filesystem::path& path, std::vector<Output> outputs);

    void write_row(greybox::Time time);
    void close() { file_.close(); }

private:
    std::vector<Output> outputs_;
    greybox::CsvWriter file_;
};

}  // namespace cosimulate
