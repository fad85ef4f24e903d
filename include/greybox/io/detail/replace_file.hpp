#pragma once

#include <cerrno>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <greybox/core/error.hpp>

// Replacing a file so that it is at all times either the old one or the new one.
namespace greybox::detail::io {

class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { reset(-1); }

    void reset(int number) {
        if (number_ >= 0) ::close(number_);
        number_ = number;
    }
    [[nodiscard]] int get() const { return number_; }
    explicit operator bool() const { return number_ >= 0; }

private:
    int number_;
};

inline void require_regular(const std::filesystem::path& path, const struct stat& status) {
    if (S_ISDIR(status.st_mode)) fail("{}: this is a directory, not a file", path.string());
    if (!S_ISREG(status.st_mode))
        fail("{}: this is a pipe, a socket or a device, not a regular file", path.string());
}

class Replacement {
public:
    explicit Replacement(std::filesystem::path path) : path_(std::move(path)), target_(path_) {}
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;

    ~Replacement() {
        if (!temporary_.empty()) ::unlink(temporary_.c_str());
    }

    void write(std::initializer_list<std::string_view> parts) {
        inspect();
        if (!write_unnamed(parts)) {
            create_named();
            fill(parts);
        }
        check(std::rename(temporary_.c_str(), target_.c_str()) == 0);
        temporary_.clear();

        // The file is in place, so a folder that cannot be synced is no failure.
        const Descriptor folder{::open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
        if (folder) ::fsync(folder.get());
    }

    /// Instead of `write`: throws as that would for a bad path, and leaves nothing changed.
    void rehearse() {
        inspect();
        create_named();
    }

private:
    void create_named() {
        check(take_name([&](const char* name) {
            file_.reset(::open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, first_mode()));
            return static_cast<bool>(file_);
        }));
    }

    void check(bool succeeded) const {
        if (succeeded) return;
        const std::string reason = std::generic_category().message(errno);
        fail("{}: cannot be written: {}", path_.string(), reason);
    }

    void inspect() {
        if (path_.empty()) fail("the name of the file to write is empty");
        exists_ = ::stat(path_.c_str(), &old_) == 0;
        check(exists_ || errno == ENOENT);
        if (exists_) {
            require_regular(path_, old_);
            // Renaming would get past a file's write protection.
            check(::faccessat(AT_FDCWD, path_.c_str(), W_OK, AT_EACCESS) == 0);
        }
        // A link stays a link, even if what it points to is not there yet.
        constexpr int most_links = 40;
        for (int links = 0; links < most_links; ++links) {
            std::error_code no_link;
            const std::filesystem::path next = std::filesystem::read_symlink(target_, no_link);
            if (no_link) break;
            target_ = target_.parent_path() / next;
        }
        folder_ = target_.has_parent_path() ? target_.parent_path() : ".";
    }

    /// What replaces a private file is never open to others, not even while it is written.
    [[nodiscard]] mode_t first_mode() const { return exists_ ? 0600 : 0666; }

    /// A file that gets its name only once it is whole leaves nothing if the process is killed.
    bool write_unnamed([[maybe_unused]] std::initializer_list<std::string_view> parts) {
#ifdef O_TMPFILE
        file_.reset(::open(folder_.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, first_mode()));
        if (!file_) return false;
        fill(parts);
        const std::string self = fmt::format("/proc/self/fd/{}", file_.get());
        return take_name([&](const char* name) {
            return ::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
        });
#else
        return false;
#endif
    }

    template <std::predicate<const char*> Create>
    bool take_name(const Create& create) {
        for (std::size_t attempt = 0;; ++attempt) {
            temporary_ = folder_ / fmt::format(".greybox-{}-{}.tmp", ::getpid(), attempt);
            if (create(temporary_.c_str())) return true;
            const bool taken = errno == EEXIST;
            temporary_.clear();
            if (!taken) return false;
        }
    }

    void fill(std::initializer_list<std::string_view> parts) const {
        for (std::string_view part : parts) {
            while (!part.empty()) {
                const ssize_t written = ::write(file_.get(), part.data(), part.size());
                check(written >= 0 || errno == EINTR);
                if (written > 0) part.remove_prefix(static_cast<std::size_t>(written));
            }
        }
        if (exists_) {
            // Only root may give a file away. Another group does not inherit the old one's rights.
            const bool same_group = ::fchown(file_.get(), old_.st_uid, old_.st_gid) == 0 ||
                                    ::fchown(file_.get(), static_cast<uid_t>(-1), old_.st_gid) == 0;
            ::fchmod(file_.get(), old_.st_mode & (same_group ? 0777U : 0707U));
        }
        check(::fsync(file_.get()) == 0 || errno == EINVAL);
    }

    std::filesystem::path path_;
    std::filesystem::path target_;
    std::filesystem::path folder_;
    std::filesystem::path temporary_;
    Descriptor file_;
    struct stat old_{};
    bool exists_ = false;
};

}  // namespace greybox::detail::io
