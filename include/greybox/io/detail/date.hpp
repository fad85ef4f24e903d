#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include <greybox/io/detail/text.hpp>
#include <greybox/io/table_options.hpp>

// Reads one trimmed cell as a date, with or without a time of day.
namespace greybox::detail::io {

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

/// A date whose three fields have not yet been told apart.
struct WrittenDate {
    struct Field {
        int value = 0;
        std::size_t digits = 0;  ///< Zero for the name of a month.
    };
    std::array<Field, 3> fields;
    /// From midnight UTC.
    std::chrono::microseconds time{};
    bool dashed = false;
};

/// For at most nine digits.
constexpr int to_int(std::string_view digits) {
    int value = 0;
    for (const char c : digits) value = value * 10 + (c - '0');
    return value;
}

constexpr void eat_spaces(std::string_view& text) {
    while (eat_space(text)) {
    }
}

constexpr bool eat_word(std::string_view& text, std::string_view word) {
    if (!equal_ignoring_case(text.substr(0, word.size()), word)) return false;
    text.remove_prefix(word.size());
    return true;
}

/// Takes one of the names, or three letters or more of it. Gives its place from 1, or else 0.
constexpr int eat_name(std::string_view& text, std::span<const std::string_view> names) {
    std::size_t size = 0;
    while (size < text.size() && is_letter(text[size])) ++size;
    if (size < 3) return 0;
    int place = 0;
    for (const std::string_view name : names) {
        ++place;
        if (name.size() >= size && eat_word(text, name.substr(0, size))) return place;
    }
    return 0;
}

constexpr void eat_date_separator(std::string_view& text) {
    if (!text.empty() && contains("-/.,", text.front())) text.remove_prefix(1);
    eat_spaces(text);
}

constexpr bool eat_date_fields(std::string_view& text, WrittenDate& date) {
    constexpr std::array<std::string_view, 12> months{
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    std::string_view rest = text;
    if (const std::string_view digits = eat_digits(rest); digits.size() == 8) {
        date.fields = {{{to_int(digits.substr(0, 4)), 4},
                        {to_int(digits.substr(4, 2)), 2},
                        {to_int(digits.substr(6)), 2}}};
        text = rest;
        return true;
    }
    bool named = false;
    std::array<char, 3> separators{};
    for (std::size_t i = 0; i < 3; ++i) {
        if (i > 0 && !text.empty()) {
            separators[i] = text.front();
            eat_date_separator(text);
        }
        if (const int month = eat_name(text, months); month != 0) {
            date.fields[i] = {month, 0};
            named = true;
            continue;
        }
        const std::string_view digits = eat_digits(text);
        if (digits.empty() || digits.size() == 3 || digits.size() > 4) return false;
        date.fields[i] = {to_int(digits), digits.size()};
        for (const std::string_view ordinal : {"st", "nd", "rd", "th"}) eat(text, ordinal);
    }
    date.dashed = separators[1] == '-';
    return named || (separators[1] == separators[2] && contains("-/.", separators[1]));
}

/// Takes a zone, if there is one, and gives how far it is ahead of UTC.
constexpr std::optional<std::chrono::minutes> eat_zone(std::string_view& text) {
    eat_spaces(text);
    for (const std::string_view name : {"z", "utc", "gmt"}) eat_word(text, name);
    const bool behind = eat(text, "-");
    if (!behind && !eat(text, "+")) return std::chrono::minutes{0};
    std::string_view hours = eat_digits(text);
    std::string_view minutes = "00";
    if (eat(text, ":")) {
        minutes = eat_digits(text);
    } else if (hours.size() == 4) {
        minutes = hours.substr(2);
        hours = hours.substr(0, 2);
    }
    if (hours.empty() || hours.size() > 2 || minutes.size() != 2) return std::nullopt;
    if (to_int(hours) > 14 || to_int(minutes) > 59) return std::nullopt;
    const std::chrono::minutes offset{to_int(hours) * 60 + to_int(minutes)};
    return behind ? -offset : offset;
}

constexpr std::chrono::microseconds eat_fraction(std::string_view& text) {
    if (!eat(text, ".") && !eat(text, ",")) return {};
    const std::string_view digits = eat_digits(text).substr(0, 6);
    std::chrono::microseconds fraction{to_int(digits)};
    for (std::size_t i = digits.size(); i < 6; ++i) fraction *= 10;
    return fraction;
}

/// Reads 14:30, 2:30:05.25 PM, 143005Z, 14:30+01:00 and the like.
constexpr std::optional<std::chrono::microseconds> parse_clock(std::string_view text) {
    std::string_view hours = eat_digits(text);
    std::string_view minutes;
    std::string_view seconds = "00";
    std::chrono::microseconds fraction{};
    if (hours.size() == 6) {
        seconds = hours.substr(4);
        minutes = hours.substr(2, 2);
        hours = hours.substr(0, 2);
        fraction = eat_fraction(text);
    } else if (eat(text, ":")) {
        minutes = eat_digits(text);
        if (eat(text, ":")) {
            seconds = eat_digits(text);
            fraction = eat_fraction(text);
        }
    }
    if (hours.empty() || hours.size() > 2 || minutes.size() != 2 || seconds.size() != 2) {
        return std::nullopt;
    }
    int hour = to_int(hours);
    const int within_hour = to_int(minutes) * 60 + to_int(seconds);
    eat_spaces(text);
    const bool afternoon = eat_word(text, "pm") || eat_word(text, "p.m.");
    if (afternoon || eat_word(text, "am") || eat_word(text, "a.m.")) {
        if (hour > 12) return std::nullopt;
        hour = hour % 12 + (afternoon ? 12 : 0);
    }
    const auto zone = eat_zone(text);
    const std::chrono::microseconds time =
        std::chrono::seconds{hour * 3600 + within_hour} + fraction;
    if (!zone || !text.empty() || to_int(minutes) > 59 || to_int(seconds) > 59 ||
        time > std::chrono::days{1}) {
        return std::nullopt;
    }
    return time - *zone;
}

constexpr std::optional<WrittenDate> parse_date(std::string_view text) {
    constexpr std::array<std::string_view, 7> weekdays{
        "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
    if (eat_name(text, weekdays) != 0) eat_date_separator(text);
    WrittenDate date;
    if (!eat_date_fields(text, date)) return std::nullopt;
    if (text.empty()) return date;
    if (!eat_word(text, "t")) eat(text, ",");
    eat_spaces(text);
    const auto time = parse_clock(text);
    if (!time) return std::nullopt;
    date.time = *time;
    return date;
}

/// The order that a date's own spelling fixes, whatever the rest of its column looks like.
constexpr std::optional<DateOrder> evident_order(const WrittenDate& date) {
    if (date.fields[0].digits == 4) return DateOrder::year_first;
    if (date.fields[0].digits == 0) return DateOrder::month_first;
    if (date.fields[1].digits == 0) return DateOrder::day_first;
    return std::nullopt;
}

/// Nothing if there is no such day.
constexpr std::optional<Instant> to_instant(const WrittenDate& date, DateOrder order) {
    order = evident_order(date).value_or(order);
    const auto& [first, second, third] = date.fields;
    const WrittenDate::Field year = order == DateOrder::year_first ? first : third;
    const WrittenDate::Field month = order == DateOrder::month_first ? first : second;
    WrittenDate::Field day = order == DateOrder::day_first ? first : second;
    if (order == DateOrder::year_first) day = third;
    if (year.digits < 2 || month.digits > 2 || day.digits == 0 || day.digits > 2) {
        return std::nullopt;
    }
    int full_year = year.value;
    if (year.digits == 2) full_year += year.value < 69 ? 2000 : 1900;
    const std::chrono::year_month_day civil{std::chrono::year{full_year},
                                            std::chrono::month{static_cast<unsigned>(month.value)},
                                            std::chrono::day{static_cast<unsigned>(day.value)}};
    if (!civil.ok()) return std::nullopt;
    return std::chrono::sys_days{civil} + date.time;
}

}  // namespace greybox::detail::io
