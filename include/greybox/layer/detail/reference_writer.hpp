#pragma once

// Writes a layer's reference in Markdown, with the tables of GitHub's dialect.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/layer/detail/cpp_names.hpp>

namespace greybox::layer::detail {

/// Text for a cell, or for a line that has begun.
inline std::string markdown_text(std::string_view text) {
    constexpr std::string_view marks = "\\`*_[]#~$:@";
    constexpr std::string_view as_entity = "<>&|";
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        const auto byte = static_cast<unsigned char>(c);
        const bool in_word =
            i > 0 && i + 1 < text.size() && is_plain(text[i - 1]) && is_plain(text[i + 1]);
        if (c == '\n') {
            result += "<br>";
        } else if (byte < 0x20U || byte == 0x7FU || as_entity.find(c) != std::string_view::npos) {
            result += fmt::format("&#{};", unsigned{byte});
        } else {
            const bool mark = marks.find(c) != std::string_view::npos && !(c == '_' && in_word);
            if (mark || (c == '.' && result.ends_with("www"))) result += '\\';
            result += c;
        }
    }
    return result;
}

inline std::string markdown_topics(const std::vector<std::string>& topics) {
    std::string text;
    for (const std::string& topic : topics) text += (text.empty() ? "`" : ", `") + topic + '`';
    return text;
}

inline std::string markdown_type(const std::string& type) {
    return markdown_text(canonical_type(type));
}

inline std::string markdown_primitives(const Outline::Scope& scope, const StructNames& names) {
    std::string text =
        "\n| Attribute | Type | Unit | C++ | Topics | Description |\n|---|---|---|---|---|---|\n";
    const auto row = [&](const Definition::Primitive& primitive, const std::string& tag,
                         const std::string& role, const std::vector<std::string>& topics) {
        text += fmt::format("| {}{}{} | {} | {} | `{}::{}` | {} | {} |\n",
                            markdown_text(primitive.name), role,
                            primitive.reference ? " *(place)*" : "", markdown_type(primitive.type),
                            markdown_text(primitive.unit), names.type, tag, markdown_topics(topics),
                            markdown_text(primitive.description));
    };
    if (scope.depth > 0) row(scope.compound->key, "Id", " *(key)*", {});
    for (std::size_t i = 0; i < names.tags.size(); ++i) {
        const Definition::Primitive& primitive = scope.compound->primitives[i];
        row(primitive, names.tags[i], "",
            access_topics(below(scope.path, primitive.name), primitive));
    }
    return text;
}

inline std::string markdown_methods(const Outline::Scope& scope, const StructNames& names) {
    std::string text =
        "\n| Method | Input | Output | C++ | Topic | Description |\n|---|---|---|---|---|---|\n";
    for (std::size_t i = 0; i < names.methods.size(); ++i) {
        const Definition::Method& method = scope.compound->methods[i];
        std::string input;
        for (const std::string& type : method.input) {
            input += (input.empty() ? "" : ", ") + markdown_type(type);
        }
        text += fmt::format("| {} | {} | {} | `{}::{}` | `interaction{}` | {} |\n",
                            markdown_text(method.name), input, markdown_type(method.output),
                            names.type, names.methods[i], below(scope.path, method.name),
                            markdown_text(method.description));
    }
    return text;
}

inline std::string write_reference(const Definition& definition) {
    const Outline outline{definition};
    const std::vector<StructNames> names = name_structs(outline);
    std::string text = fmt::format(
        "# Layer {}.{}\n\nVersion {}. The native data model is {}.\n\n"
        "On a bus, a topic also has `{}.{}` after its first token, and an entity's id after each "
        "compound's name.\n",
        markdown_text(definition.domain), markdown_text(definition.name), definition.version,
        markdown_text(definition.ndm.name), escape(definition.domain), escape(definition.name));
    for (std::size_t i = 0; i < names.size(); ++i) {
        const Outline::Scope& scope = outline.scopes()[i];
        const Definition::Compound& compound = *scope.compound;
        if (i > 0) {
            text += "\n## Compound " + markdown_text(compound.name);
            for (std::size_t up = scope.parent; up != 0; up = outline.scopes()[up].parent) {
                text += " in " + markdown_text(outline.scopes()[up].compound->name);
            }
            text += fmt::format(
                "\n\nIts tuples are `{}` in C++. Its entities {} be added and "
                "removed.{}\n",
                names[i].type, compound.persistent ? "cannot" : "can",
                compound.reference ? " Its keys are places of the domain." : "");
            const std::string topics = markdown_topics(whole_topics(scope.path, compound));
            if (!topics.empty()) text += "\nTopics: " + topics + ".\n";
        }
        if (i > 0 || !compound.primitives.empty()) text += markdown_primitives(scope, names[i]);
        if (!compound.methods.empty()) text += markdown_methods(scope, names[i]);
    }
    return text;
}

}  // namespace greybox::layer::detail
