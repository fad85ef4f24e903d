#pragma once

// JSON text in and out, with errors that say where.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <nlohmann/json.hpp>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/encoding.hpp>
#include <greybox/layer/detail/outline.hpp>

namespace greybox::json::detail {

using greybox::detail::fail;
using layer::detail::shown;

using Input = nlohmann::json;           // finds a key among many quickly
using Output = nlohmann::ordered_json;  // keeps a name before what it names

/// More than the deepest tuple of any definition needs.
inline constexpr std::size_t max_depth = 300;

inline std::string path_to(const std::string& path, std::string_view key) {
    const bool plain = !key.empty() && key.size() < 60 && layer::escape(key) == key;
    if (!plain) return path + '[' + shown(key) + ']';
    return path + (path.empty() ? "" : ".") + std::string(key);
}

inline std::string path_to(const std::string& path, std::size_t index) {
    return fmt::format("{}[{}]", path, index);
}

[[noreturn]] inline void refuse(const std::string& path, std::string_view why) {
    fail("{}: {}", path.empty() ? "the top level" : path, why);
}

/// A first pass over the text, for what the parser would let by: it keeps the last of two equal
/// keys, and takes any depth.
class Screen {
public:
    explicit Screen(std::string_view text) : text_(text) {}

    bool null() { return value(); }
    bool boolean(bool /*value*/) { return value(); }
    bool number_integer(std::int64_t /*value*/) { return value(); }
    bool number_unsigned(std::uint64_t /*value*/) { return value(); }
    bool number_float(double /*value*/, const std::string& /*text*/) { return value(); }
    bool string(std::string& /*value*/) { return value(); }
    bool binary(Input::binary_t& /*value*/) { return value(); }
    bool start_object(std::size_t /*size*/) { return open(false); }
    bool start_array(std::size_t /*size*/) { return open(true); }
    bool end_object() { return close(); }
    bool end_array() { return close(); }

    bool key(std::string& name) {
        levels_.back().key = name;
        if (!levels_.back().keys.insert(name).second) {
            refuse(path(levels_.size()), "this key is given twice; remove one");
        }
        return true;
    }

    bool parse_error(std::size_t position, const std::string& token,
                     const Input::exception& error) {
        // The parser's text begins with its own codes, and quotes a token of any length.
        std::string why = error.what();
        const std::string quoted = "; last read: '" + token + '\'';
        if (const auto at = why.find(quoted); at != std::string::npos) why.erase(at, quoted.size());
        const auto dash = why.find(" - ");
        why = dash != std::string::npos ? why.substr(dash + 3) : "a number is out of range";
        const auto before = text_.substr(0, position > 0 ? position - 1 : 0);
        fail("line {}: this is not JSON: {}", greybox::detail::io::last_line(before), why);
    }

private:
    struct Level {
        bool array = false;
        std::size_t count = 0;
        std::string key{};
        std::set<std::string> keys{};
    };

    bool value() {
        if (!levels_.empty()) ++levels_.back().count;
        return true;
    }

    bool open(bool array) {
        if (levels_.size() == max_depth) {
            refuse(path(6) + "...", fmt::format("values may lie at most {} deep", max_depth));
        }
        levels_.push_back({array});
        return true;
    }

    bool close() {
        levels_.pop_back();
        return value();
    }

    [[nodiscard]] std::string path(std::size_t steps) const {
        std::string text;
        for (std::size_t i = 0; i < steps; ++i) {
            const Level& level = levels_[i];
            text = level.array ? path_to(text, level.count) : path_to(text, level.key);
        }
        return text;
    }

    std::string_view text_;
    std::vector<Level> levels_;
};

/// A value in a document, and the way to it.
struct Node {
    const Input& value;
    std::string path{};

    void require(bool holds, std::string_view wanted) const {
        if (holds) return;
        std::string found = value.type_name();
        if (value.is_structured()) found = "an " + found;
        if (value.is_string()) found = "the text " + shown(value.get_ref<const std::string&>());
        if (value.is_boolean()) found = value.get<bool>() ? "true" : "false";
        if (value.is_number()) found = fmt::format("the number {}", value.get<double>());
        refuse(path, fmt::format("expected {}, but found {}", wanted, found));
    }

    [[nodiscard]] std::string text() const {
        require(value.is_string(), "text in quotes");
        return value.get<std::string>();
    }

    [[nodiscard]] bool flag() const {
        require(value.is_boolean(), "true or false");
        return value.get<bool>();
    }

    [[nodiscard]] double number() const {
        require(value.is_number(), "a number");
        return value.get<double>();
    }

    [[nodiscard]] std::vector<Node> items() const {
        require(value.is_array(), "an array");
        std::vector<Node> nodes;
        for (const Input& item : value) nodes.push_back({item, path_to(path, nodes.size())});
        return nodes;
    }

    /// Requires an object with no other keys than these.
    void allow(const std::vector<std::string_view>& keys) const {
        require(value.is_object(), "an object");
        for (auto entry = value.begin(); entry != value.end(); ++entry) {
            if (std::ranges::find(keys, entry.key()) != keys.end()) continue;
            std::string known;
            for (const std::string_view key : keys)
                known += (known.empty() ? "" : ", ") + shown(key);
            refuse(path_to(path, entry.key()), "this key is unknown; the keys here are " + known);
        }
    }

    [[nodiscard]] bool has(std::string_view key) const { return value.contains(std::string(key)); }

    [[nodiscard]] Node at(std::string_view key) const {
        const auto found = value.find(std::string(key));
        if (found == value.end()) refuse(path_to(path, key), "this key is missing; add it");
        return {*found, path_to(path, key)};
    }
};

/// Gives the root to `read`, and puts `source` before each error.
template <class Read>
auto read_document(std::string_view bytes, std::string_view source, Read read) {
    std::string text = greybox::detail::io::to_utf8(bytes, source);
    if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
    try {
        if (text.find_first_not_of(" \t\r\n") == std::string::npos) fail("it is empty");
        // The parser would take a zero byte for the end.
        if (text.find('\0') != std::string::npos) fail("this is binary data, not JSON");
        Screen screen{text};
        Input::sax_parse(text, &screen);
        const Input root = Input::parse(text);
        return read(Node{root});
    } catch (const Error& error) {
        fail("{}: {}", source, error.what());
    }
}

/// A negative `indent` gives one line.
inline std::string write_document(const Output& document, int indent) {
    try {
        return document.dump(indent);
    } catch (const Output::type_error&) {
        const std::string replaced =
            document.dump(-1, ' ', false, Output::error_handler_t::replace);
        const std::size_t at = replaced.find("\xEF\xBF\xBD");
        const std::size_t start = replaced.rfind('"', at) + 1;
        fail("JSON holds only UTF-8, and the text that begins {} is not; convert it",
             shown(replaced.substr(start, at - start)));
    }
}

}  // namespace greybox::json::detail
