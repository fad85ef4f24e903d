#pragma once

// Finds things by name, and names them in messages.

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/fmi/description.hpp>
#include <greybox/io/detail/text.hpp>

namespace greybox::fmi::detail {

using greybox::detail::fail;

/// How many characters must be added, dropped or changed, whatever their case.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    using greybox::detail::io::lower;
    for (const char c : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 0; i < b.size(); ++i) {
            const std::size_t changed = diagonal + (lower(c) == lower(b[i]) ? 0U : 1U);
            diagonal = row[i + 1];
            row[i + 1] = std::min({changed, row[i] + 1, diagonal + 1});
        }
    }
    return row.back();
}

/// Up to three names, the nearest first, as in `'a', 'b', 'c'`. It is `none` if none is known.
inline std::string nearest_names(std::string_view wanted,
                                 const std::vector<std::string_view>& known) {
    // Bounds the work. Long names differ at their ends.
    const auto tail = [](std::string_view name) {
        return name.substr(name.size() - std::min<std::size_t>(name.size(), 200));
    };
    std::vector<std::pair<std::size_t, std::size_t>> ranked;
    for (std::size_t i = 0; i < known.size(); ++i) {
        // People leave out the path of `body.wheel.speed`, or the index of `x[1]`.
        const std::string_view name = tail(known[i]);
        const std::string_view last = name.substr(name.rfind('.') + 1);
        const std::size_t by_part = edit_distance(tail(wanted), last.substr(0, last.find('[')));
        ranked.emplace_back(std::min(2 * edit_distance(tail(wanted), name), 2 * by_part + 1), i);
    }
    std::ranges::sort(ranked);
    std::string text;
    for (std::size_t i = 0; i < std::min<std::size_t>(ranked.size(), 3); ++i) {
        text += fmt::format("{}'{}'", i == 0 ? "" : ", ", known[ranked[i].second]);
    }
    return text.empty() ? "none" : text;
}

/// The index of the variable that has this name or alias.
inline std::size_t find_variable(const Description& description, std::string_view name) {
    for (std::size_t i = 0; i < description.variables.size(); ++i) {
        const Variable& variable = description.variables[i];
        if (variable.name == name) return i;
        if (std::ranges::find(variable.aliases, name) != variable.aliases.end()) return i;
    }
    std::vector<std::string_view> known;
    for (const Variable& variable : description.variables) {
        known.emplace_back(variable.name);
        known.insert(known.end(), variable.aliases.begin(), variable.aliases.end());
    }
    fail("The model '{}' has no variable '{}'; nearest names: {}", description.model_name, name,
         nearest_names(name, known));
}

}  // namespace greybox::fmi::detail
