#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <fmt/format.h>

#include <greybox/io/detail/text.hpp>

// Matching and listing the names of columns and learners.
namespace greybox::learn::detail {

using greybox::detail::io::fold_name;

inline std::string listed(const std::vector<std::string>& names) {
    constexpr std::size_t most = 50;
    if (names.empty()) return "none";
    std::string list;
    for (std::size_t i = 0; i < names.size() && i < most; ++i)
        list += fmt::format("{}\"{}\"", i == 0 ? "" : ", ", names[i]);
    return names.size() > most ? fmt::format("{} and {} more", list, names.size() - most) : list;
}

}  // namespace greybox::learn::detail
