#pragma once

#include <algorithm>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <pugixml.hpp>

#include <greybox/core/error.hpp>
#include <greybox/fmi/detail/words.hpp>
#include <greybox/io/detail/encoding.hpp>
#include <greybox/io/detail/file.hpp>

namespace greybox::fmi::detail {

using greybox::detail::fail;

template <class T>
concept XmlNumber = std::floating_point<T> || (std::integral<T> && !std::same_as<T, bool>);

/// A parsed XML file, in UTF-8. Elements are found by their local names, whatever their prefixes.
/// Nodes and views are valid while it lives.
class Xml {
public:
    using Node = pugi::xml_node;

    static constexpr std::size_t max_bytes = std::size_t{128} << 20U;
    static constexpr std::size_t max_depth = 200;
    /// A tag of four bytes takes 64 in memory, so the size alone would be a poor bound.
    static constexpr std::ptrdiff_t max_tags = 2'000'000, max_attributes = 8'000'000;

    explicit Xml(const std::filesystem::path& file) : Xml(read(file), file.string()) {}

    /// `source` names the bytes in errors.
    Xml(std::string_view bytes, std::string source) : source_(std::move(source)) {
        check_size(bytes.size(), source_);
        text_ = greybox::detail::io::to_utf8(bytes, source_);
        if (std::ranges::count(text_, '<') > max_tags ||
            std::ranges::count(text_, '=') > max_attributes) {
            fail("{}: the XML exceeds the limit of {} tags or of {} attributes", source_, max_tags,
                 max_attributes);
        }
        const pugi::xml_parse_result result = document_.load_buffer(
            text_.data(), text_.size(), pugi::parse_default | pugi::parse_declaration,
            pugi::encoding_utf8);
        if (result.status == pugi::status_no_document_element) fail("{}: this is not XML", source_);
        if (!result) {
            fail("{}, line {}: the XML is malformed or cut short: {}", source_,
                 line_at(result.offset), result.description());
        }
        check_encoding(bytes);
        check_depth();
    }

    static void check_size(std::uintmax_t size, std::string_view source) {
        if (size > max_bytes) {
            fail("{}: the XML has {} bytes, and the limit is {}", source, size, max_bytes);
        }
    }

    const std::string& source() const { return source_; }
    Node root() const { return document_.document_element(); }

    static std::string_view local_name(Node node) {
        const std::string_view name = node.name();
        return name.substr(name.find(':') + 1);
    }

    /// The child elements of this name, or all.
    static std::vector<Node> children(Node parent, std::string_view name = {}) {
        std::vector<Node> found;
        for (const Node node : parent.children()) {
            if (node.type() != pugi::node_element) continue;
            if (name.empty() || local_name(node) == name) found.push_back(node);
        }
        return found;
    }

    /// The first of this name, or a null node, which has no children and no attributes.
    static Node child(Node parent, std::string_view name) {
        for (const Node node : parent.children()) {
            if (node.type() == pugi::node_element && local_name(node) == name) return node;
        }
        return {};
    }

    static std::string_view trimmed(std::string_view value) {
        value.remove_prefix(std::min(value.find_first_not_of(spaces), value.size()));
        return value.substr(0, value.find_last_not_of(spaces) + 1);
    }

    /// An attribute as written, and empty if it is absent.
    static std::string_view text(Node node, const char* attribute) {
        return node.attribute(attribute).value();
    }

    /// The items of an attribute that is a list.
    static std::vector<std::string_view> words(Node node, const char* attribute) {
        return words_of(text(node, attribute));
    }

    /// An attribute that must not be absent or blank.
    std::string_view required(Node node, const char* attribute) const {
        const std::string_view value = text(node, attribute);
        if (trimmed(value).empty()) refuse(node, "<{}> has no {}", local_name(node), attribute);
        return value;
    }

    /// Nothing if the attribute is absent or blank.
    template <XmlNumber T>
    std::optional<T> number(Node node, const char* attribute) const {
        const std::string_view value = trimmed(text(node, attribute));
        if (value.empty()) return std::nullopt;
        return to_number<T>(node, attribute, value);
    }

    /// Reads one word of an attribute.
    template <XmlNumber T>
    T to_number(Node node, const char* attribute, std::string_view word) const {
        const bool plus = word.starts_with('+') && !word.starts_with("+-");
        const char* const last = word.data() + word.size();
        T value{};
        const auto [end, error] = std::from_chars(word.data() + (plus ? 1 : 0), last, value);
        if (error == std::errc{} && end == last) return value;
        std::string_view problem = std::integral<T> ? "not a whole number" : "not a number";
        if (error == std::errc::result_out_of_range ||
            (std::unsigned_integral<T> && word.starts_with('-'))) {
            problem = "out of range";
        }
        refuse(node, "{} of <{}> has '{:.60}', which is {}", attribute, local_name(node), word,
               problem);
    }

    bool flag(Node node, const char* attribute, bool otherwise = false) const {
        const std::string_view value = trimmed(text(node, attribute));
        if (value.empty()) return otherwise;
        if (value == "1" || same(value, "true")) return true;
        if (value == "0" || same(value, "false")) return false;
        refuse(node, "{} of <{}> is '{:.60}', but must be true or false", attribute,
               local_name(node), value);
    }

    /// Throws an Error that starts with the file and the node's line.
    template <class... Args>
    [[noreturn]] void refuse(Node node, fmt::format_string<const Args&...> format,
                             const Args&... args) const {
        fail("{}, line {}: {}", source_, line_at(node.offset_debug()),
             fmt::vformat(format, fmt::make_format_args(args...)));
    }

private:
    static bool same(std::string_view a, std::string_view b) {
        return greybox::detail::io::equal_ignoring_case(a, b);
    }

    static std::string read(const std::filesystem::path& file) {
        std::error_code error;
        const std::uintmax_t size = std::filesystem::file_size(file, error);
        if (error) fail("{}: cannot read it: {}", file.string(), error.message());
        check_size(size, file.string());
        return greybox::detail::io::read_bytes(file, max_bytes + 1);
    }

    std::size_t line_at(std::ptrdiff_t offset) const {
        const auto size = static_cast<std::size_t>(std::max<std::ptrdiff_t>(offset, 0));
        return greybox::detail::io::last_line(std::string_view{text_}.substr(0, size));
    }

    /// Exporters often declare one of UTF-8 and Latin-1 and write the other, so the bytes decide
    /// between those. Any other code page would give wrong names.
    void check_encoding(std::string_view bytes) const {
        const std::string_view declared = text(document_.child("xml"), "encoding");
        if (declared.empty() || bytes.ends_with(text_) || bytes.find('\0') != bytes.npos) return;
        for (const std::string_view known :
             {"utf-8", "utf8", "utf-16", "iso-8859-1", "latin1", "windows-1252", "us-ascii"}) {
            if (same(declared, known)) return;
        }
        fail("{}, line 1: the encoding {:.60} is not supported; save it as UTF-8", source_,
             declared);
    }

    void check_depth() const {
        std::size_t depth = 1;
        for (Node node = document_.first_child(); node;) {
            if (depth > max_depth) {
                refuse(node, "the XML is nested deeper than the limit of {}", max_depth);
            }
            if (node.first_child()) {
                node = node.first_child();
                ++depth;
                continue;
            }
            for (; node && !node.next_sibling(); --depth) node = node.parent();
            node = node.next_sibling();
        }
    }

    std::string source_;
    std::string text_;  ///< Kept to find lines, since the parser overwrites its own copy.
    pugi::xml_document document_;
};

}  // namespace greybox::fmi::detail
