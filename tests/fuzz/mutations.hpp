#pragma once

// Drives a fuzz target with seeded mutations of its samples.

#include <cstddef>
#include <random>
#include <string>

#include <fuzz/target.hpp>
#include <support/catch.hpp>

namespace fuzz {

inline void mutate(std::string& bytes, const Target& target, std::mt19937& random) {
    const std::size_t at = random() % (bytes.size() + 1);
    const std::size_t length = 1 + random() % 12;
    const std::string& word = target.words[random() % target.words.size()];
    const std::string& other = target.samples[random() % target.samples.size()];
    const std::string piece = other.substr(random() % other.size(), length);
    const auto byte = static_cast<char>(random() % 2 == 0 ? random() : random() % 4);
    const auto how = random() % 8;
    if (how == 0) bytes.erase(at, length);
    if (how == 1) bytes.insert(at, word);
    if (how == 2) bytes.replace(at, word.size(), word);
    if (how == 3) bytes.insert(at, piece);
    if (how == 4) bytes.replace(at, piece.size(), piece);
    if (how > 4) bytes.replace(at, 1, 1, byte);
}

/// The target must take each sample. Of `cases` mutants, it must take some and refuse some, or
/// they would show little.
inline void check_mutations(const Target& target, unsigned cases) {
    for (const std::string& sample : target.samples) {
        CAPTURE(sample);
        REQUIRE(target.read(sample));
    }
    std::mt19937 random{1};
    unsigned taken = 0;
    for (unsigned i = 0; i < cases; ++i) {
        std::string bytes = target.samples[i % target.samples.size()];
        for (auto left = 1 + random() % 3; left > 0; --left) mutate(bytes, target, random);
        CAPTURE(i, bytes);
        REQUIRE_NOTHROW(taken += target.read(bytes) ? 1U : 0U);
    }
    CHECK(taken > cases / 100);
    CHECK(cases - taken > cases / 100);
}

}  // namespace fuzz
