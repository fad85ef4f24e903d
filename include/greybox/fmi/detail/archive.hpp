#pragma once

// Reads zip archives, and trusts nothing that they declare.

#include <algorithm>
#include <cerrno>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <zip.h>

#include <greybox/core/error.hpp>

namespace greybox::fmi::detail {

using greybox::detail::fail;

struct ArchiveLimits {
    std::uint64_t entries = 100'000;  ///< Files and folders
    std::uint64_t depth = 64;
    std::uint64_t file_bytes = std::uint64_t{2} << 30U;
    std::uint64_t total_bytes = std::uint64_t{4} << 30U;
};

/// Holds the contents of an archive or a folder against the limits.
class ArchiveBudget {
public:
    ArchiveBudget(std::string source, const ArchiveLimits& limits)
        : source_(std::move(source)), limits_(limits) {}

    void check_count(std::uint64_t count) const {
        if (count > limits_.entries) {
            fail("{}: it has more files and folders than the limit of {}", source_,
                 limits_.entries);
        }
    }

    void add(std::string_view name, std::uint64_t size) {
        if (static_cast<std::uint64_t>(std::ranges::count(name, '/')) > limits_.depth) {
            fail("{}: '{:.200}' lies deeper than the limit of {} folders", source_, name,
                 limits_.depth);
        }
        if (size > limits_.file_bytes) {
            fail("{}: '{}' has {} bytes, and the limit for one file is {}", source_, name, size,
                 limits_.file_bytes);
        }
        if (size > limits_.total_bytes - total_) {
            fail("{}: its files exceed the limit of {} bytes in all", source_, limits_.total_bytes);
        }
        total_ += size;
        // The folders that a name implies count too. Hashes keep long names from filling memory.
        while (seen_.insert(std::hash<std::string_view>{}(name)).second) {
            const std::size_t slash = name.rfind('/');
            if (slash == name.npos) break;
            name = name.substr(0, slash);
        }
        check_count(seen_.size());
    }

private:
    std::string source_;
    ArchiveLimits limits_;
    std::uint64_t total_ = 0;
    std::set<std::size_t> seen_;
};

/// A zip archive, all of whose entries have passed the checks that need no unpacking.
class Zip {
public:
    struct Item {
        zip_uint64_t index = 0;
        std::uint64_t size = 0;
        std::uint32_t checksum = 0;
        bool folder = false;
    };
    using Items = std::map<std::string, Item>;

    explicit Zip(const std::filesystem::path& path, const ArchiveLimits& limits = {})
        : source_(path.string()) {
        open(path);
        ArchiveBudget budget{source_, limits};
        const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(zip_.get(), 0));
        budget.check_count(count);
        for (zip_uint64_t index = 0; index < count; ++index) list(index, budget);
        unwrap();
    }

    /// By relative paths with forward slashes, none of which leads upwards.
    const Items& items() const { return items_; }

    /// Passes on a file's bytes in pieces, and never more of them than `item.size`.
    void read(const std::string& name, const Item& item,
              const std::invocable<std::string_view> auto& take) const {
        const std::unique_ptr<zip_file_t, Close> file{zip_fopen_index(zip_.get(), item.index, 0)};
        if (!file) fail("{}: cannot unpack '{}': {}", source_, name, zip_strerror(zip_.get()));
        std::vector<char> buffer(std::size_t{1} << 16U);
        std::uint64_t left = item.size;
        while (const zip_int64_t got = zip_fread(file.get(), buffer.data(), buffer.size())) {
            if (got < 0) {
                fail("{}: '{}' is damaged: {}", source_, name, zip_file_strerror(file.get()));
            }
            const auto size = static_cast<std::size_t>(got);
            if (size > left) {
                fail("{}: '{}' is damaged: it has more than the {} bytes that it declares", source_,
                     name, item.size);
            }
            left -= size;
            take(std::string_view{buffer.data(), size});
        }
        if (left != 0) fail("{}: '{}' is damaged: it is cut short", source_, name);
    }

private:
    struct Close {
        void operator()(zip_t* archive) const { zip_discard(archive); }
        void operator()(zip_file_t* file) const { zip_fclose(file); }
    };

    void open(const std::filesystem::path& path) {
        std::error_code error;
        if (!std::filesystem::is_regular_file(path, error)) {
            fail("{}: cannot read it: {}", source_, error ? error.message() : "it is not a file");
        }
        int code = 0;
        zip_.reset(zip_open(path.c_str(), ZIP_RDONLY, &code));
        if (zip_) return;
        if (code == ZIP_ER_NOZIP) {
            std::string head(2, '\0');
            std::ifstream{path, std::ios::binary}.read(head.data(), 2);
            if (head == "PK") fail("{}: the zip archive is cut short or damaged", source_);
            fail("{}: this is not a zip archive", source_);
        }
        zip_error_t cause;
        zip_error_init_with_code(&cause, code);
        const std::string reason = zip_error_strerror(&cause);
        zip_error_fini(&cause);
        fail("{}: cannot read the zip archive: {}", source_, reason);
    }

    std::string relative_name(std::string_view written) const {
        bool leaves = written.find_first_of("/\\") == 0 || written.find(':') == 1;
        std::string name;
        for (std::string_view rest = written; !rest.empty();) {
            const std::string_view part = rest.substr(0, rest.find_first_of("/\\"));
            rest.remove_prefix(std::min(part.size() + 1, rest.size()));
            leaves = leaves || part == "..";
            if (part.empty() || part == ".") continue;
            if (!name.empty()) name += '/';
            name += part;
        }
        if (leaves) fail("{}: the entry '{}' would leave the folder", source_, written);
        return name;
    }

    bool is_link(zip_uint64_t index) const {
        zip_uint8_t system = 0;
        zip_uint32_t attributes = 0;
        zip_file_get_external_attributes(zip_.get(), index, 0, &system, &attributes);
        return (system == ZIP_OPSYS_UNIX || system == ZIP_OPSYS_OS_X) && attributes >> 28U == 0xAU;
    }

    void list(zip_uint64_t index, ArchiveBudget& budget) {
        zip_stat_t facts;
        if (zip_stat_index(zip_.get(), index, 0, &facts) != 0) {
            fail("{}: cannot read the zip archive: {}", source_, zip_strerror(zip_.get()));
        }
        const std::string_view written = facts.name;
        const std::string name = relative_name(written);
        if (is_link(index))
            fail("{}: '{}' is a symbolic link; pack the file itself", source_, name);
        if (facts.encryption_method != ZIP_EM_NONE) {
            fail("{}: '{}' is encrypted; pack it without a password", source_, name);
        }
        // What macOS adds to an archive would hide that it is wrapped in one folder.
        if (name.empty() || name == ".DS_Store" || (name + '/').starts_with("__MACOSX/")) return;
        const Item item{index, facts.size, facts.crc,
                        written.ends_with('/') || written.ends_with('\\')};
        const auto [at, fresh] = items_.emplace(name, item);
        if (fresh) {
            budget.add(name, item.size);
        } else if (at->second.size != item.size || at->second.checksum != item.checksum) {
            fail("{}: it has two different entries named '{}'", source_, name);
        }
    }

    /// Someone may have packed the folder, and not its contents.
    void unwrap() {
        if (items_.empty()) return;
        const std::string& first = items_.begin()->first;
        const std::string top = first.substr(0, first.find('/')) + '/';
        Items inner;
        for (const auto& [name, item] : items_) {
            if (item.folder && name + '/' == top) continue;
            if (!name.starts_with(top)) return;
            inner.emplace(name.substr(top.size()), item);
        }
        items_ = std::move(inner);
    }

    std::string source_;
    std::unique_ptr<zip_t, Close> zip_;
    Items items_;
};

/// The contents of a zip archive, or a copy of a folder, in a temporary folder that only this user
/// can enter, and that is removed with this object.
class Unpacked {
public:
    explicit Unpacked(const std::filesystem::path& archive, const ArchiveLimits& limits = {}) {
        try {
            if (std::filesystem::is_directory(archive)) {
                copy(archive, limits);
            } else {
                unpack(Zip{archive, limits});
            }
        } catch (const std::filesystem::filesystem_error& error) {
            fail("{}: cannot unpack it: {}: {}", archive.string(), error.path1().string(),
                 error.code().message());
        }
    }

    /// An absolute path.
    const std::filesystem::path& folder() const { return folder_.path; }

private:
    struct Temporary {
        Temporary() = default;
        Temporary(Temporary&& other) noexcept : path(std::exchange(other.path, {})) {}
        ~Temporary() {
            std::error_code ignored;
            if (!path.empty()) std::filesystem::remove_all(path, ignored);
        }
        std::filesystem::path path;
    };

    [[noreturn]] static void fail_at(const std::filesystem::path& path) {
        throw std::filesystem::filesystem_error{"", path, {errno, std::generic_category()}};
    }

    void make_folder() {
        std::error_code error;
        const std::filesystem::path parent = std::filesystem::temp_directory_path(error);
        if (error) fail("There is no temporary folder ({}); set TMPDIR to one", error.message());
        std::string name = (std::filesystem::canonical(parent) / "greybox-XXXXXX").string();
        if (::mkdtemp(name.data()) == nullptr) fail_at(parent);
        folder_.path = name;
    }

    void unpack(const Zip& archive) {
        make_folder();
        for (const auto& [name, item] : archive.items()) {
            const std::filesystem::path target = folder() / name;
            std::filesystem::create_directories(item.folder ? target : target.parent_path());
            if (item.folder) continue;
            std::ofstream file{target, std::ios::binary};
            archive.read(name, item, [&](std::string_view piece) {
                file.write(piece.data(), static_cast<std::streamsize>(piece.size()));
                if (!file) fail_at(target);
            });
            file.close();
            if (!file) fail_at(target);
            // Some FMUs start a program of theirs, and many packers drop the permission to.
            std::filesystem::permissions(target, std::filesystem::perms::owner_all);
        }
    }

    void copy(const std::filesystem::path& from, const ArchiveLimits& limits) {
        // Listed first, since the copy may come to lie inside the original.
        ArchiveBudget budget{from.string(), limits};
        std::vector<std::filesystem::path> names;
        for (const auto& entry : std::filesystem::recursive_directory_iterator{from}) {
            names.push_back(entry.path().lexically_relative(from));
            const std::string name = names.back().string();
            if (entry.is_symlink()) {
                fail("{}: '{}' is a symbolic link; put the file itself there", from.string(), name);
            }
            if (!entry.is_directory() && !entry.is_regular_file()) {
                fail("{}: '{}' is neither a file nor a folder", from.string(), name);
            }
            budget.add(name, entry.is_directory() ? 0 : entry.file_size());
        }
        make_folder();
        for (const std::filesystem::path& name : names) {
            if (std::filesystem::is_directory(from / name)) {
                std::filesystem::create_directory(folder() / name);
            } else {
                std::filesystem::copy_file(from / name, folder() / name);
                std::filesystem::permissions(folder() / name, std::filesystem::perms::owner_all);
            }
        }
    }

    Temporary folder_;
};

}  // namespace greybox::fmi::detail
