#pragma once

// Writes a layer as C++. A user's text enters only as an identifier, a literal or a topic.

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/layer/detail/cpp_names.hpp>

namespace greybox::layer::detail {

/// A literal in ASCII, so that the compiler's character sets do not matter.
inline std::string cpp_literal(std::string_view text) {
    std::string literal = "\"";
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte < 0x20U || byte > 0x7EU) {
            literal += fmt::format("\\{:03o}", byte);
            continue;
        }
        // Two question marks may begin a trigraph.
        if (c == '"' || c == '\\' || (c == '?' && literal.back() == '?')) literal += '\\';
        literal += c;
    }
    return literal + '"';
}

class HeaderWriter {
public:
    explicit HeaderWriter(const Definition& definition)
        : definition_(definition),
          outline_(definition),
          names_(name_structs(outline_)),
          space_(Identifiers{}.add(snake_case(definition.name))) {}

    std::string write() && {
        const std::string space = fmt::format(
            "layers::{}::{}", Identifiers{}.add(snake_case(definition_.domain)), space_);
        line("#pragma once\n\n// The layer {}.{}, generated from its definition.\n",
             escape(definition_.domain), escape(definition_.name));
        for (const char* header : {"cstdint", "map", "string", "variant", "vector"}) {
            line("#include <{}>", header);
        }
        line("\n#include <greybox/core/error.hpp>\n#include <greybox/layer/simulator.hpp>\n");
        line("namespace {} {{\n\nnamespace layer = ::greybox::layer;\n", space);
        for (const StructNames& names : names_) line("struct {};", names.type);
        for (const std::size_t index : outline_.order()) write_struct(index);
        write_wrapper();
        line("\n}}  // namespace {}", space);
        return std::move(text_);
    }

private:
    using Words = std::vector<std::string>;

    template <class... Args>
    void line(fmt::format_string<const Args&...> format, const Args&... args) {
        text_ += fmt::vformat(format, fmt::make_format_args(args...));
        text_ += '\n';
    }

    static std::string joined(const Words& words, std::string_view between = ", ") {
        std::string text;
        for (const std::string& word : words) {
            if (!text.empty()) text += between;
            text += word;
        }
        return text;
    }

    /// Writes `head`, the words with commas, and `tail`, in lines of 100 columns where they fit.
    void wrapped(std::string head, const Words& words, std::string_view tail) {
        for (std::size_t i = 0; i < words.size(); ++i) {
            const std::string word = words[i] + std::string(i + 1 < words.size() ? "," : tail);
            if (head.size() + 1 + word.size() > 100) {
                line("{}", head);
                head = "        ";
            } else if (i > 0) {
                head += ' ';
            }
            head += word;
        }
        line("{}", head);
    }

    static std::string flags(const auto& of, bool is_persistent) {
        Words set;
        if (of.gettable) set.emplace_back("layer::gettable");
        if (of.settable) set.emplace_back("layer::settable");
        if (of.observable) set.emplace_back("layer::observable");
        if (is_persistent) set.emplace_back("layer::persistent");
        if (of.reference) set.emplace_back("layer::reference");
        return set.empty() ? "0" : joined(set, " | ");
    }

    /// A compound's type, which a tag of the same name would hide.
    [[nodiscard]] std::string struct_type(std::size_t index, const Identifiers& inside) const {
        const std::string& name = names_[index].type;
        return inside.has(name) ? space_ + "::" + name : name;
    }

    [[nodiscard]] std::string cpp_type(const TypeName& type, const Identifiers& inside) const {
        using enum TypeName::Form;
        if (type.form == compound) return struct_type(outline_.find(type.name), inside);
        Words parts;
        for (const TypeName& part : type.parts) parts.push_back(cpp_type(part, inside));
        if (type.form == list) return "std::vector<" + parts.front() + '>';
        if (parts.size() == 1) return "std::map<std::string, " + parts.front() + '>';
        if (type.form == map) return "std::map<std::string, std::variant<" + joined(parts) + ">>";
        if (type.name == "boolean") return "bool";
        if (type.name == "int") return "std::int32_t";
        if (type.name == "long") return "std::int64_t";
        if (type.name == "string") return "std::string";
        return type.name.starts_with("Vec") ? "layer::" + type.name : type.name;
    }

    [[nodiscard]] std::string cpp_type(const std::string& type,
                                       const Identifiers& inside = {}) const {
        return cpp_type(parse_type(type), inside);
    }

    void write_tag(const std::string& tag, const std::string& member,
                   const Definition::Primitive& primitive) {
        Words words{'&' + member, cpp_literal(primitive.name), flags(primitive, false),
                    cpp_literal(primitive.unit), cpp_literal(primitive.description)};
        if (primitive.description.empty()) words.resize(primitive.unit.empty() ? 3 : 4);
        wrapped("    struct " + tag + " : layer::Primitive<", words, "> {};");
    }

    void write_tag(const std::string& tag, const StructNames& names,
                   const Definition::Method& method) {
        Words inputs;
        for (const std::string& type : method.input) inputs.push_back(cpp_type(type, names.inside));
        Words words{names.type, cpp_literal(method.name),
                    cpp_type(method.output, names.inside) + '(' + joined(inputs) + ')'};
        if (!method.description.empty()) words.push_back(cpp_literal(method.description));
        wrapped("    struct " + tag + " : layer::Method<", words, "> {};");
    }

    void write_struct(std::size_t index) {
        const Outline::Scope& scope = outline_.scopes()[index];
        const Definition::Compound& compound = *scope.compound;
        const StructNames& names = names_[index];
        const bool is_layer = index == 0;

        line("\nstruct {} {{", names.type);
        if (!is_layer) line("    std::string id{{}};");
        for (std::size_t i = 0; i < names.members.size(); ++i) {
            line("    {} {}{{}};", cpp_type(compound.primitives[i].type, names.inside),
                 names.members[i]);
        }
        for (std::size_t i = 0; i < names.nested.size(); ++i) {
            line("    std::vector<{}> {}{{}};", struct_type(scope.children[i], names.inside),
                 names.nested[i]);
        }
        paragraph();
        if (!is_layer) write_tag("Id", names.type + "::id", compound.key);
        for (std::size_t i = 0; i < names.tags.size(); ++i) {
            write_tag(names.tags[i], names.type + "::" + names.members[i], compound.primitives[i]);
        }
        for (std::size_t i = 0; i < names.methods.size(); ++i) {
            write_tag(names.methods[i], names, compound.methods[i]);
        }
        paragraph();
        wrapped(is_layer ? "    using About = layer::Layer<" : "    using About = layer::Compound<",
                about(index), ">;");
        if (!is_layer) {
            line("\n    friend bool operator==(const {0}&, const {0}&) = default;", names.type);
        }
        line("}};");
    }

    void paragraph() {
        if (!text_.ends_with("{\n") && !text_.ends_with("\n\n")) text_ += '\n';
    }

    [[nodiscard]] Words about(std::size_t index) const {
        const Outline::Scope& scope = outline_.scopes()[index];
        const Definition::Compound& compound = *scope.compound;
        const StructNames& names = names_[index];
        Words words;
        if (index == 0) {
            std::string version = fmt::format("{}", definition_.version);
            if (version.find_first_of(".e") == std::string::npos) version += ".0";
            words = {cpp_literal(definition_.domain), cpp_literal(definition_.name), version};
            for (const std::size_t i : scope.children) {
                words.push_back(struct_type(i, names.inside));
            }
        } else {
            words = {struct_type(scope.parent, names.inside), cpp_literal(compound.name),
                     flags(compound, compound.persistent), "Id"};
        }
        words.insert(words.end(), names.tags.begin(), names.tags.end());
        words.insert(words.end(), names.methods.begin(), names.methods.end());
        for (const std::string& member : names.nested) {
            words.push_back(fmt::format("layer::Nested<&{}::{}>", names.type, member));
        }
        return words;
    }

    void write_wrapper() {
        const std::string& layer = names_.front().type;
        line("\n/// Copy this, and fill it in. Delete what your simulator cannot do.");
        line("struct Wrapper {{\n    using Layer = {};\n", layer);
        line("    [[noreturn]] static void not_written(const std::string& what) {{");
        line("        throw greybox::Error(\"the wrapper of {}.{}: \" + what +",
             escape(definition_.domain), escape(definition_.name));
        line("                             \" is not written yet\");\n    }}");
        const std::string outbox = "layer::Outbox<" + layer + ">& /*outbox*/";
        stub("void step", {"greybox::Step /*step*/", outbox}, "step");
        if (definition_.ndm.persistent) {
            stub("void adopt", {"const " + names_[1].type + "& /*tuple*/"}, "adopt");
        }
        for (std::size_t index = 0; index < names_.size(); ++index) write_stubs(index);
        line("}};");
    }

    void stub(const std::string& function, const Words& parameters, const std::string& what) {
        wrapped("\n    " + function + '(', parameters, ") {");
        line("        not_written(\"{}\");\n    }}", what);
    }

    /// A tag if there is one, an id for each compound down to `index`, and the rest.
    [[nodiscard]] Words parameters(const std::string& tag, std::size_t index,
                                   Words rest = {}) const {
        for (; index != 0; index = outline_.scopes()[index].parent) {
            rest.insert(rest.begin(),
                        "const std::string& /*" + snake_case(names_[index].type) + "_id*/");
        }
        if (!tag.empty()) rest.insert(rest.begin(), tag);
        return rest;
    }

    void write_access(const auto& attribute, const std::string& tag, const std::string& type,
                      std::size_t index) {
        // What is observable is published by means of `get`.
        if (attribute.gettable || attribute.observable) {
            stub(type + " get", parameters(tag, index), "get(" + tag + ')');
        }
        if (attribute.settable) {
            stub("void set", parameters(tag, index, {"const " + type + "& /*value*/"}),
                 "set(" + tag + ')');
        }
    }

    void write_stubs(std::size_t index) {
        const Outline::Scope& scope = outline_.scopes()[index];
        const Definition::Compound& compound = *scope.compound;
        const StructNames& names = names_[index];
        if (index != 0) {
            const std::string whole = "layer::Whole<" + names.type + '>';
            stub("std::vector<std::string> ids", parameters(whole, scope.parent),
                 "ids(" + whole + ')');
            write_access(compound, whole, names.type, index);
            if (!compound.persistent) {
                stub("void add",
                     parameters("", scope.parent, {"const " + names.type + "& /*tuple*/"}),
                     "add(" + names.type + ')');
                stub("void remove", parameters(whole, index), "remove(" + whole + ')');
            }
        }
        for (std::size_t i = 0; i < names.tags.size(); ++i) {
            write_access(compound.primitives[i], names.type + "::" + names.tags[i],
                         cpp_type(compound.primitives[i].type), index);
        }
        for (std::size_t i = 0; i < names.methods.size(); ++i) {
            const std::string tag = names.type + "::" + names.methods[i];
            Words inputs;
            for (const std::string& type : compound.methods[i].input) {
                inputs.push_back("const " + cpp_type(type) + '&');
            }
            stub(cpp_type(compound.methods[i].output) + " call", parameters(tag, index, inputs),
                 "call(" + tag + ')');
        }
    }

    const Definition& definition_;
    Outline outline_;
    std::vector<StructNames> names_;
    std::string space_;  // the innermost namespace
    std::string text_;
};

}  // namespace greybox::layer::detail
