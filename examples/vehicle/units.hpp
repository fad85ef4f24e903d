#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

namespace vehicle {

struct SpeedUnit {
    std::string_view name;
    double metres_per_second;
    std::string_view spellings;  ///< As `mentions` takes them.
};

inline constexpr std::array<SpeedUnit, 3> speed_units{{
    {"m/s", 1, "m s|m sec|ms|mps|meters second|metres second"},
    {"km/h", 1 / 3.6, "km h|km hr|km hour|kmh|kph|kmph|kmhr|kilometers hour|kilometres hour"},
    {"mph", 0.44704, "mph|mi h|mi hr|miles h|miles hr|miles hour"},
}};

/// Whether a heading such as "cycMps" or "v [km per h]" holds one of `phrases`: lower-case words,
/// with `|` between the alternatives. Case, punctuation and the word "per" are ignored.
inline bool mentions(std::string_view heading, std::string_view phrases) {
    std::string words = " ";
    bool after_lower = false;
    for (const char c : heading) {
        const bool lower = c >= 'a' && c <= 'z';
        const bool upper = c >= 'A' && c <= 'Z';
        if (!lower && (!upper || after_lower) && words.back() != ' ') words += ' ';
        if (lower || upper) words += upper ? static_cast<char>(c - 'A' + 'a') : c;
        after_lower = lower;
    }
    words += ' ';
    if (const std::size_t per = words.find(" per "); per != std::string::npos) words.erase(per, 4);

    while (true) {
        const std::size_t bar = phrases.find('|');
        const std::string phrase = ' ' + std::string{phrases.substr(0, bar)} + ' ';
        if (words.find(phrase) != std::string::npos) return true;
        if (bar == std::string_view::npos) return false;
        phrases.remove_prefix(bar + 1);
    }
}

}  // namespace vehicle
