#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <greybox/io/table.hpp>
#include <support/catch.hpp>

namespace io_test {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

inline greybox::Table parse(std::string_view bytes, const greybox::TableOptions& options = {}) {
    return greybox::parse_table(bytes, "in.csv", options);
}

/// A folder that is removed with all that is in it.
class Scratch {
public:
    Scratch() {
        std::string pattern = (std::filesystem::temp_directory_path() / "greybox-XXXXXX").string();
        REQUIRE(mkdtemp(pattern.data()) != nullptr);
        folder = pattern;
        file = folder / "out.csv";
    }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() {
        std::error_code ignored;
        std::filesystem::remove_all(folder, ignored);
    }

    [[nodiscard]] std::string bytes() const {
        std::ifstream in{file, std::ios::binary};
        return {std::istreambuf_iterator<char>{in}, {}};
    }

    std::filesystem::path folder;
    std::filesystem::path file;
};

}  // namespace io_test
