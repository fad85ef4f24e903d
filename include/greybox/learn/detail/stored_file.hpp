#pragma once

// The container of a saved file: a magic line, then the version (4 bytes), the length of the
// contents (8), their CRC-32 (4) and the CRC-32 of these 16 bytes (4), all little-endian, then the
// contents. The header's own check tells a damaged file from a newer or a truncated one.

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <greybox/core/detail/crc32.hpp>
#include <greybox/core/error.hpp>
#include <greybox/io/detail/replace_file.hpp>

namespace greybox::learn::detail {

using greybox::detail::crc32;
using greybox::detail::fail;
using greybox::detail::io::Descriptor;

struct Stored {
    std::uint32_t version = 0;
    std::string bytes;
};

inline void append_number(std::string& bytes, std::uint64_t number, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(number >> (8 * i));
}

inline std::uint64_t number_in(std::string_view bytes) {
    std::uint64_t number = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
        number |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
    return number;
}

/// Any conversion of line ends changes these bytes.
inline constexpr std::string_view magic_end = "\r\n\x1A\n";
inline constexpr std::size_t stored_header_size = 20;

/// Replaces the file whole, or not at all.
inline void write_stored(const std::filesystem::path& path, std::string_view kind,
                         std::uint32_t version, std::string_view bytes) {
    std::string header;
    append_number(header, version, 4);
    append_number(header, bytes.size(), 8);
    append_number(header, crc32(bytes), 4);
    append_number(header, crc32(header), 4);
    greybox::detail::io::Replacement{path}.write({"greybox ", kind, magic_end, header, bytes});
}

[[noreturn]] inline void cannot_read(const std::filesystem::path& path) {
    const std::string reason = std::generic_category().message(errno);
    fail("{}: cannot be read: {}", path.string(), reason);
}

/// Fewer than `count` only at the end of the file.
inline std::string read_up_to(const Descriptor& file, std::size_t count,
                              const std::filesystem::path& path) {
    std::string bytes(count, '\0');
    std::size_t size = 0;
    while (size < count) {
        const ssize_t got = ::read(file.get(), &bytes[size], count - size);
        if (got == 0) break;
        if (got < 0 && errno != EINTR) cannot_read(path);
        if (got > 0) size += static_cast<std::size_t>(got);
    }
    bytes.resize(size);
    return bytes;
}

/// `start` is as much of the file as the magic line and the header would take.
inline void check_magic(const std::string& name, std::string_view start, std::string_view kind) {
    const std::string title = fmt::format("greybox {}", kind);
    const std::string magic = title + std::string{magic_end};
    if (start.empty()) fail("{}: the file is empty", name);
    if (start.starts_with(magic) || magic.starts_with(start)) {
        if (start.size() == magic.size() + stored_header_size) return;
        fail("{}: the file is truncated: it ends within its header", name);
    }
    if (start.starts_with(title + '\r') || start.starts_with(title + '\n')) {
        fail("{}: the file's line ends were changed, as by a copy in text mode; copy it as binary",
             name);
    }
    if (start.starts_with("greybox ") && start.find(magic_end) != std::string_view::npos)
        fail("{}: this is not a greybox {} file, but a greybox file of another kind", name, kind);
    fail("{}: this is not a greybox {} file", name, kind);
}

[[nodiscard]] inline Stored read_stored(const std::filesystem::path& path, std::string_view kind,
                                        std::uint32_t newest_version) {
    // Without O_NONBLOCK, opening a pipe would wait for its writer.
    const Descriptor file{::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)};
    struct stat status{};
    if (!file || ::fstat(file.get(), &status) != 0) cannot_read(path);
    greybox::detail::io::require_regular(path, status);

    const std::string name = path.string();
    const std::size_t magic_size =
        std::string_view{"greybox "}.size() + kind.size() + magic_end.size();
    const std::string start = read_up_to(file, magic_size + stored_header_size, path);
    check_magic(name, start, kind);
    const std::string_view header = std::string_view{start}.substr(magic_size);
    if (crc32(header.substr(0, 16)) != number_in(header.substr(16)))
        fail("{}: the file is damaged: its header does not match its checksum", name);

    const auto version = static_cast<std::uint32_t>(number_in(header.substr(0, 4)));
    if (version > newest_version) {
        fail("{}: the file has version {}, and this program reads up to {}; use a newer greybox",
             name, version, newest_version);
    }
    const std::uint64_t length = number_in(header.substr(4, 8));
    const auto size = static_cast<std::uint64_t>(status.st_size);
    const std::uint64_t present = size > start.size() ? size - start.size() : 0;
    if (present < length)
        fail("{}: the file is truncated: it holds {} of its {} bytes", name, present, length);
    if (present > length)
        fail("{}: the file is damaged: {} bytes follow its end", name, present - length);

    Stored stored{version, read_up_to(file, length, path)};
    if (crc32(stored.bytes) != number_in(header.substr(12, 4)))
        fail("{}: the file is damaged: its contents do not match their checksum", name);
    return stored;
}

}  // namespace greybox::learn::detail
