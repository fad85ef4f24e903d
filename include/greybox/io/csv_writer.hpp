#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/core/time.hpp>
#include <greybox/io/detail/cell_format.hpp>
#include <greybox/io/detail/row_file.hpp>

namespace greybox {

/// Streams rows to a CSV file that `read_table` reads back exactly.
///
/// A failed write is an Error, and leaves the whole rows before it in the file. The destructor
/// writes the finished rows but cannot report a failure: call `close` to hear of one. A row that is
/// refused, for its length or its text, is dropped, and the next one can follow.
class CsvWriter {
public:
    /// Replaces the file if it exists.
    CsvWriter(const std::filesystem::path& path, const std::vector<std::string>& header)
        : columns_(header.size()) {
        if (header.empty()) detail::fail("{}: a CSV file needs a column", path.string());
        for (const std::string& name : header) {
            if (!detail::io::is_writable(name)) {
                detail::fail("{}: the name of a column is not UTF-8 text", path.string());
            }
        }
        file_ = std::make_unique<detail::io::RowFile>(path);
        for (const std::string& name : header) detail::io::write_name(next_cell(), name);
        end_row();
    }

    /// The shortest digits that give the same double. A bool is 1 or 0.
    template <detail::io::CsvNumber Number>
    void cell(Number number) {
        detail::io::write_number(next_cell(), number);
    }

    /// Exact decimal seconds. `never` is inf.
    void cell(Time time) { detail::io::write_seconds(next_cell(), time); }

    /// UTF-8 text, quoted so that no spreadsheet runs it as a formula.
    void cell(std::string_view text) {
        detail::io::RowFile& file = next_cell();
        if (!detail::io::is_writable(text)) {
            detail::fail("{}: the cell for column {} is not UTF-8 text", file.name(), drop_row());
        }
        detail::io::write_text(file, text);
    }

    void empty_cell() { next_cell(); }

    /// The row must have one cell for each column.
    void end_row() {
        detail::io::RowFile& file = open_file();
        if (cells_ != columns_) reject_row();
        // Readers skip a row of nothing but commas.
        if (file.open_row().size() + 1 == columns_) file.append("\"\"");
        cells_ = 0;
        file.end_row();
    }

    /// Writes the cells and ends the row.
    template <detail::io::CsvCell... Cells>
    void row(const Cells&... cells) {
        (cell(cells), ...);
        end_row();
    }

    /// Hands the finished rows to the operating system.
    void flush() { open_file().flush(); }

    /// Closing twice is harmless. An unfinished row is an error, after the others are saved.
    void close() {
        if (!file_) return;
        file_->close();
        if (cells_ != 0) reject_row();
    }

private:
    detail::io::RowFile& open_file() {
        if (!file_) detail::fail("a CsvWriter was used after it was moved from");
        file_->require_open();
        return *file_;
    }

    detail::io::RowFile& next_cell() {
        detail::io::RowFile& file = open_file();
        if (cells_++ > 0) file.append(',');
        return file;
    }

    /// Gives the number of cells that the row had.
    std::size_t drop_row() {
        file_->drop_open_row();
        return std::exchange(cells_, 0);
    }

    [[noreturn]] void reject_row() {
        if (!file_->is_open()) {
            detail::fail("{}: closed in a row of {} cells; call end_row first", file_->name(),
                         drop_row());
        }
        detail::fail("{}: a row has {} cells, but the header has {}", file_->name(), drop_row(),
                     columns_);
    }

    std::unique_ptr<detail::io::RowFile> file_;
    std::size_t columns_;
    std::size_t cells_ = 0;
};

}  // namespace greybox
