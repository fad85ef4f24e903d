#pragma once

// Layer definitions: one that is read can be written again, and all that follows from it can be
// made.

// measures: json/layer.hpp json/schema.hpp json/detail/* layer/inference.hpp
// measures: layer/detail/outline.hpp layer/detail/type_name.hpp layer/detail/*_writer.hpp
// seeds: data/layers/*.json
// longest: 3000

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <fuzz/target.hpp>
#include <greybox/json/layer.hpp>
#include <greybox/json/schema.hpp>
#include <greybox/layer/inference.hpp>

namespace fuzz::layer {

inline bool read(std::string_view bytes) {
    namespace json = greybox::json;
    const auto definition =
        attempt([&] { return json::parse_layer(bytes, "a.json"); }, "a.json", line_ends);
    if (!definition) return false;
    require(json::parse_layer(json::format_layer(*definition)) == *definition,
            "the definition comes back");

    const auto schema = nlohmann::json::parse(json::message_schema(*definition));
    const auto& defined = schema.at("definitions");
    std::set<std::string> seen;
    for (const std::string& topic : greybox::layer::topics(*definition)) {
        require(seen.insert(topic).second, "no two things have one topic");
        require(defined.contains(topic) != defined.contains(topic + ":input"),
                "the schema has each topic once");
    }
    require(!greybox::layer::markdown_reference(*definition).empty(), "there is a reference");
    require(!greybox::layer::cpp_header(*definition).empty(), "there is a header");
    return true;
}

inline Target target() {
    const auto attribute = [](const std::string& name, const std::string& rest) {
        return R"({"name":")" + name +
               R"(","isGettable":true,"isSettable":false,"isObservable":true,)" + rest + '}';
    };
    const auto primitive = [&](const std::string& name, const std::string& type) {
        return attribute(name, R"("type":")" + type + '"');
    };
    const auto compound = [&](const std::string& name, const std::string& rest = "") {
        return attribute(name, R"("isPersistent":false,"key":)" + primitive("id", "int") + rest);
    };
    const auto layer = [](const std::string& ndm, const std::string& rest = "") {
        return R"({"name":"lifts","domain":"building","version":1.5,"ndm":)" + ndm + rest + '}';
    };
    const std::string method =
        R"({"name":"go","input":["integer","car"],"output":"void","description":"Up.\n"})";
    const std::string place = R"("type":"vec2","unit":"°","isReferenceRelated":true)";
    return {read,
            {layer(compound("car")),
             layer(compound("car", R"(,"methods":[)" + method + ']'),
                   R"(,"primitives":[)" + attribute("tilt", place) + ']'),
             layer(compound("car", R"(,"compounds":[)" + compound("a door") + ']'),
                   R"(,"methods":[)" + method + ']'),
             layer(compound("car", R"(,"primitives":[)" +
                                       primitive("class", "map_[double, list_rider]") + ']'),
                   R"(,"compounds":[)" + compound("rider") + ']')},
            // clang-format off
            {"\"", "{", "}", "[", "]", ",", "\\u0000", "\\ud800", "\\\\", "1e999", "null", "true",
             "false", "\xFF", "\xEF\xBB\xBF", "list_", "map_[", "void", "bool", "long", "float",
             "string", "Vec3", "car", "get", "set", "add", "remove", "About", "`", "|", "*/",
             R"("$schema":"",)", R"("isReferenceRelated":true,)", R"("description":"a",)",
             R"("methods":[)" + method + "],", R"("compounds":[)" + compound("b") + "],",
             R"("primitives":[)" + primitive("c", "b") + "],", method + ',', compound("d") + ',',
             primitive("e", "int") + ','}};
    // clang-format on
}

}  // namespace fuzz::layer
