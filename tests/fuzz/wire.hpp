#pragma once

// Wire messages. The first byte chooses who receives the rest: a served model, a served instance,
// the host of either, or the decoder of values.

// measures: remote/detail/* remote/codec.hpp layer/remote.hpp layer/detail/wire.hpp
// measures: layer/detail/service.hpp
// longest: 5000

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <variant>
#include <vector>

#include <Eigen/Core>

#include <fuzz/wire_layer.hpp>
#include <fuzz/wire_model.hpp>

namespace fuzz::wire {

inline constexpr char values = 'v';

/// The forms that the models' and the layer's messages lack.
using Values = std::tuple<std::map<std::string, std::vector<double>>, Eigen::MatrixXf,
                          Eigen::Vector2d, std::vector<std::variant<std::int8_t, std::string>>,
                          std::array<std::optional<bool>, 2>>;

inline bool read_values(std::string_view bytes) {
    const auto first = attempt([&] { return remote::decode<Values>(bytes); });
    if (!first) return false;
    const std::string sorted = remote::encode(*first);  // A map's keys may come in any order.
    require(sorted.size() == bytes.size(), "a value is written in as many bytes as were read");
    require(remote::encode(remote::decode<Values>(sorted)) == sorted, "a value comes back");
    return true;
}

inline bool read(std::string_view bytes) {
    if (bytes.starts_with(values)) return read_values(bytes.substr(1));
    const bool layer = bytes.starts_with(layer_served) || bytes.starts_with(layer_host);
    return layer ? read_layer(bytes) : read_model(bytes);
}

inline Target target() {
    Target made = model_target();
    made.read = read;
    for (const std::string& sample : layer_target().samples) made.samples.push_back(sample);
    const Values some{{{"a", {1.5}}, {"b", {}}},
                      Eigen::MatrixXf::Ones(2, 1),
                      Eigen::Vector2d::Zero(),
                      {std::int8_t{1}, "text"},
                      {true, std::nullopt}};
    made.samples.push_back(values + remote::encode(some));
    return made;
}

}  // namespace fuzz::wire
