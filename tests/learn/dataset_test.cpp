#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <greybox/learn/dataset.hpp>
#include <greybox/learn/from_table.hpp>
#include <support/catch.hpp>
#include <support/shared_data.hpp>

using namespace greybox::learn;
using support::contains;

namespace {

using Flags = std::vector<bool>;
using Rows = std::vector<std::size_t>;
using Texts = std::vector<std::string>;

Records series_in(const std::string& text, const Texts& columns = {"v"}) {
    return records_from(greybox::parse_table(text, "in.csv"), columns, "t");
}

/// Column v counts the lines.
Records at_times(const Texts& times) {
    std::string text = "t,v\n";
    for (std::size_t i = 0; i < times.size(); ++i) text += fmt::format("{},{}\n", times[i], i);
    return series_in(text);
}

bool has_no_gap(const Records& records) {
    Flags expected(records.follows.size(), true);
    expected.at(0) = false;
    return records.follows == expected;
}

std::vector<double> flat(const Matrix& matrix) {
    return {matrix.data(), matrix.data() + matrix.size()};
}

}  // namespace

TEST_CASE("records find a column as a table does") {
    const auto table = greybox::parse_table("Mean Temp,Öl,a,A\n1,2,3,4\n", "in.csv");
    const Records records = records_from(table, {"mean temp", "öl", "a", "A", "MEAN TEMP"});
    CHECK(records.names == table.names());
    CHECK(records.follows.empty());
    for (const char* name : {" MEAN  temp\t", "öL\u00A0", "a", "A"})
        CHECK(records.column(name) == table.column(name));
    CHECK_THROWS_WITH(records.column("x"), contains("no column") && contains("\"Mean Temp\""));
    CHECK_THROWS_WITH(records.column(" a"), contains("more than one"));
}

TEST_CASE("rows are sorted by time, and those without one are counted") {
    const Records records = at_times({"2024-03-03", "", "2024-03-01", "2024-03-06", "2024-03-02"});
    CHECK(flat(records.values) == std::vector<double>{2, 4, 0, 3});
    CHECK(records.follows == Flags{false, true, true, false});
    CHECK(records.interval_seconds == 86400.0);
    CHECK(records.dropped == 1);
    CHECK(make_dataset(records, {"v"}, "v", {.window = 1, .horizon = 1}).dropped == 2);
    CHECK_FALSE(at_times({"5"}).interval_seconds);
}

TEST_CASE("a bad time or value is reported with its line") {
    CHECK_THROWS_WITH(at_times({"3", "1", "3"}), contains("lines 2 and 4") && contains("repeated"));
    CHECK_THROWS_WITH(at_times({"1", "2", "soon", "4"}), contains("line 4") && contains("soon"));
    CHECK_THROWS_WITH(at_times({"2024-03-01", "2024-03-02", "soon"}), contains("line 4"));
    CHECK_THROWS_WITH(at_times({"NA", "NA"}), contains("no row has a time"));
    CHECK_THROWS_WITH(series_in("t,v\n1,2\n2,rain\n3,4\n"), contains("line 3") && contains("rain"));
}

TEST_CASE("calendars and clock changes make no gaps") {
    CHECK(has_no_gap(at_times({"2023-01-01", "2023-02-01", "2023-03-01", "2023-04-01"})));
    CHECK(has_no_gap(at_times({"2019-12-31", "2020-12-31", "2021-12-31"})));
    CHECK(has_no_gap(at_times({"2019", "2020", "2021"})));
    CHECK(has_no_gap(at_times({"20240130", "20240131", "20240201", "20240202"})));
    CHECK(has_no_gap(at_times({"10000098", "10000099", "10000100"})));
    const Records days =
        at_times({"2024-03-30T00:00+01:00", "2024-03-31T00:00+01:00", "2024-04-01T00:00+02:00"});
    CHECK(has_no_gap(days));
    CHECK(days.interval_seconds == 86400.0);
    CHECK(at_times({"2023-01-01", "2023-02-01", "2023-04-01", "2023-05-01"}).follows ==
          Flags{false, true, false, true});
}

TEST_CASE("rounding and jitter make no gaps") {
    Texts tenths;
    Texts frames;
    Texts jittered;
    for (int i = 0; i < 301; ++i) {
        tenths.push_back(fmt::format("{:.1f}", 1.7e9 + i / 10.0));
        frames.push_back(fmt::format("{:.2f}", i / 30.0));
        jittered.push_back(fmt::format("{:.4f}", i + 0.1 * std::sin(i * i)));
    }
    for (const Texts& times : {tenths, frames, jittered}) CHECK(has_no_gap(at_times(times)));
    CHECK(at_times(tenths).interval_seconds == 0.1);
    CHECK(at_times(frames).interval_seconds.value() == Approx(1 / 30.0));
    CHECK(at_times(jittered).interval_seconds.value() == Approx(1).epsilon(1e-3));
}

TEST_CASE("the interval is found among many gaps and a stray row") {
    const Records sparse = at_times({"0", "1", "2", "3", "8", "20", "50", "150", "150.1"});
    CHECK(sparse.interval_seconds == 1.0);
    CHECK(sparse.follows == Flags{false, true, true, true, false, false, false, false, false});
}

TEST_CASE("a window spans no gap and no missing or infinite value") {
    const Records records = series_in(
        "t,a,v\n0,0,10\n1,1,11\n2,,12\n3,3,13\n4,4,14\n5,5,15\n7,7,17\n8,8,18\n9,9,19\n10,10,inf\n",
        {"a", "v"});
    const Dataset data = make_dataset(records, {"A", "v"}, "V", {.window = 2, .horizon = 1});
    CHECK(data.inputs == Texts{"a", "v"});
    CHECK(data.series);
    CHECK(data.rows == Rows{2, 5, 8});
    CHECK(flat(data.x) == std::vector<double>{0, 10, 1, 11, 3, 13, 4, 14, 7, 17, 8, 18});
    CHECK(flat(data.y) == std::vector<double>{12, 15, 19});
    CHECK(flat(data.persistence.value()) == std::vector<double>{11, 14, 18});
    CHECK(data.dropped == 5);

    CHECK(make_dataset(records, {"a"}, "v", {.window = 1, .horizon = 3}).rows == Rows{3, 4});
    CHECK(std::isnan(make_dataset(records, {"a"}, "v").persistence.value()[0]));
    CHECK(make_dataset(records, {"a"}, "v", {.window = 50, .horizon = 1}).rows.empty());
}

TEST_CASE("a data set that makes no sense is an error") {
    Records records = records_from(greybox::parse_table("a,v\n1,2\n,3\n", "in.csv"), {"a", "v"});
    const Dataset data = make_dataset(records, {"a"}, "v");
    CHECK(data.dropped == 1);
    CHECK_FALSE(data.persistence);
    CHECK_THROWS_WITH(make_dataset(records, {"a", "V"}, "v"), contains("among the inputs"));
    CHECK_THROWS_WITH(make_dataset(records, {}, "v"), contains("no inputs"));
    CHECK_THROWS_WITH(make_dataset(records, {"a"}, "v", {.window = 0}), contains("at least 1"));
    CHECK_THROWS_WITH(make_dataset(records, {"a"}, "v", {.window = 2}), contains("needs a series"));
    records.follows = {false};
    CHECK_THROWS_WITH(make_dataset(records, {"a"}, "v"), contains("`follows` has 1"));
}

TEST_CASE("Madrid gives the reference's samples and persistence") {
    const auto path = support::shared_file("data/regression/weather_madrid_LEMD_1997_2015.csv");
    if (!path) return;
    const Texts columns{"Min TemperatureC", "Max TemperatureC", "Mean TemperatureC"};
    const Records records = records_from(greybox::read_table(*path), columns, "CET");
    const Dataset data = make_dataset(records, columns, columns[2], {.window = 8, .horizon = 1});
    REQUIRE(data.y.size() == 6760);
    CHECK(data.dropped == records.follows.size() - 8 - 6760);
    const Vector errors = (data.y - data.persistence.value()).tail(1352);
    CHECK(errors.squaredNorm() / 1352 == Approx(4.164941).epsilon(1e-6));
}
