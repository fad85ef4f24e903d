#pragma once

// For an example with no options, which need not wait for CLI11 to compile.

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

namespace support {

/// At most `most` arguments, or nothing if it has printed the help. A bad command line throws.
inline std::optional<std::vector<std::string>> operands(int argc, char** argv, std::size_t most,
                                                        const char* help) {
    std::vector<std::string> words;
    for (int i = 1; i < argc; ++i) {
        const std::string word = argv[i];
        if (word == "--help" || word == "-h") {
            fmt::print("{}\n", help);
            return std::nullopt;
        }
        if (word.empty() || word[0] == '-' || words.size() == most) {
            throw std::runtime_error(
                fmt::format("the argument '{}' is not expected; see --help", word));
        }
        words.push_back(word);
    }
    return words;
}

}  // namespace support
