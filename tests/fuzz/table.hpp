#pragma once

// Tables: every cell can be read, and what CsvWriter makes of the table reads the same.

// measures: io/table.hpp io/detail/*
// seeds: data/*/*.csv data/*/*/*.csv data/*/*.tsv
// longest: 600

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fuzz/target.hpp>
#include <greybox/io/csv_writer.hpp>
#include <greybox/io/table.hpp>
#include <support/scratch.hpp>

namespace fuzz::table {

/// No table starts with the byte 1. Here it says that the next two bytes choose the options.
inline greybox::TableOptions take_options(std::string_view& bytes) {
    greybox::TableOptions options;
    if (bytes.size() < 3 || bytes[0] != '\1') return options;
    if (bytes[1] != '\0') options.delimiter = bytes[1];
    const unsigned bits = static_cast<unsigned char>(bytes[2]);
    if (bits % 3 > 0) options.decimal_mark = bits % 3 == 1 ? '.' : ',';
    if (bits / 3 % 3 > 0) options.header = bits / 3 % 3 == 1;
    if (bits / 9 % 4 < 3) options.date_order = static_cast<greybox::DateOrder>(bits / 9 % 4);
    options.skip_lines = bits / 36;
    bytes.remove_prefix(3);
    return options;
}

using Numbers = std::optional<std::vector<double>>;

inline Numbers read_column(const greybox::Table& table, std::size_t column) {
    Numbers numbers = attempt([&] { return table.numbers(column); }, "in.csv", line_ends);
    require(!numbers || (numbers->size() == table.rows() && table.is_numeric(column)),
            "a column of numbers is numeric, and has one for each row");
    const auto times = attempt([&] { return table.times(column); }, "in.csv", line_ends);
    require(!times || times->size() == table.rows(), "a column of dates has one for each row");
    return numbers;
}

inline void check_copy(const greybox::Table& table, const std::vector<Numbers>& numbers) {
    static const support::Scratch scratch;
    greybox::CsvWriter writer{scratch.file, table.names()};
    for (std::size_t row = 0; row < table.rows(); ++row) {
        for (std::size_t i = 0; i < table.columns(); ++i) {
            numbers[i] ? writer.cell((*numbers[i])[row]) : writer.cell(table.text(row, i));
        }
        writer.end_row();
    }
    writer.close();

    const greybox::Table copy = greybox::read_table(scratch.file, {.header = true});
    std::filesystem::remove(scratch.file);  // Cutting a file back would wait for the disk.
    require(copy.names() == table.names(), "the names come back");
    require(copy.rows() == table.rows(), "the rows come back");
    for (std::size_t i = 0; i < table.columns(); ++i) {
        const std::vector<double> again = numbers[i] ? copy.numbers(i) : std::vector<double>{};
        for (std::size_t row = 0; row < table.rows(); ++row) {
            require(numbers[i] ? same(again[row], (*numbers[i])[row])
                               : copy.text(row, i) == table.text(row, i),
                    "each cell comes back");
        }
    }
}

inline bool read(std::string_view bytes) {
    const greybox::TableOptions options = take_options(bytes);
    const bool fit =
        attempt([&] { return greybox::detail::io::check_options(options), true; }).has_value();
    const auto table = attempt([&] { return greybox::parse_table(bytes, "in.csv", options); },
                               fit ? "in.csv" : "TableOptions", line_ends);
    if (!table) return false;
    require(table->units().size() == table->columns(), "each column has a unit or none");
    std::vector<Numbers> numbers;
    for (std::size_t i = 0; i < table->columns(); ++i) numbers.push_back(read_column(*table, i));
    const auto named =
        attempt([&] { return table->column(table->names().at(0)); }, "in.csv", line_ends);
    require(named.value_or(0) == 0, "a column is found by its name, or the name is not unique");
    for (std::size_t row = 1; row < table->rows(); ++row) {
        require(table->line(row - 1) < table->line(row), "each row is on a later line");
    }
    check_copy(*table, numbers);
    return true;
}

inline Target target() {
    using namespace std::string_literals;
    return {read,
            {"time,speed\n0,1.5\n1,-2e3\n",
             "Test run\r\n\r\ntime;speed;note\r\ns;km/h;\r\n0;1.234,5;\"a;\"\"b\"\"\r\nc\"\r\n",
             "# time speed\n  0 \t 1,5\n# pause\n  1   NA\n",
             "\xEF\xBB\xBFsep=|\nday|share|\n2024-03-04T14:30:05.25+01:00|1'234.5|\n",
             "when\twhere\nMon, Mar 4th, 2024 2:30 PM\tK\xF6ln\n04-Mar-24\t\"'=1\"\n",
             "```csv\nday,n\n--- ,---\n13.04.2024,1 234\n3.4.2024,inf\n```\n",
             "\xFF\xFEx\0,\0y\0\n\0\x3D\xD8\0\xDE,\0\x32\0\n\0"s,
             "\0\0\xFE\xFF\0\0\0x\0\0\0\n\0\0\0\x31"s, "\1:\x29title\nday:n\n1/2/03:1,5\n"},
            {",",           ";",      "\t",       " ",
             "\n",          "\r",     "\"",       "\"'",
             "# ",          "% ",     "// ",      "sep=",
             ".5",          ",000",   "e-400",    "1e308",
             "nan",         "#N/A",   "-",        "(m)",
             "[s]",         "m/s^2",  "1/2/03",   "20240229",
             " UTC",        "Z",      " AM",      "24:00",
             "Sept",        "\x1A",   "\xC2\xA0", "\xE2\x88\x92",
             "\xC2",        "PK\3\4", "\xFE\xFF", "\xE2\x80\xAF",
             "\xEF\xBB\xBF"}};
}

}  // namespace fuzz::table
