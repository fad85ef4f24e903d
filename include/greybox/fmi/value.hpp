#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace greybox::fmi {

struct Binary {
    std::vector<std::uint8_t> bytes;
    friend bool operator==(const Binary&, const Binary&) = default;
};

/// The value of a variable, and the type of its port. Real numbers are doubles, UInt64 keeps its
/// type, and other integers and enumerations are int64. An array is flat, its last index running
/// fastest, and one of booleans holds 0 and 1 as int64.
using Value =
    std::variant<double, std::int64_t, std::uint64_t, bool, std::string, Binary,
                 std::vector<double>, std::vector<std::int64_t>, std::vector<std::uint64_t>,
                 std::vector<std::string>, std::vector<Binary>>;

}  // namespace greybox::fmi
