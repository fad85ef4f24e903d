#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include <greybox/io/detail/text.hpp>

// Cuts text into records and cells.
namespace greybox::detail::io {

/// The delimiter of a table with one column. Decoded text never holds it.
inline constexpr char no_delimiter = '\0';

struct RawCell {
    /// Without its padding or its outer quotes. Inner quotes are still doubled.
    std::string_view text;
    bool quoted = false;
};

/// One row of the file, which spans several lines if a quoted cell does.
struct Record {
    enum class Flaw : unsigned char { none, open_quote, text_after_quote };

    std::vector<RawCell> cells;
    std::string_view text;
    std::size_t line = 0;
    /// The number of cells without the empty ones at the end.
    std::size_t filled = 0;
    Flaw flaw = Flaw::none;
    bool comment = false;
    bool after_empty_row = false;
    /// A space follows a delimiter, as it does in a sentence.
    bool spaced = false;
};

/// What is left of a text, and the line on which it starts.
struct Cursor {
    std::string_view rest;
    std::size_t line = 1;

    std::string_view take_line() {
        const std::string_view text = rest.substr(0, rest.find_first_of("\r\n"));
        rest.remove_prefix(text.size());
        end_line();
        return text;
    }

    void end_line() {
        eat(rest, "\r");
        eat(rest, "\n");
        ++line;
    }
};

/// Never throws over bad quoting, because it is also used to try out wrong delimiters.
class Splitter {
public:
    Splitter(Cursor start, char delimiter) : at_(start), delimiter_(delimiter) {}

    /// Passes over empty rows. False at the end of the text.
    bool next(Record& record) {
        record.after_empty_row = false;
        while (!at_.rest.empty()) {
            read(record);
            if (record.comment || record.filled > 0) return true;
            record.after_empty_row = true;
        }
        return false;
    }

private:
    // A bare "#" can also start data, such as #N/A or a colour.
    [[nodiscard]] bool at_comment() const {
        std::string_view rest = at_.rest;
        if (rest.starts_with("```")) return true;
        if (!eat(rest, "#") && !eat(rest, "//") && !eat(rest, "%")) return false;
        return rest.empty() || is_line_end(rest.front()) || contains(" #", rest.front());
    }

    void read(Record& record) {
        record.cells.clear();
        record.line = at_.line;
        record.filled = 0;
        record.flaw = Record::Flaw::none;
        record.spaced = false;
        record.comment = at_comment();
        if (record.comment) {
            record.text = at_.take_line();
            return;
        }
        const std::string_view start = at_.rest;
        skip_padding();
        while (true) {
            const RawCell cell = eat(at_.rest, "\"") ? quoted_cell(record) : RawCell{bare_text()};
            record.cells.push_back(cell);
            if (cell.quoted || !cell.text.empty()) record.filled = record.cells.size();
            if (delimiter_ == ' ') skip_padding();
            if (at_.rest.empty() || is_line_end(at_.rest.front())) break;
            if (delimiter_ == ' ') continue;
            at_.rest.remove_prefix(1);
            if (at_.rest.starts_with(' ')) record.spaced = true;
            skip_padding();
        }
        record.text = start.substr(0, start.size() - at_.rest.size());
        at_.end_line();
    }

    void skip_padding() {
        while (at_.rest.starts_with(' ') || (delimiter_ != '\t' && at_.rest.starts_with('\t'))) {
            at_.rest.remove_prefix(1);
        }
    }

    std::string_view bare_text() {
        std::size_t size = 0;
        for (const char c : at_.rest) {
            if (c == delimiter_ || is_line_end(c) || (c == '\t' && delimiter_ == ' ')) break;
            ++size;
        }
        const std::string_view text = at_.rest.substr(0, size);
        at_.rest.remove_prefix(size);
        return trim(text);
    }

    RawCell quoted_cell(Record& record) {
        std::size_t close = at_.rest.find('"');
        while (close != std::string_view::npos && at_.rest.substr(close + 1).starts_with('"')) {
            close = at_.rest.find('"', close + 2);
        }
        const std::string_view text = at_.rest.substr(0, close);
        at_.line += last_line(text) - 1;
        at_.rest.remove_prefix(text.size());
        if (!eat(at_.rest, "\"")) record.flaw = Record::Flaw::open_quote;
        if (!bare_text().empty()) record.flaw = Record::Flaw::text_after_quote;
        return {text, true};
    }

    Cursor at_;
    char delimiter_;
};

}  // namespace greybox::detail::io
