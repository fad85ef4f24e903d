#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <greybox/core/error.hpp>
#include <greybox/io/detail/file.hpp>

namespace greybox::detail::io {

/// A file that grows by whole rows only, also when a write fails half-way.
class RowFile {
public:
    explicit RowFile(const std::filesystem::path& path)
        : name_(path.string()), file_(std::fopen(name_.c_str(), "wb")) {
        if (!file_) fail("{}: cannot be written: {}", name_, last_system_error());
        // With a second buffer, fwrite could not tell how much has reached the file.
        static_cast<void>(std::setvbuf(file_.get(), nullptr, _IONBF, 0));
        // The host may change its working directory before the file has to be cut back.
        std::error_code ignored;
        path_ = std::filesystem::absolute(path, ignored);
        buffer_.reserve(2 * flush_bytes);
        row_ends_.reserve(flush_rows);
    }

    RowFile(const RowFile&) = delete;
    RowFile(RowFile&&) = delete;
    RowFile& operator=(const RowFile&) = delete;
    RowFile& operator=(RowFile&&) = delete;

    ~RowFile() {
        if (file_) write_rows();
    }

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] bool is_open() const { return file_ != nullptr; }

    void require_open() const {
        if (file_) return;
        if (failure_) report_failure();
        fail("{}: cannot be written after it was closed", name_);
    }

    void append(char c) { buffer_ += c; }
    void append(std::string_view text) { buffer_ += text; }

    [[nodiscard]] std::string_view open_row() const {
        return std::string_view{buffer_}.substr(whole_bytes());
    }

    void drop_open_row() { buffer_.resize(whole_bytes()); }

    void end_row() {
        buffer_ += '\n';
        row_ends_.push_back(buffer_.size());
        if (buffer_.size() >= flush_bytes || row_ends_.size() == flush_rows) flush();
    }

    void flush() {
        require_open();
        write_rows();
        if (failure_) report_failure();
    }

    /// Throws again if a write has failed, so that no caller takes the file for complete.
    void close() {
        if (file_) write_rows();
        if (file_ && std::fclose(file_.release()) != 0) failure_ = {errno, std::generic_category()};
        if (failure_) report_failure();
    }

private:
    static constexpr std::size_t flush_bytes = std::size_t{1} << 16U;
    static constexpr std::size_t flush_rows = 4096;

    [[nodiscard]] std::size_t whole_bytes() const {
        return row_ends_.empty() ? 0 : row_ends_.back();
    }

    void write_rows() noexcept {
        const std::size_t size = whole_bytes();
        std::size_t written = 0;
        while (written < size) {
            errno = 0;
            written += std::fwrite(&buffer_[written], 1, size - written, file_.get());
            if (written < size && errno != EINTR) {
                abandon(written);
                return;
            }
            std::clearerr(file_.get());
        }
        bytes_in_file_ += size;
        buffer_.erase(0, size);
        row_ends_.clear();
    }

    /// Cuts off the row that was written in part. That fails harmlessly on a pipe or a device.
    void abandon(std::size_t written) noexcept {
        failure_ = {errno == 0 ? EIO : errno, std::generic_category()};
        file_.reset();
        while (whole_bytes() > written) row_ends_.pop_back();
        std::error_code ignored;
        std::filesystem::resize_file(path_, bytes_in_file_ + whole_bytes(), ignored);
    }

    [[noreturn]] void report_failure() const {
        fail("{}: cannot be written: {}", name_, failure_.message());
    }

    std::string name_;
    File file_;
    std::filesystem::path path_;
    std::string buffer_;
    /// Quoted text can hold line ends, so the buffer alone does not show where rows end.
    std::vector<std::size_t> row_ends_;
    std::uintmax_t bytes_in_file_ = 0;
    std::error_code failure_;
};

}  // namespace greybox::detail::io
