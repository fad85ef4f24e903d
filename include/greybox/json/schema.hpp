#pragma once

// The JSON schema of a layer's messages, as json/value.hpp writes them.

#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include <greybox/json/detail/document.hpp>
#include <greybox/layer/definition.hpp>
#include <greybox/layer/detail/outline.hpp>

namespace greybox::json {
namespace detail {

class SchemaWriter {
public:
    explicit SchemaWriter(const layer::Definition& definition) : outline_(definition) {
        schema_["$schema"] = "http://json-schema.org/draft-07/schema#";
        schema_["title"] = definition.domain + '.' + definition.name;
        schema_["description"] = fmt::format("The messages of version {}.", definition.version);
        schema_["allOf"].push_back(tuple_of(outline_.scopes()[1]));
        for (const Scope& scope : outline_.scopes()) {
            if (scope.depth > 0) add_whole(scope);
            add_elements(scope);
        }
    }

    [[nodiscard]] const Output& schema() const { return schema_; }

private:
    using Scope = layer::detail::Outline::Scope;
    using TypeName = layer::detail::TypeName;

    static Output typed(const char* type) { return Output::object({{"type", type}}); }

    static Output array_of(Output items) {
        return {{"type", "array"}, {"items", std::move(items)}};
    }

    template <class T>
    static Output ranged(const char* type) {
        return {{"type", type},
                {"minimum", std::numeric_limits<T>::lowest()},
                {"maximum", std::numeric_limits<T>::max()}};
    }

    static Output tuple_of(const Scope& scope) {
        std::string uri = "#/definitions/tuple";
        for (const char c : scope.path) uri += c == '%' ? "%25" : std::string{c};
        return Output::object({{"$ref", uri}});
    }

    [[nodiscard]] Output of(const TypeName& type) const {
        using enum TypeName::Form;
        if (type.form == compound) return tuple_of(outline_.scopes()[outline_.find(type.name)]);
        if (type.form == list) return array_of(of(type.parts.front()));
        if (type.form == map) {
            Output values;
            for (const TypeName& part : type.parts) values["anyOf"].push_back(of(part));
            return {{"type", "object"}, {"additionalProperties", std::move(values)}};
        }
        if (type.name == "void") return typed("null");
        if (type.name == "int") return ranged<std::int32_t>("integer");
        if (type.name == "long") return ranged<std::int64_t>("integer");
        if (type.name == "float") return ranged<float>("number");
        if (type.name == "double") return typed("number");
        if (!type.name.starts_with("Vec")) return typed(type.name.c_str());
        Output vector = array_of(typed("number"));
        vector["minItems"] = type.name.back() - '0';
        vector["maxItems"] = type.name.back() - '0';
        return vector;
    }

    [[nodiscard]] Output of(const std::string& type) const {
        return of(layer::detail::parse_type(type));
    }

    [[nodiscard]] Output of(const layer::Definition::Primitive& primitive) const {
        Output value = of(primitive.type);
        std::string note = primitive.description;
        if (!primitive.unit.empty()) note += (note.empty() ? "[" : " [") + primitive.unit + ']';
        if (!note.empty()) value["description"] = note;
        return value;
    }

    void define(const std::string& name, Output value) {
        schema_["definitions"][name] = std::move(value);
    }

    void add_whole(const Scope& scope) {
        Output tuple = typed("object");
        const auto add = [&](const std::string& name, Output value) {
            tuple["properties"][name] = std::move(value);
            tuple["required"].push_back(name);
        };
        add(scope.compound->key.name, typed("string"));
        for (const auto& primitive : scope.compound->primitives) add(primitive.name, of(primitive));
        for (const std::size_t index : scope.children) {
            const Scope& inner = outline_.scopes()[index];
            add(inner.compound->name, array_of(tuple_of(inner)));
        }
        tuple["additionalProperties"] = false;
        define("tuple" + scope.path, std::move(tuple));
        for (const std::string& topic : layer::detail::whole_topics(scope.path, *scope.compound)) {
            const bool removes = topic == "interaction" + scope.path + ".remove";
            define(topic, removes ? typed("null") : tuple_of(scope));
        }
    }

    void add_elements(const Scope& scope) {
        using layer::detail::below;
        for (const auto& primitive : scope.compound->primitives) {
            for (const std::string& topic :
                 layer::detail::access_topics(below(scope.path, primitive.name), primitive)) {
                define(topic, of(primitive));
            }
        }
        for (const auto& method : scope.compound->methods) {
            Output input = typed("array");
            for (const std::string& type : method.input) input["items"].push_back(of(type));
            input["minItems"] = method.input.size();
            input["maxItems"] = method.input.size();
            const std::string topic = "interaction" + below(scope.path, method.name);
            define(topic + ":input", std::move(input));
            define(topic + ":output", of(method.output));
        }
    }

    layer::detail::Outline outline_;
    Output schema_;
};

}  // namespace detail

/// A JSON schema (draft 7) of the native data model's tuples. Its `definitions` have each
/// compound's tuples as `tuple.NAME`, and each topic's value under the topic. A method has
/// `TOPIC:input` and `TOPIC:output`.
[[nodiscard]] inline std::string message_schema(const layer::Definition& definition) {
    return detail::write_document(detail::SchemaWriter{definition}.schema(), 2) + '\n';
}

}  // namespace greybox::json
