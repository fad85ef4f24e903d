#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <greybox/io/table.hpp>
#include <support/catch.hpp>
#include <support/scratch.hpp>

namespace io_test {

using support::Scratch;
using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

inline greybox::Table parse(std::string_view bytes, const greybox::TableOptions& options = {}) {
    return greybox::parse_table(bytes, "in.csv", options);
}

}  // namespace io_test
