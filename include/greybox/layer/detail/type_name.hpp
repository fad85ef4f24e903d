#pragma once

// The types of a definition, read from their many spellings.

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>

namespace greybox::layer::detail {

/// How deep compounds may lie in compounds, and types in types.
inline constexpr std::size_t max_nesting = 16;

struct TypeName {
    enum class Form : unsigned char { simple, compound, list, map };

    Form form = Form::simple;
    std::string name{};             // of a simple type, in its usual spelling, or of a compound
    std::vector<TypeName> parts{};  // a list's element, or what a map's values may be

    friend bool operator==(const TypeName&, const TypeName&) = default;
};

inline char lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

/// The usual spelling of a type without parts, or nothing if there is no such type.
inline std::string_view simple_type(std::string_view text) {
    constexpr std::pair<std::string_view, std::string_view> spellings[] = {
        {"void", "void"},     {"boolean", "boolean"}, {"bool", "boolean"}, {"int", "int"},
        {"integer", "int"},   {"long", "long"},       {"float", "float"},  {"double", "double"},
        {"string", "string"}, {"vec2", "Vec2"},       {"vec3", "Vec3"},    {"vec4", "Vec4"}};
    for (const auto& [spelling, usual] : spellings) {
        if (std::ranges::equal(text, spelling, {}, lower_case)) return usual;
    }
    return {};
}

/// Whatever is no other type is taken for the name of a compound.
inline TypeName parse_type(std::string_view text, std::size_t depth = 0) {
    using enum TypeName::Form;
    if (depth > max_nesting) greybox::detail::fail("a type is more than {} deep", max_nesting);
    if (const auto usual = simple_type(text); !usual.empty()) return {simple, std::string(usual)};
    if (text.starts_with("list_")) return {list, {}, {parse_type(text.substr(5), depth + 1)}};
    if (!text.starts_with("map_[") || !text.ends_with(']')) return {compound, std::string(text)};

    TypeName type{map};
    std::size_t open = 0;
    for (std::size_t i = 5, start = 5; i < text.size(); ++i) {
        if (i + 1 == text.size() || (text[i] == ',' && open == 0)) {
            std::string_view part = text.substr(start, i - start);
            while (part.starts_with(' ')) part.remove_prefix(1);
            while (part.ends_with(' ')) part.remove_suffix(1);
            type.parts.push_back(parse_type(part, depth + 1));
            start = i + 1;
        }
        if (text[i] == '[') ++open;
        if (text[i] == ']' && open > 0) --open;
    }
    return type;
}

inline std::string spell(const TypeName& type) {
    if (type.form == TypeName::Form::list) return "list_" + spell(type.parts.front());
    if (type.form != TypeName::Form::map) return type.name;
    std::string text = "map_[";
    for (const TypeName& part : type.parts) text += spell(part) + ',';
    text.back() = ']';
    return text;
}

inline std::string canonical_type(std::string_view text) {
    return spell(parse_type(text));
}

}  // namespace greybox::layer::detail
