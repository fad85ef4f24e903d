#pragma once

#include <string>
#include <string_view>

#include <greybox/io/detail/text.hpp>

// Recognises the cells of a row of units.
namespace greybox::detail::io {

constexpr bool is_bracketed(std::string_view text) {
    return (text.starts_with('[') && text.ends_with(']')) ||
           (text.starts_with('(') && text.ends_with(')'));
}

/// Dashes stand for no unit, or underline the header.
constexpr bool is_dashes(std::string_view text) {
    return !text.empty() && text.find_first_not_of('-') == std::string_view::npos;
}

inline bool is_unit_symbol(std::string_view symbol) {
    constexpr std::string_view symbols =
        " s sec secs seconds ms us ns min h hr d m km cm mm mi ft mph kph kmh mps kn kg g mg l ml n"
        " nm pa hpa kpa mpa bar mbar psi j kj mj w kw mw wh kwh v mv kv a ma ah hz khz rpm rad deg"
        " degc degf k c f db mol ppm % ";
    if (eat(symbol, "\xC2\xB0") && symbol.empty()) return true;  // degree
    eat(symbol, "\xC2\xB5");                                     // micro
    if (symbol.ends_with("\xC2\xB2") || symbol.ends_with("\xC2\xB3")) symbol.remove_suffix(2);
    return symbols.find(' ' + fold_name(symbol) + ' ') != std::string_view::npos;
}

/// Whether the text is in brackets, or is built from well-known symbols, as km/h and m/s^2 are.
inline bool is_unit(std::string_view text) {
    if (is_bracketed(text)) return true;
    // 5 m is a quantity, but 1/s is a unit.
    if (!eat(text, "1/") && (text.empty() || contains("-0123456789", text.front()))) return false;
    bool known = false;
    while (!text.empty()) {
        const std::string_view symbol = text.substr(0, text.find_first_of("/*^ -0123456789"));
        text.remove_prefix(symbol.empty() ? 1 : symbol.size());
        if (symbol.empty()) continue;
        if (!is_unit_symbol(symbol)) return false;
        known = true;
    }
    return known;
}

/// Without its brackets, and empty for dashes.
inline std::string bare_unit(std::string_view text) {
    text = trim(text);
    if (is_bracketed(text)) text = text.substr(1, text.size() - 2);
    return is_dashes(text) ? std::string{} : std::string{text};
}

}  // namespace greybox::detail::io
