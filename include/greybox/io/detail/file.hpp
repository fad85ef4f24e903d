#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <system_error>

#include <greybox/core/error.hpp>

// Files through <cstdio>, which says why something failed where streams do not.
namespace greybox::detail::io {

struct FileCloser {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};

using File = std::unique_ptr<std::FILE, FileCloser>;

inline std::string last_system_error() {
    return std::generic_category().message(errno);
}

/// Stops soon after `limit` bytes, because a pipe does not tell its size beforehand.
inline std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
    const std::string name = path.string();
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) {
        fail("{}: this is a directory, not a file", name);
    }
    const File file{std::fopen(name.c_str(), "rb")};
    if (!file) fail("{}: cannot be opened: {}", name, last_system_error());
    constexpr std::size_t chunk = std::size_t{1} << 16U;
    std::string bytes;
    while (bytes.size() <= limit) {
        const std::size_t before = bytes.size();
        bytes.resize(before + chunk);
        const std::size_t got = std::fread(&bytes[before], 1, chunk, file.get());
        if (std::ferror(file.get()) != 0) fail("{}: cannot be read: {}", name, last_system_error());
        bytes.resize(before + got);
        if (got < chunk) break;
    }
    return bytes;
}

}  // namespace greybox::detail::io
