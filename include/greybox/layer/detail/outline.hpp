#pragma once

// A definition that has been checked, with its compounds in one list.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/layer/definition.hpp>
#include <greybox/layer/detail/type_name.hpp>
#include <greybox/layer/topic.hpp>

namespace greybox::layer::detail {

/// A user's text for an error message: short, and on one line.
inline std::string shown(std::string_view text) {
    std::string result = "'";
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (result.size() > 60 && (byte & 0xC0U) != 0x80U) return result + "...'";
        result += byte < 0x20U || byte == 0x7FU ? fmt::format("\\x{:02x}", byte) : std::string{c};
    }
    return result + '\'';
}

/// `path` is empty, or has a dot before each token.
inline std::string below(std::string path, std::string_view name) {
    append_token(path, name);
    return path;
}

inline std::vector<std::string> access_topics(const std::string& path, const auto& attribute) {
    std::vector<std::string> topics;
    if (attribute.observable) topics.push_back("provision" + path);
    if (attribute.gettable) topics.push_back("interaction" + path + ".get");
    if (attribute.settable) topics.push_back("interaction" + path + ".set");
    return topics;
}

/// The topics of a compound as a whole.
inline std::vector<std::string> whole_topics(const std::string& path,
                                             const Definition::Compound& compound) {
    std::vector<std::string> topics = access_topics(path, compound);
    if (!compound.persistent) {
        topics.push_back("interaction" + path + ".add");
        topics.push_back("interaction" + path + ".remove");
    }
    return topics;
}

class Outline {
public:
    /// The layer itself, which comes first, or a compound.
    struct Scope {
        const Definition::Compound* compound = nullptr;
        std::size_t parent = 0;
        std::size_t depth = 0;
        std::string path{};   // its tokens in a topic
        std::string where{};  // its place in a JSON document, with a dot after it
        std::vector<std::size_t> children{};
    };

    explicit Outline(const Definition& definition)
        : root_{.name = definition.name,
                .persistent = true,
                .primitives = definition.primitives,
                .methods = definition.methods,
                .compounds = definition.compounds} {
        root_.compounds.insert(root_.compounds.begin(), definition.ndm);
        require_name(definition.name, "name");
        require_name(definition.domain, "domain");
        if (!std::isfinite(definition.version)) refuse("version", "it must be a finite number");
        gather({.compound = &root_});
        for (const Scope& scope : scopes_) check(scope);
        heights_.resize(scopes_.size());
        place(0, 0);
    }

    Outline(const Outline&) = delete;
    Outline& operator=(const Outline&) = delete;

    [[nodiscard]] const std::vector<Scope>& scopes() const { return scopes_; }

    /// Each scope comes after all whose tuples it holds, so the layer is last.
    [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }

    /// The scope that a type of this definition names.
    [[nodiscard]] std::size_t find(const std::string& name) const {
        return by_name_.at(name).front();
    }

private:
    static constexpr std::size_t unfinished = static_cast<std::size_t>(-1);

    [[noreturn]] static void refuse(std::string_view where, std::string_view why) {
        if (where.ends_with('.')) where.remove_suffix(1);
        greybox::detail::fail("{}: {}", where, why);
    }

    static void require_name(const std::string& name, std::string_view where) {
        if (name.empty()) refuse(where, "it is empty; give it a name");
    }

    void gather(const Scope& scope) {
        if (scope.depth > max_nesting) {
            refuse(scope.where, fmt::format("compounds may lie at most {} deep", max_nesting));
        }
        const std::size_t own = scopes_.size();
        scopes_.push_back(scope);
        if (own > 0) by_name_[scope.compound->name].push_back(own);
        std::size_t listed = 0;
        for (const Definition::Compound& inner : scope.compound->compounds) {
            const bool ndm = scopes_.size() == 1;
            scopes_[own].children.push_back(scopes_.size());
            gather({&inner, own, scope.depth + 1, below(scope.path, inner.name),
                    ndm ? "ndm." : fmt::format("{}compounds[{}].", scope.where, listed++)});
        }
    }

    void check(const Scope& scope) const {
        std::map<std::string, std::string> taken;
        const auto take = [&](const std::string& name, const std::string& where) {
            require_name(name, where + "name");
            const auto [first, fresh] = taken.emplace(name, where + "name");
            if (fresh) return;
            refuse(where + "name",
                   fmt::format("{} is also {}; rename one", shown(name), first->second));
        };
        const auto listed = [&](std::size_t i) {
            return fmt::format("{}primitives[{}].", scope.where, i);
        };
        const Definition::Compound& compound = *scope.compound;
        const std::vector<Definition::Primitive>& primitives = compound.primitives;
        if (scope.depth > 0) {
            take(compound.key.name, scope.where + "key.");
            check_type(compound.key.type, scope.where + "key.type");
        }
        for (std::size_t i = 0; i < primitives.size(); ++i) take(primitives[i].name, listed(i));
        for (const std::size_t i : scope.children) {
            take(scopes_[i].compound->name, scopes_[i].where);
        }
        for (std::size_t i = 0; i < primitives.size(); ++i) {
            check_type(primitives[i].type, listed(i) + "type");
        }

        taken.clear();  // No topic of an attribute is that of a method.
        const std::vector<std::string> own = whole_topics(scope.path, compound);
        for (std::size_t i = 0; i < compound.methods.size(); ++i) {
            const Definition::Method& method = compound.methods[i];
            const std::string where = fmt::format("{}methods[{}].", scope.where, i);
            take(method.name, where);
            const std::string topic = "interaction" + below(scope.path, method.name);
            if (std::ranges::find(own, topic) != own.end()) {
                refuse(
                    where + "name",
                    fmt::format("the compound has the topic {} already; rename the method", topic));
            }
            for (std::size_t k = 0; k < method.input.size(); ++k) {
                check_type(method.input[k], fmt::format("{}input[{}]", where, k));
            }
            if (simple_type(method.output) != "void") check_type(method.output, where + "output");
        }
    }

    void check_type(const std::string& text, const std::string& where) const {
        try {
            check_type(parse_type(text));
        } catch (const Error& error) {
            refuse(where, error.what());
        }
    }

    void check_type(const TypeName& type) const {
        using greybox::detail::fail;
        if (type.name == "void") fail("only the output of a method can be void");
        if (type.form == TypeName::Form::compound) {
            const auto found = by_name_.find(type.name);
            if (found == by_name_.end()) {
                fail(
                    "{} is no type; use boolean, int, long, float, double, string, Vec2, Vec3, "
                    "Vec4, a compound's name, list_TYPE or map_[TYPE,...]",
                    shown(type.name));
            }
            if (found->second.size() > 1) {
                fail("{} is both {}name and {}name; rename one", shown(type.name),
                     scopes_[found->second[0]].where, scopes_[found->second[1]].where);
            }
        }
        std::set<std::string> seen;
        for (const TypeName& part : type.parts) {
            check_type(part);
            if (!seen.insert(spell(part)).second) {
                fail("the map lists {} twice; remove one", shown(spell(part)));
            }
        }
    }

    void add_compounds(const TypeName& type, std::vector<std::size_t>& held) const {
        if (type.form == TypeName::Form::compound) held.push_back(find(type.name));
        for (const TypeName& part : type.parts) add_compounds(part, held);
    }

    /// Puts a scope in order, and gives the number of tuples that lie in each other in its tuples.
    std::size_t place(std::size_t index, std::size_t depth) {
        const Scope& scope = scopes_[index];
        if (heights_[index] == unfinished) {
            refuse(scope.where, fmt::format("a tuple of {} would hold tuples of its own kind; let "
                                            "one primitive hold keys instead",
                                            shown(scope.compound->name)));
        }
        if (depth + std::max<std::size_t>(heights_[index], 1) > max_nesting + 1) {
            refuse(scope.where, fmt::format("tuples may lie at most {} deep", max_nesting));
        }
        if (heights_[index] > 0) return heights_[index];
        heights_[index] = unfinished;
        std::vector<std::size_t> held = scope.children;
        for (const Definition::Primitive& primitive : scope.compound->primitives) {
            add_compounds(parse_type(primitive.type), held);
        }
        std::size_t height = 0;
        for (const std::size_t inner : held) height = std::max(height, place(inner, depth + 1));
        order_.push_back(index);
        return heights_[index] = height + 1;
    }

    Definition::Compound root_;
    std::vector<Scope> scopes_;
    std::map<std::string, std::vector<std::size_t>> by_name_;
    std::vector<std::size_t> heights_;
    std::vector<std::size_t> order_;
};

}  // namespace greybox::layer::detail
