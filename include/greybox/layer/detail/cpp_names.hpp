#pragma once

// C++ identifiers for the names of a definition, which may be any text. Types begin with a capital
// and all else does not, so the two never meet.

#include <algorithm>
#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <greybox/layer/detail/outline.hpp>

namespace greybox::layer::detail {

constexpr bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}
constexpr bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}
constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool is_plain(char c) {
    return is_upper(c) || is_lower(c) || is_digit(c);
}

/// `HTTPServer` gives `http_server`, `vehicleIDs` gives `vehicle_ids`, and `2nd` gives `n2nd`.
inline std::string snake_case(std::string_view name) {
    const auto at = [&](std::size_t i) { return i < name.size() ? name[i] : ' '; };
    std::string words;
    for (std::size_t i = 0; i < name.size(); ++i) {
        if (!is_plain(name[i])) continue;
        if (!words.empty()) {
            const bool plural = at(i + 1) == 's' && !is_lower(at(i + 2));
            const bool hump = !is_upper(name[i - 1]) || (is_lower(at(i + 1)) && !plural);
            if (!is_plain(name[i - 1]) || (is_upper(name[i]) && hump)) words += '_';
        }
        words += lower_case(name[i]);
    }
    if (words.empty()) return "unnamed";
    return is_digit(words.front()) ? 'n' + words : words;
}

inline std::string pascal_case(std::string_view name) {
    std::string result;
    bool first = true;
    for (const char c : snake_case(name)) {
        if (first && is_digit(c) && is_digit(result.back())) result += '_';
        if (c != '_') result += first && is_lower(c) ? static_cast<char>(c - 'a' + 'A') : c;
        first = c == '_';
    }
    return result;
}

/// Keywords, the C library's macros, and names that a generated header relies on.
inline bool is_reserved(const std::string& word) {
    constexpr std::string_view words =
        " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t "
        "char16_t char32_t class co_await co_return co_yield compl concept const const_cast "
        "consteval constexpr constinit continue contract_assert decltype default delete do double "
        "dynamic_cast else enum explicit export extern false float for friend goto if inline int "
        "long mutable namespace new noexcept not not_eq nullptr operator or or_eq private "
        "protected public register reinterpret_cast requires return short signed sizeof static "
        "static_assert static_cast struct switch template this thread_local throw true try "
        "typedef typeid typename typeof union unsigned using virtual void volatile wchar_t while "
        "xor xor_eq "
        "d_fileno errno h_addr h_errno i386 linux math_errhandling sa_handler sa_sigaction "
        "sched_priority st_atime st_ctime st_mtime stderr stdin stdout unix "
        "greybox layer std About Inputs Layer Owner Value Wrapper ";
    const bool like_macro = word.size() > 2 && is_upper(word[0]) && !is_lower(word[1]) &&
                            (is_upper(word[2]) || std::ranges::none_of(word, is_lower));
    return like_macro || word.starts_with("si_") || word.starts_with("sigev_") ||
           words.find(' ' + word + ' ') != std::string_view::npos;
}

/// The identifiers of one C++ scope.
class Identifiers {
public:
    std::string add(const std::string& wanted) {
        std::string name = is_reserved(wanted) ? wanted + '_' : wanted;
        for (std::size_t n = 2; !taken_.insert(name).second; ++n) {
            name = fmt::format("{}_{}", wanted, n);
        }
        return name;
    }

    void keep(const std::string& name) { taken_.insert(name); }
    [[nodiscard]] bool has(const std::string& name) const { return taken_.contains(name); }

private:
    std::set<std::string> taken_;
};

/// The identifiers in the struct of a layer or a compound.
struct StructNames {
    std::string type{};
    std::vector<std::string> members{};  // of its primitives
    std::vector<std::string> tags{};     // of its primitives
    std::vector<std::string> methods{};
    std::vector<std::string> nested{};  // the members that hold its compounds
    Identifiers inside{};
};

/// By the index of the scope.
inline std::vector<StructNames> name_structs(const Outline& outline) {
    std::vector<StructNames> structs;
    Identifiers types;
    for (const Outline::Scope& scope : outline.scopes()) {
        const Definition::Compound& compound = *scope.compound;
        StructNames& names = structs.emplace_back();
        names.type = types.add(pascal_case(compound.name));
        // The key's tag is always `Id`, and a member cannot have its struct's name.
        if (names.type == "Id") names.type = types.add("Id");
        names.inside.keep(names.type);
        if (scope.depth > 0) {
            names.inside.keep("id");
            names.inside.keep("Id");
        }
        for (const Definition::Primitive& primitive : compound.primitives) {
            names.members.push_back(names.inside.add(snake_case(primitive.name)));
            names.tags.push_back(names.inside.add(pascal_case(primitive.name)));
        }
        for (const Definition::Method& method : compound.methods) {
            names.methods.push_back(names.inside.add(pascal_case(method.name)));
        }
        if (scope.depth == 0) continue;
        for (const Definition::Compound& inner : compound.compounds) {
            names.nested.push_back(names.inside.add(snake_case(inner.name)));
        }
    }
    return structs;
}

}  // namespace greybox::layer::detail
