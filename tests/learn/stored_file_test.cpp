#include <csignal>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <greybox/learn/detail/stored_file.hpp>
#include <support/catch.hpp>

#include "../io/helpers.hpp"

namespace fs = std::filesystem;
using greybox::learn::detail::read_stored;
using greybox::learn::detail::write_stored;
using io_test::Scratch;
using support::contains;

namespace {

std::string contents(const fs::path& path) {
    return read_stored(path, "test", 3).bytes;
}

std::string contents_after(const Scratch& scratch, const std::string& file) {
    std::ofstream{scratch.file, std::ios::binary} << file;
    return contents(scratch.file);
}

std::ptrdiff_t files_in(const Scratch& scratch) {
    return std::distance(fs::directory_iterator{scratch.folder}, {});
}

/// The exit code of a child whose write meets a limit on file size, and fails or dies there.
int write_cut_short(const fs::path& path, bool dies) {
    const pid_t child = fork();
    if (child == 0) {
        const rlimit limit{100, 100};
        setrlimit(RLIMIT_FSIZE, &limit);
        std::signal(SIGXFSZ, dies ? +[](int) { std::_Exit(9); } : SIG_IGN);
        try {
            write_stored(path, "test", 1, std::string(1000, 'x'));
        } catch (const greybox::Error&) {
            std::_Exit(1);
        }
        std::_Exit(0);
    }
    int status = 0;
    REQUIRE(waitpid(child, &status, 0) == child);
    return WEXITSTATUS(status);
}

bool has_unnamed_files([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
    using greybox::detail::io::Descriptor;
    return static_cast<bool>(Descriptor{open(folder.c_str(), O_WRONLY | O_TMPFILE, 0600)});
#else
    return false;
#endif
}

}  // namespace

TEST_CASE("a stored file gives back its version and bytes") {
    CHECK(greybox::learn::detail::crc32("123456789") == 0xCBF43926U);
    const Scratch scratch;
    for (const std::string& bytes :
         {std::string{}, std::string{"\0\r\n\xFF", 4}, std::string(200'000, 'x')}) {
        write_stored(scratch.file, "test", 2, bytes);
        const auto stored = read_stored(scratch.file, "test", 3);
        CHECK(stored.version == 2);
        CHECK(stored.bytes == bytes);
        CHECK(files_in(scratch) == 1);
    }
    CHECK_NOTHROW(write_stored(scratch.folder / std::string(255, 'n'), "test", 1, "long name"));
}

TEST_CASE("each kind of bad stored file has its own error") {
    const Scratch scratch;
    CHECK_THROWS_WITH(contents(scratch.file), contains("out.csv") && contains("No such file"));
    write_stored(scratch.file, "test", 4, "new");
    CHECK_THROWS_WITH(contents(scratch.file), contains("version 4") && contains("up to 3"));
    write_stored(scratch.file, "other", 1, "bytes");
    CHECK_THROWS_WITH(contents(scratch.file), contains("another kind"));
    CHECK_THROWS_WITH(contents_after(scratch, "a,b\n1,2\n"), contains("not a greybox test file"));
    CHECK_THROWS_WITH(contents_after(scratch, ""), contains("empty"));

    write_stored(scratch.file, "test", 1, "some contents");
    const std::string good = scratch.bytes();
    const std::size_t magic = good.find("\x1A\n") + 2;
    for (std::size_t i = 1; i < good.size(); ++i) {
        CHECK_THROWS_WITH(contents_after(scratch, good.substr(0, i)), contains("truncated"));
        std::string damaged = good;
        damaged[i] = static_cast<char>(damaged[i] ^ 0x40);
        CHECK_THROWS_WITH(contents_after(scratch, damaged), contains(i < magic ? "" : "damaged"));
    }
    CHECK_THROWS_WITH(contents_after(scratch, good + "x"), contains("follow its end"));
    for (const std::string end : {"\n\x1A\n", "\r\r\n\x1A\r\n", "\r\n\x1A\r\n"}) {
        CHECK_THROWS_WITH(contents_after(scratch, "greybox test" + end + good.substr(magic)),
                          contains("text mode"));
    }

    std::string header = good.substr(magic, 16).replace(4, 8, 8, '\x7F');
    greybox::learn::detail::append_number(header, greybox::learn::detail::crc32(header), 4);
    CHECK_THROWS_WITH(contents_after(scratch, good.substr(0, magic) + header),
                      contains("truncated"));
}

TEST_CASE("a write that is cut short leaves the old file, and nothing else") {
    const Scratch scratch;
    write_stored(scratch.file, "test", 1, "old");
    CHECK(write_cut_short(scratch.file, false) == 1);
    CHECK(files_in(scratch) == 1);
    CHECK(write_cut_short(scratch.file, true) == 9);
    CHECK(contents(scratch.file) == "old");
    if (has_unnamed_files(scratch.folder)) CHECK(files_in(scratch) == 1);
}

TEST_CASE("replacing a stored file keeps its links and permissions") {
    const Scratch scratch;
    const fs::path link = scratch.folder / "link";
    fs::create_symlink(scratch.file.filename(), link);
    write_stored(link, "test", 1, "first");
    fs::permissions(scratch.file, fs::perms{0640});
    write_stored(link, "test", 1, "second");
    CHECK(fs::is_symlink(link));
    CHECK(contents(scratch.file) == "second");
    CHECK(fs::status(scratch.file).permissions() == fs::perms{0640});

    fs::permissions(scratch.file, fs::perms{0440});
    if (geteuid() != 0) CHECK_THROWS_WITH(write_stored(link, "test", 1, ""), contains("denied"));
}

TEST_CASE("a path that is no regular file is left alone") {
    const Scratch scratch;
    REQUIRE(mkfifo(scratch.file.c_str(), 0600) == 0);
    CHECK_THROWS_WITH(write_stored(scratch.file, "test", 1, ""), contains("not a regular file"));
    CHECK_THROWS_WITH(contents(scratch.file), contains("not a regular file"));
    CHECK(fs::is_fifo(scratch.file));
    CHECK_THROWS_WITH(write_stored(scratch.folder, "test", 1, ""), contains("directory"));
    CHECK_THROWS_WITH(contents(scratch.folder), contains("directory"));
    CHECK_THROWS_WITH(write_stored(scratch.folder / "no" / "file", "test", 1, ""),
                      contains("cannot be written"));
    fs::create_symlink("loop", scratch.folder / "loop");
    CHECK_THROWS_WITH(write_stored(scratch.folder / "loop", "test", 1, ""), contains("links"));
    CHECK(files_in(scratch) == 2);
}
