#pragma once

// For an example with no option but --report, which need not wait for CLI11 to compile.

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "report_file.hpp"

namespace support {

/// At most `most` arguments, or nothing if it has printed the help. A bad command line throws.
/// Given a place for its file, it takes --report too.
inline std::optional<std::vector<std::string>> operands(int argc, char** argv, std::size_t most,
                                                        const char* help,
                                                        std::string* report = nullptr) {
    std::vector<std::string> words;
    bool reports = false;
    for (int i = 1; i < argc; ++i) {
        const std::string word = argv[i];
        if (word == "--help" || word == "-h") {
            fmt::print("{}\n", help);
            if (report != nullptr) fmt::print("\n  --report FILE.html  {}\n", report_help);
            return std::nullopt;
        }
        if (report != nullptr && !reports &&
            (word == "--report" || word.starts_with("--report="))) {
            reports = true;
            if (word != "--report") *report = word.substr(word.find('=') + 1);
            if (word == "--report" && ++i < argc) *report = argv[i];
        } else if (word.empty() || word[0] == '-' || words.size() == most) {
            throw std::runtime_error(
                fmt::format("the argument '{}' is not expected; see --help", word));
        } else {
            words.push_back(word);
        }
    }
    if (reports) check_report_file(*report, words);
    return words;
}

}  // namespace support
