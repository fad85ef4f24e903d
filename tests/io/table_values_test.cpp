#include <chrono>
#include <cmath>
#include <string>
#include <utility>

#include <greybox/io/table.hpp>
#include <support/catch.hpp>

#include "helpers.hpp"

using namespace io_test;
using greybox::DateOrder;
using support::contains;

namespace {

/// A table whose column "x" holds the cells.
greybox::Table with_cells(const Texts& cells, const greybox::TableOptions& options = {}) {
    std::string bytes = "id\tx\n";
    for (const std::string& cell : cells) bytes += "1\t" + cell + "\n";
    return parse(bytes, options);
}

/// The first cell, in seconds since 1970.
double first_time(const Texts& cells, const greybox::TableOptions& options = {}) {
    const auto time = with_cells(cells, options).times("x").front().value();
    return std::chrono::duration<double>{time.time_since_epoch()}.count();
}

// From `date -u -d 2024-03-04 +%s`, and the same for the other two.
constexpr double march_4 = 1709510400;
constexpr double april_3 = 1712102400;
constexpr double new_year_1997 = 852076800;

}  // namespace

TEST_CASE("numbers are read in their common spellings") {
    using Case = std::pair<std::string, double>;
    const auto [cell, value] = GENERATE(
        Case{"+5", 5}, Case{".5", 0.5}, Case{"5.", 5}, Case{"1E+3", 1000}, Case{"1,5e−2", 0.015},
        Case{"−7", -7}, Case{"0,125", 0.125}, Case{"1,234.5", 1234.5}, Case{"1.234,5", 1234.5},
        Case{"1,234,567", 1234567}, Case{"1.234.567", 1234567}, Case{"1 234,5", 1234.5},
        Case{"1\u202F234", 1234}, Case{"1'234.5", 1234.5}, Case{"\" 4 \"", 4},
        Case{"-Inf", -HUGE_VAL}, Case{"1.234", 1.234});
    CAPTURE(cell);
    CHECK(with_cells({cell}).numbers("x") == Numbers{value});
}

TEST_CASE("missing cells are NaN") {
    const Numbers numbers = with_cells({"", "NA", "n/a", "#N/A", "NaN", "null", "-"}).numbers(1);
    REQUIRE(numbers.size() == 7);
    for (const double number : numbers) CHECK(std::isnan(number));
}

TEST_CASE("text among numbers is reported with its place") {
    const std::string cell =
        GENERATE("fast", "1.2.3", "12,34.5", "0x10", "1e999", "5%", "1e", "+-1", "#DIV/0!", ".");
    const auto table = with_cells({"1", cell, "2"});
    CHECK_FALSE(table.is_numeric("x"));
    CHECK_THROWS_WITH(table.numbers("x"),
                      "in.csv, line 3, column \"x\": \"" + cell + "\" is not a number");
}

TEST_CASE("the column, then the table, then the delimiter decides what 1,234 is") {
    CHECK(with_cells({"1,234", "0,5"}).numbers(1) == Numbers{1.234, 0.5});
    CHECK(with_cells({"1,234", "0.5"}).numbers(1) == Numbers{1234, 0.5});
    CHECK(parse("a;b\n1.234;0,5\n").numbers(0) == Numbers{1234});
    CHECK(parse("a,b\n\"1,234\",0.5\n").numbers(0) == Numbers{1234});
    CHECK(parse("a;b\n1,234;5\n").numbers(0) == Numbers{1.234});
    CHECK(with_cells({"1,234"}, {.decimal_mark = '.'}).numbers(1) == Numbers{1234});
}

TEST_CASE("a decimal mark that nothing decides is an error") {
    CHECK_THROWS_WITH(with_cells({"1,234"}).numbers(1), contains("TableOptions::decimal_mark"));
    CHECK_THROWS_WITH(parse("a;b\n1.234;5\n").numbers(0), contains("line 2"));
    CHECK_THROWS_WITH(with_cells({"1.5", "2,5"}).numbers(1),
                      contains("line 3") && contains("line 2"));
    CHECK_THROWS_WITH(with_cells({"1.5"}, {.decimal_mark = ','}).numbers(1), contains("mark ','"));
    CHECK_THROWS_WITH(parse("v\n1,5\n2,5\n"), contains("TableOptions::decimal_mark"));
    CHECK(parse("v\n1,5\n2,5\n", {.decimal_mark = ','}).numbers("v") == Numbers{1.5, 2.5});
    CHECK(parse("v\n1,5\n2,5\n", {.delimiter = ','}).numbers(1) == Numbers{5, 5});
    CHECK(parse("v\n0\n1,5\n2,5\n").numbers("v") == Numbers{0, 1.5, 2.5});
}

TEST_CASE("dates are read in their common spellings") {
    const std::string cell = GENERATE(
        "2024-03-04", "2024/3/4", "2024.03.04", "20240304", "4 March 2024", "04-Mar-24",
        "Mar 4th, 2024", "Mon, 04 Mar 2024 00:00:00 GMT", "2024-03-04 12:00 AM", "2024-03-03 24:00",
        "2024-03-04T01:30:00+01:30", "2024-03-03 7:00 pm -0500", "20240304T000000Z");
    CAPTURE(cell);
    CHECK(first_time({cell}) == march_4);
    CHECK(first_time({"2024-03-04 13:02:03.25"}) == march_4 + 13 * 3600 + 123.25);
    CHECK(first_time({"1/1/97"}) == new_year_1997);
    CHECK_FALSE(with_cells({"2024-03-04", "NA"}).times(1).back().has_value());
}

TEST_CASE("the whole column decides the order of day and month") {
    CHECK(first_time({"04/03/2024", "13/03/2024"}) == march_4);
    CHECK(first_time({"04/03/2024", "03/13/2024"}) == april_3);
    CHECK(first_time({"04.03.2024"}, {.date_order = DateOrder::day_first}) == march_4);
    CHECK(first_time({"24-03-04"}, {.date_order = DateOrder::year_first}) == march_4);
    CHECK_THROWS_WITH(first_time({"01/01/2024", "04/03/2024"}),
                      contains("line 3") && contains("TableOptions::date_order"));
    CHECK_THROWS_WITH(first_time({"24-03-14"}), contains("TableOptions::date_order"));
    CHECK_THROWS_WITH(first_time({"13/03/2024", "03/13/2024"}), contains("line 3"));
}

TEST_CASE("what is no date is reported with its place") {
    const std::string cell = GENERATE("2023-02-29", "2024-13-01", "soon", "45296", "12:30",
                                      "2024-03-04 25:00", "2024-03-04 10:00 CET");
    CHECK_THROWS_WITH(first_time({"2024-03-04", cell}), contains("line 3") && contains(cell));
}
