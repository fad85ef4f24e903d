#pragma once

// Layer definitions in the JSON format of Gütlein, German and Djanatliev.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/io/detail/file.hpp>
#include <greybox/io/detail/replace_file.hpp>
#include <greybox/json/detail/document.hpp>
#include <greybox/layer/definition.hpp>
#include <greybox/layer/detail/outline.hpp>

namespace greybox::json {
namespace detail {

using layer::Definition;

inline constexpr std::size_t max_layer_bytes = std::size_t{16} << 20U;

template <class Read>
auto read_list(const Node& node, std::string_view key, Read read) {
    std::vector<decltype(read(node))> list;
    if (!node.has(key)) return list;
    for (const Node& item : node.at(key).items()) list.push_back(read(item));
    return list;
}

inline std::string optional_text(const Node& node, std::string_view key) {
    return node.has(key) ? node.at(key).text() : "";
}

inline void read_flags(const Node& node, auto& attribute) {
    attribute.gettable = node.at("isGettable").flag();
    attribute.settable = node.at("isSettable").flag();
    attribute.observable = node.at("isObservable").flag();
    attribute.reference = node.has("isReferenceRelated") && node.at("isReferenceRelated").flag();
}

inline Definition::Primitive read_primitive(const Node& node) {
    node.allow({"name", "type", "isGettable", "isSettable", "isObservable", "isReferenceRelated",
                "unit", "description"});
    Definition::Primitive primitive;
    primitive.name = node.at("name").text();
    primitive.type = node.at("type").text();
    read_flags(node, primitive);
    primitive.unit = optional_text(node, "unit");
    primitive.description = optional_text(node, "description");
    return primitive;
}

inline Definition::Method read_method(const Node& node) {
    node.allow({"name", "input", "output", "description"});
    Definition::Method method;
    method.name = node.at("name").text();
    for (const Node& type : node.at("input").items()) method.input.push_back(type.text());
    method.output = node.at("output").text();
    method.description = optional_text(node, "description");
    return method;
}

inline Definition::Compound read_compound(const Node& node) {
    node.allow({"name", "key", "isGettable", "isSettable", "isObservable", "isPersistent",
                "isReferenceRelated", "primitives", "methods", "compounds"});
    Definition::Compound compound;
    compound.name = node.at("name").text();
    compound.key = read_primitive(node.at("key"));
    read_flags(node, compound);
    compound.persistent = node.at("isPersistent").flag();
    compound.primitives = read_list(node, "primitives", read_primitive);
    compound.methods = read_list(node, "methods", read_method);
    compound.compounds = read_list(node, "compounds", read_compound);
    return compound;
}

inline Definition read_definition(const Node& node) {
    node.allow(
        {"name", "domain", "version", "ndm", "compounds", "primitives", "methods", "$schema"});
    Definition definition;
    definition.name = node.at("name").text();
    definition.domain = node.at("domain").text();
    definition.version = node.at("version").number();
    definition.ndm = read_compound(node.at("ndm"));
    definition.compounds = read_list(node, "compounds", read_compound);
    definition.primitives = read_list(node, "primitives", read_primitive);
    definition.methods = read_list(node, "methods", read_method);
    const layer::detail::Outline checked{definition};
    return definition;
}

inline void write_flags(Output& object, const auto& attribute) {
    object["isGettable"] = attribute.gettable;
    object["isSettable"] = attribute.settable;
    object["isObservable"] = attribute.observable;
    if (attribute.reference) object["isReferenceRelated"] = true;
}

inline Output written(const Definition::Primitive& primitive) {
    Output object{{"name", primitive.name}, {"type", primitive.type}};
    write_flags(object, primitive);
    if (!primitive.unit.empty()) object["unit"] = primitive.unit;
    if (!primitive.description.empty()) object["description"] = primitive.description;
    return object;
}

inline Output written(const Definition::Method& method) {
    Output object{{"name", method.name}, {"input", method.input}, {"output", method.output}};
    if (!method.description.empty()) object["description"] = method.description;
    return object;
}

inline Output written(const Definition::Compound& compound);

inline void write_elements(Output& object, const auto& scope) {
    const auto write = [&](const char* key, const auto& items) {
        Output& list = object[key] = Output::array();
        for (const auto& item : items) list.push_back(written(item));
    };
    write("primitives", scope.primitives);
    write("methods", scope.methods);
    write("compounds", scope.compounds);
}

inline Output written(const Definition::Compound& compound) {
    Output object{{"name", compound.name}, {"isPersistent", compound.persistent}};
    write_flags(object, compound);
    object["key"] = written(compound.key);
    write_elements(object, compound);
    return object;
}

}  // namespace detail

/// Reads a definition from the bytes of a file, and checks it. Errors begin with `source`.
[[nodiscard]] inline layer::Definition parse_layer(std::string_view text,
                                                   std::string_view source = "layer definition") {
    if (text.size() > detail::max_layer_bytes) {
        detail::fail("{}: it is over {} MiB, too large for a layer definition", source,
                     detail::max_layer_bytes >> 20U);
    }
    return detail::read_document(text, source, detail::read_definition);
}

[[nodiscard]] inline layer::Definition read_layer(const std::filesystem::path& path) {
    return parse_layer(greybox::detail::io::read_bytes(path, detail::max_layer_bytes),
                       path.string());
}

/// The text that `write_layer` saves. It refuses a definition that could not be read again.
[[nodiscard]] inline std::string format_layer(const layer::Definition& definition) {
    const layer::detail::Outline checked{definition};
    const double version = definition.version;
    detail::Output object{{"name", definition.name}, {"domain", definition.domain}};
    object["version"] = version;
    if (version >= 1 && version < 1e15 && version == std::floor(version)) {
        object["version"] = static_cast<std::int64_t>(version);
    }
    object["ndm"] = detail::written(definition.ndm);
    detail::write_elements(object, definition);
    std::string text = detail::write_document(object, 2) + '\n';
    if (text.size() > detail::max_layer_bytes) {
        detail::fail("the definition is over {} MiB; split the layer",
                     detail::max_layer_bytes >> 20U);
    }
    return text;
}

/// If it fails, a file that was there stays as it was.
inline void write_layer(const std::filesystem::path& path, const layer::Definition& definition) {
    greybox::detail::io::Replacement{path}.write({format_layer(definition)});
}

}  // namespace greybox::json
