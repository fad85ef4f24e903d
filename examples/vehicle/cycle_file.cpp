// options: -O1
#include "cycle_file.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

#include <greybox/io/table.hpp>

namespace vehicle {
namespace {

using greybox::Table;

// Beyond these, a wrong unit is likelier than a real drive.
constexpr double top_speed = 70;
constexpr double shortest = 1;
constexpr double longest = 24 * 3600;
constexpr double most_mean_acceleration = 10;

[[noreturn]] void reject(const Table& table, std::size_t row, std::string_view cause) {
    throw greybox::Error(fmt::format("{}, line {}: {}", table.source(), table.line(row), cause));
}

[[noreturn]] void reject_header(const Table& table, std::string_view cause) {
    throw greybox::Error(
        fmt::format("{}, header above line {}: {}", table.source(), table.line(0), cause));
}

/// The name of a column and its cell in the row of units, on one line.
std::string heading(const Table& table, std::size_t column) {
    const std::string& unit = table.units()[column];
    std::string text = table.names()[column] + (unit.empty() ? "" : " [" + unit + "]");
    std::replace_if(text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, ' ');
    return text;
}

void check_shape(const Table& table) {
    if (table.rows() == 0) throw greybox::Error(table.source() + ": there are no rows of data");
    if (table.columns() < 2) {
        reject(table, 0, "there is one column, but a cycle needs seconds and speed");
    }
    if (table.rows() < 2) reject(table, 0, "this is the only row, but a cycle needs two or more");
}

void check_headings(const Table& table, const SpeedUnit& unit) {
    const std::string time = heading(table, 0);
    const std::string speed = heading(table, 1);
    if (!time.empty() && time.find_first_not_of("0123456789.,") == std::string::npos) {
        reject_header(table, fmt::format("it looks like data, but \"{}\" is no number", speed));
    }
    if (mentions(speed, "time|timestamp") && !mentions(speed, "speed|velocity")) {
        reject_header(table, fmt::format("the second column must be speed, not \"{}\"", speed));
    }
    if (!mentions(time, "s|sec|secs|seconds") &&
        mentions(time, "ms|msec|millis|milliseconds|us|ns|min|mins|minutes|h|hr|hours|m|km")) {
        reject_header(table, fmt::format("the first column must be seconds, not \"{}\"", time));
    }
    if (mentions(speed, "ft|fps|feet|kn|kt|kts|knots|cm|mm|km s|m min|rpm")) {
        reject_header(table, fmt::format("convert \"{}\" to m/s, km/h or mph", speed));
    }
    if (mentions(speed, unit.spellings)) return;
    for (const SpeedUnit& stated : speed_units) {
        if (!mentions(speed, stated.spellings)) continue;
        reject_header(table, fmt::format("\"{0}\" is in {1}, not {2}; pass --speed-unit {1}", speed,
                                         stated.name, unit.name));
    }
}

std::vector<double> finite_numbers(const Table& table, std::size_t column, std::string_view what) {
    std::vector<double> numbers = table.numbers(column);
    for (std::size_t row = 0; row < numbers.size(); ++row) {
        if (std::isnan(numbers[row])) reject(table, row, fmt::format("the {} is missing", what));
        if (std::isinf(numbers[row])) reject(table, row, fmt::format("the {} is infinite", what));
    }
    return numbers;
}

void check_time_scale(const Table& table, const Cycle& cycle) {
    const std::size_t last = table.rows() - 1;
    const double seconds = cycle.points[last].seconds;
    if (seconds < shortest || seconds > longest) {
        reject(table, last,
               fmt::format("the cycle lasts {:g} s, outside {} s to {} h; is its time in seconds?",
                           seconds, shortest, longest / 3600));
    }
    double change = 0;
    for (std::size_t row = 1; row <= last; ++row) {
        change += std::abs(cycle.points[row].speed - cycle.points[row - 1].speed);
    }
    if (change / seconds > most_mean_acceleration) {
        reject(table, last,
               fmt::format("up to here the speed changes by {:.0f} m/s a second on average, which "
                           "no car can follow; is the time in seconds?",
                           change / seconds));
    }
}

}  // namespace

Cycle read_cycle(const std::filesystem::path& path, const SpeedUnit& unit) {
    const Table table = greybox::read_table(path);
    check_shape(table);
    check_headings(table, unit);
    const std::vector<double> times = finite_numbers(table, 0, "time");
    const std::vector<double> speeds = finite_numbers(table, 1, "speed");

    Cycle cycle;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (row > 0 && times[row] <= times[row - 1]) {
            reject(table, row,
                   fmt::format("the time in the first column must rise, but {} s follows {} s",
                               times[row], times[row - 1]));
        }
        const double speed = speeds[row] * unit.metres_per_second;
        if (speed < 0) reject(table, row, fmt::format("the speed {} is negative", speeds[row]));
        if (speed > top_speed) {
            reject(
                table, row,
                fmt::format("{} {} is above the limit of {:.0f} {}; is --speed-unit right?",
                            speeds[row], unit.name, top_speed / unit.metres_per_second, unit.name));
        }
        cycle.points.push_back({times[row] - times.front(), speed});
    }
    check_time_scale(table, cycle);
    return cycle;
}

}  // namespace vehicle
