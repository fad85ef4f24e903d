#pragma once

// Saved entities: one that loads can predict, and predicts the same once it is saved again.

// measures: entity/detail/entity_file.hpp learn/archive.hpp learn/predictor.hpp
// measures: learn/detail/stored_file.hpp
// longest: 6000

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

#include <fuzz/target.hpp>
#include <greybox/entity/smart_entity.hpp>
#include <greybox/learn/all_learners.hpp>
#include <support/scratch.hpp>

namespace fuzz::entity {

namespace learn = greybox::learn;
namespace stored = greybox::entity::detail;

inline constexpr std::size_t length_at = std::string_view{"greybox entity\r\n\x1A\n"}.size() + 4;
inline constexpr std::size_t body_at = length_at + 16;

inline const learn::Learners& learners() {
    static const learn::Learners all = learn::all_learners();
    return all;
}

/// With the length and the checksums that fit its body.
inline std::string sealed(std::string_view bytes) {
    std::string file{bytes.substr(0, length_at)};
    const std::string_view body = bytes.substr(body_at);
    learn::detail::append_number(file, body.size(), 8);
    learn::detail::append_number(file, greybox::detail::crc32(body), 4);
    learn::detail::append_number(file, greybox::detail::crc32(file.substr(length_at - 4)), 4);
    return file += body;
}

inline bool load(std::string_view bytes) {
    static const support::Scratch scratch;
    std::filesystem::remove(scratch.file);
    std::ofstream{scratch.file, std::ios::binary} << bytes;
    auto entity =
        attempt([&] { return greybox::entity::SmartEntity::load(scratch.file, learners()); });
    if (!entity || entity->phase() != greybox::entity::Phase::simulating) return false;
    const std::size_t window = entity->schema().window;
    for (std::size_t i = 1; i < window + 2; ++i) {
        const std::vector<double> input(entity->schema().environment.size(), i > window ? 1e9 : 1);
        require(entity->respond(input) == nullptr || i >= window, "it answers to a full window");
    }
    return true;
}

/// `SmartEntity::save` would wait for the disk, so this takes the same way in memory.
inline void check_copy(std::string_view body) {
    const auto encode = [](const stored::Contents& contents) {
        return stored::encode(contents.schema, contents.records, contents.predictors);
    };
    const stored::Contents first = stored::decode(body, learners());
    const std::string saved = encode(first);
    const stored::Contents second = stored::decode(saved, learners());
    require(encode(second) == saved, "a copy is saved as the same bytes");
    const std::vector<std::string> inputs = stored::inputs_of(first.schema);
    const std::vector<double> sample(first.schema.window * inputs.size(), 0.5);
    require(same(first.predictors[0].predict(sample), second.predictors[0].predict(sample)),
            "a copy predicts the same");

    // Where learning again begins.
    attempt([&] {
        return learn::make_dataset(first.records, inputs, stored::outputs_of(first.schema)[0],
                                   {first.schema.window, first.schema.horizon});
    });
}

inline bool read(std::string_view bytes) {
    if (!load(bytes) && (bytes.size() < body_at || !load(sealed(bytes)))) return false;
    check_copy(bytes.substr(body_at));
    return true;
}

/// The samples are the stored files of version 1, one for each learner.
inline Target target() {
    const auto folder = std::filesystem::path{__FILE__}.parent_path() / "../examples/data/entity-1";
    Target made{read, {}, learners().names()};
    for (const std::string& name : learners().names()) {
        std::ifstream file{folder / (name + ".entity"), std::ios::binary};
        made.samples.emplace_back(std::istreambuf_iterator<char>{file},
                                  std::istreambuf_iterator<char>{});
    }
    for (const std::uint64_t number :
         {0ULL, 1ULL, 1'000'000ULL, (1ULL << 31U) - 1, 1ULL << 31U, (1ULL << 32U) - 1, 1ULL << 32U,
          1ULL << 63U, ~0ULL, ~0ULL >> 1U, 0x7FFULL << 52U, 0x7FEULL << 52U}) {
        learn::detail::append_number(made.words.emplace_back(), number, 8);
    }
    return made;
}

}  // namespace fuzz::entity
