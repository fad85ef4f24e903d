// options: -O0
#include "inputs.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>
#include <variant>

#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/detail/units.hpp>
#include <greybox/fmi/detail/values.hpp>
#include <greybox/io/table.hpp>

namespace cosimulate {
namespace {

namespace gb = greybox;
namespace fmi = gb::fmi;
using fmi::detail::fail;
using gb::detail::io::equal_ignoring_case;
using Track = InputTable::Track;

/// A column's name, and its unit from the row of units or from a heading such as `v [km/h]`.
struct Heading {
    std::string name, unit;
};

Heading split_heading(const gb::Table& table, std::size_t column) {
    const std::string& text = table.names()[column];
    const std::size_t open = text.find_last_of(text.ends_with(']') ? '[' : '(');
    if (open == 0 || open == std::string::npos || !(text.ends_with(']') || text.ends_with(')')) ||
        (text[open - 1] != ' ' &&
         text.find_first_not_of("0123456789, ", open + 1) + 1 == text.size()))
        return {text, table.units()[column]};
    return {text.substr(0, text.find_last_not_of(' ', open - 1) + 1),
            text.substr(open + 1, text.size() - open - 2)};
}

/// A unit that cannot be converted is an error, since the numbers would be misread.
fmi::detail::Scale scale_of(std::string unit, const fmi::Description& description,
                            const std::optional<fmi::Unit>& wanted, bool relative) {
    if (unit.size() > 1 && (unit.front() == '[' || unit.front() == '('))
        unit = unit.substr(1, unit.size() - 2);
    if (unit.find_first_not_of('-') == std::string::npos || !wanted || unit == wanted->name)
        return {};
    const std::optional<fmi::Unit> given = fmi::detail::find_unit(description, unit);
    if (!given || !given->base) fail("the unit '{}' is unknown; use '{}'", unit, wanted->name);
    return fmi::detail::conversion(*given, *wanted, relative);
}

/// Puts the place in the table before an error from `action`.
void at(const gb::Table& table, std::optional<std::size_t> row, std::size_t column,
        const std::function<void()>& action) {
    try {
        action();
    } catch (const gb::Error& error) {
        fail("{}{}, column {}: {}", table.source(),
             row ? fmt::format(", line {}", table.line(*row)) : "",
             gb::detail::io::excerpt(table.names()[column]), error.what());
    }
}

std::vector<gb::Time> read_times(const gb::Table& table, std::size_t column, double start) {
    fmi::detail::Scale scale;
    at(table, {}, column, [&] {
        std::string unit = split_heading(table, column).unit;
        if (unit == "sec" || unit == "seconds") unit = "s";
        scale = scale_of(unit, {}, fmi::detail::find_unit({}, "s"), true);
    });
    std::vector<gb::Time> times;
    for (const double number : table.numbers(column)) {
        at(table, times.size(), column, [&] {
            if (!std::isfinite(number)) fail("the time is missing or infinite");
            const gb::Time time = gb::Time::from_seconds(number * scale.factor - start);
            if (!times.empty() && time < times.back()) fail("the time goes back, to {}", number);
            times.push_back(time);
        });
    }
    return times;
}

/// What a column may be called: an input, or one element of it.
struct Target {
    std::string name;
    std::size_t input;
    std::optional<std::size_t> element;
};

std::vector<Target> targets_of(const std::vector<Input>& inputs) {
    std::vector<Target> targets;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        const Input& input = inputs[i];
        std::vector<std::string> names = input.variable->aliases;
        names.insert(names.begin(), input.variable->name);
        for (const std::string& name : names) {
            targets.push_back({input.prefix + name, i, {}});
            if (input.variable->dimensions.empty()) continue;
            for (std::size_t k = 0; k < fmi::detail::size_of(input.value); ++k)
                targets.push_back({fmt::format("{}{}[{}]", input.prefix, name, k), i, k});
        }
    }
    return targets;
}

/// Case is ignored, unless only it tells two inputs apart.
const Target* find_target(const std::vector<Target>& targets, const std::string& name) {
    std::vector<const Target*> alike;
    for (const Target& target : targets) {
        if (target.name == name) return &target;
        if (equal_ignoring_case(target.name, name)) alike.push_back(&target);
    }
    return alike.size() == 1 ? alike.front() : nullptr;
}

/// The one called `time`, or else the first.
std::size_t time_column(const gb::Table& table, const std::vector<Target>& targets) {
    for (std::size_t column = 0; column < table.columns(); ++column) {
        const std::string name = split_heading(table, column).name;
        if (equal_ignoring_case(name, "time") && (column == 0 || !find_target(targets, name)))
            return column;
    }
    if (find_target(targets, table.names()[0]) != nullptr)
        fail("{}: the first column must be the time, but is '{}'", table.source(),
             table.names()[0]);
    return 0;
}

bool is_real(const fmi::Variable& variable) {
    return variable.type == fmi::Type::float32 || variable.type == fmi::Type::float64;
}

/// Nothing for a missing cell. `number` is the cell as the table reads it, if it can.
std::optional<fmi::Value> read_cell(std::string text, std::optional<double> number,
                                    const fmi::Variable& variable) {
    if (variable.type == fmi::Type::string || variable.type == fmi::Type::binary) return text;
    if (number ? std::isnan(*number) : gb::detail::io::is_missing(text)) return std::nullopt;
    // A double would round the largest integers.
    if (number && (is_real(variable) || std::abs(*number) < 0x1p53)) return *number;
    if (variable.type == fmi::Type::boolean) {
        for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return text;
}

/// One track for each element that the column gives.
std::vector<Track> read_column(const gb::Table& table, std::size_t column, const Target& target,
                               const Input& input, const std::string& unit,
                               const std::vector<gb::Time>& times) {
    const fmi::Variable& variable = *input.variable;
    const std::size_t count = target.element ? 1 : fmi::detail::size_of(input.value);
    std::vector<Track> tracks;
    for (std::size_t k = 0; k < count; ++k)
        tracks.push_back({target.input, target.element.value_or(k)});

    fmi::detail::Scale scale;
    at(table, {}, column,
       [&] { scale = scale_of(unit, *input.description, variable.unit, variable.relative); });
    std::vector<double> numbers;
    const bool text = variable.type == fmi::Type::string || variable.type == fmi::Type::binary;
    if (count == 1 && !text && (is_real(variable) || table.is_numeric(column)))
        numbers = table.numbers(column);

    fmi::Value typed = fmi::detail::blank_value(variable, count);
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto cell =
            read_cell(std::string(table.text(row, column)),
                      numbers.empty() ? std::nullopt : std::optional(numbers[row]), variable);
        if (!cell) continue;
        at(table, row, column, [&] { fmi::detail::assign(typed, *cell); });
        fmi::detail::with_active(typed, [&](const auto& value) {
            for (std::size_t k = 0; k < count; ++k) {
                tracks[k].times.push_back(times[row]);
                fmi::Value& added = tracks[k].values.emplace_back(fmi::detail::elements(value)[k]);
                if (auto* real = std::get_if<double>(&added))
                    *real = scale.factor * *real + scale.offset;
            }
        });
    }
    if (count > 0 && tracks[0].times.empty()) at(table, {}, column, [] { fail("it is empty"); });
    return tracks;
}

/// Of rows with one time, the last holds from that time on.
fmi::Value value_at(const Track& track, gb::Time time, bool continuous) {
    const auto next =
        static_cast<std::size_t>(std::ranges::upper_bound(track.times, time) - track.times.begin());
    if (next == 0) return track.values.front();
    const gb::Time last = track.times[next - 1];
    if (!continuous || next == track.times.size() || last == time) return track.values[next - 1];
    return std::lerp(std::get<double>(track.values[next - 1]), std::get<double>(track.values[next]),
                     (time - last).seconds() / (track.times[next] - last).seconds());
}

}  // namespace

InputTable::InputTable(const std::filesystem::path& file, std::vector<Input> inputs, double start)
    : inputs_(std::move(inputs)) {
    const gb::Table table = gb::read_table(file);
    const std::vector<std::string>& names = table.names();
    if (table.rows() == 0) fail("{}: the table has no rows", table.source());
    if (names.size() < 2 || std::ranges::all_of(names, &std::string::empty))
        fail("{}: the table needs a header, with the time and then inputs' names", table.source());

    const std::vector<Target> targets = targets_of(inputs_);
    const std::size_t clock = time_column(table, targets);
    const std::vector<gb::Time> times = read_times(table, clock, start);

    // Data frames are often saved with an unnamed index in front.
    for (std::size_t column = names[0].empty() ? 1 : 0; column < names.size(); ++column) {
        if (column == clock) continue;
        Heading heading{names[column], table.units()[column]};
        if (find_target(targets, heading.name) == nullptr) heading = split_heading(table, column);
        const Target* target = find_target(targets, heading.name);
        at(table, {}, column, [&] {
            if (target != nullptr) return;
            std::vector<std::string_view> known;
            for (const Target& one : targets) known.emplace_back(one.name);
            fail("no input has this name; nearest inputs: {}",
                 fmi::detail::nearest_names(heading.name, known));
        });
        for (Track& track :
             read_column(table, column, *target, inputs_[target->input], heading.unit, times)) {
            for (const Track& other : tracks_) {
                if (other.input == track.input && other.element == track.element)
                    at(table, {}, column, [] { fail("an earlier column gives the same input"); });
            }
            tracks_.push_back(std::move(track));
        }
    }
    std::ranges::sort(tracks_, {}, &Track::input);
}

bool InputTable::drives(const std::string& name) const {
    return std::ranges::any_of(tracks_, [&](const Track& track) {
        return inputs_[track.input].prefix + inputs_[track.input].variable->name == name;
    });
}

void InputTable::apply(gb::Time time) {
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
        const Track& track = tracks_[i];
        Input& input = inputs_[track.input];
        const fmi::Value value =
            value_at(track, time,
                     is_real(*input.variable) &&
                         input.variable->variability == fmi::Variability::continuous);
        fmi::detail::with_active(input.value, [&](auto& typed) {
            auto& element = fmi::detail::elements(typed)[track.element];
            element = std::get<std::remove_reference_t<decltype(element)>>(value);
        });
        if (i + 1 == tracks_.size() || tracks_[i + 1].input != track.input) input.set(input.value);
    }
}

}  // namespace cosimulate
