#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/learn/detail/names.hpp>
#include <greybox/learn/learner.hpp>

namespace greybox::learn {

/// Observations in named columns, one in each row. A series has the oldest first.
struct Records {
    std::vector<std::string> names{};

    /// NaN is a missing value.
    Matrix values{};

    /// Whether row i comes one interval after row i - 1. Empty if the records are no series.
    std::vector<bool> follows{};

    std::optional<double> interval_seconds{};

    /// Rows of the source that are not here, because they had no time.
    std::size_t dropped = 0;

    /// Ignores case and padding, unless only they tell two columns apart.
    [[nodiscard]] std::size_t column(std::string_view name) const {
        const std::vector<std::size_t> alike = greybox::detail::io::names_like(name, names);
        if (alike.size() == 1) return alike.front();
        detail::fail("{} column is named \"{}\"; the columns are {}",
                     alike.empty() ? "no" : "more than one", name, detail::listed(names));
    }
};

}  // namespace greybox::learn
