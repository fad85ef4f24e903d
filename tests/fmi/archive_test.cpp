#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include <greybox/fmi/detail/archive.hpp>
#include <greybox/fmi/read_description.hpp>

#include "support/catch.hpp"

namespace {

namespace fs = std::filesystem;
using greybox::fmi::read_description;
using greybox::fmi::detail::ArchiveLimits;
using greybox::fmi::detail::Unpacked;
using support::contains;

const std::string description = "<fmiModelDescription fmiVersion='2.0' modelName='packed'/>";

struct Packed {
    std::string name;
    std::string data = "data";
    std::uint32_t mode = 0100644;
    std::uint32_t flags = 0;
    std::optional<std::size_t> declared{};
};

std::string little_endian(std::uint64_t value, int width) {
    std::string bytes;
    for (int i = 0; i < width; ++i, value >>= 8U) bytes += static_cast<char>(value & 0xFFU);
    return bytes;
}

std::uint32_t checksum(const std::string& data) {
    std::uint32_t sum = ~0U;
    for (const char c : data) {
        sum ^= static_cast<unsigned char>(c);
        for (int bit = 0; bit < 8; ++bit) sum = (sum >> 1U) ^ ((sum & 1U) * 0xEDB88320U);
    }
    return ~sum;
}

/// Written without libzip, which would not declare a wrong size.
std::string zip_of(const std::vector<Packed>& files) {
    const auto n = little_endian;
    std::string body, index;
    for (const Packed& file : files) {
        const std::size_t size = file.data.size();
        const std::string deflated = '\1' + n(size, 2) + n(~size, 2) + file.data;
        const std::string header = n(20, 2) + n(file.flags, 2) + n(8, 2) + n(0, 4) +
                                   n(checksum(file.data), 4) + n(deflated.size(), 4) +
                                   n(file.declared.value_or(size), 4) + n(file.name.size(), 4);
        index += "PK\1\2\24\3" + header + n(0, 8) + n(file.mode, 2) + n(body.size(), 4) + file.name;
        body += "PK\3\4" + header + file.name + deflated;
    }
    return body + index + "PK\5\6" + n(0, 4) + n(files.size(), 2) + n(files.size(), 2) +
           n(index.size(), 4) + n(body.size(), 4) + n(0, 2);
}

std::string contents(const fs::path& file) {
    return greybox::detail::io::read_bytes(file, 1000);
}

/// Gives a test a temporary folder of its own, so that it can see what is left there.
class ArchiveFixture {
public:
    ArchiveFixture() {
        std::string name = (fs::temp_directory_path() / "greybox test XXXXXX").string();
        REQUIRE(::mkdtemp(name.data()) != nullptr);
        root = name;
        fs::create_directory(root / "tmp");
        if (const char* value = std::getenv("TMPDIR")) before_ = value;
        ::setenv("TMPDIR", (root / "tmp").c_str(), 1);
    }

    ~ArchiveFixture() {
        before_ ? ::setenv("TMPDIR", before_->c_str(), 1) : ::unsetenv("TMPDIR");
        fs::remove_all(root);
    }

    fs::path write(const std::string& bytes, const std::string& name = "a.fmu") const {
        fs::create_directories((root / name).parent_path());
        std::ofstream{root / name, std::ios::binary} << bytes;
        return root / name;
    }

    void refused(const fs::path& path, const std::string& cause, ArchiveLimits limits = {}) const {
        CHECK_THROWS_WITH(Unpacked(path, limits), contains(path.string()) && contains(cause));
        CHECK(fs::is_empty(root / "tmp"));
    }

    fs::path root;

private:
    std::optional<std::string> before_;
};

}  // namespace

TEST_CASE_METHOD(ArchiveFixture, "an archive is unpacked privately, however its paths are spelt") {
    for (const std::string top : {"", "./", "model/", ".\\model\\"}) {
        const fs::path file = write(zip_of({{top + "modelDescription.xml", description},
                                            {top + "resources/", ""},
                                            {top + "binaries\\linux64\\a..so"},
                                            {"__MACOSX/._model"}}));
        CHECK(read_description(file).model_name == "packed");
        CHECK(fs::is_empty(root / "tmp"));
        const Unpacked unpacked{file};
        CHECK(unpacked.folder().is_absolute());
        CHECK(fs::status(unpacked.folder()).permissions() == fs::perms::owner_all);
        CHECK(contents(unpacked.folder() / "binaries/linux64/a..so") == "data");
        CHECK(fs::is_directory(unpacked.folder() / "resources"));
    }
    CHECK(fs::is_empty(root / "tmp"));
}

TEST_CASE_METHOD(ArchiveFixture, "a folder is copied, and is left as it was") {
    write(description, "m/modelDescription.xml");
    write("code", "m/binaries/a.so");
    for (const char* spelling : {"m", "m/", "m/."}) {
        CHECK(read_description(root / spelling).model_name == "packed");
        const Unpacked copy{root / spelling};
        CHECK(contents(copy.folder() / "binaries/a.so") == "code");
        CHECK(!fs::equivalent(copy.folder() / "binaries/a.so", root / "m/binaries/a.so"));
    }
    CHECK(contents(root / "m/binaries/a.so") == "code");
    refused(root / "m", "in all", {.total_bytes = 5});
    fs::create_symlink("modelDescription.xml", root / "m/link");
    refused(root / "m", "symbolic link");
}

TEST_CASE_METHOD(ArchiveFixture, "nothing is written outside the folder") {
    for (const std::string& name : std::vector<std::string>{
             "../out", "a/../../out", "..\\out", "C:\\out", (root / "tmp/out").string()}) {
        refused(write(zip_of({{"first"}, {name}})), "would leave the folder");
    }
    refused(write(zip_of({{"link", "..", 0120777}, {"link/out"}})), "symbolic link");
}

TEST_CASE_METHOD(ArchiveFixture, "an archive is held to the limits, whatever it declares") {
    const fs::path file = write(zip_of({{"a"}, {"b/c/d"}}));
    CHECK_NOTHROW(Unpacked(file, {.entries = 4, .depth = 2, .file_bytes = 4, .total_bytes = 8}));
    refused(file, "limit of 3", {.entries = 3});
    refused(file, "deeper", {.depth = 1});
    refused(file, "for one file", {.file_bytes = 3});
    refused(file, "in all", {.total_bytes = 7});
    refused(write(zip_of({{.name = "a", .declared = 3'000'000'000}})), "for one file");
    refused(write(zip_of({{.name = "a", .declared = 1}})), "damaged");
    refused(write(zip_of({{.name = "a", .declared = 9}})), "damaged");
    CHECK_THROWS_WITH(
        read_description(write(zip_of({{.name = "modelDescription.xml", .declared = 1U << 28U}}))),
        contains("the limit is 134217728"));
}

TEST_CASE_METHOD(ArchiveFixture, "a file that cannot be unpacked is refused with the cause") {
    std::string whole = zip_of({{"a"}, {"b", "payload"}});
    CHECK_THROWS_WITH(read_description(write(whole)), contains("no modelDescription.xml"));
    for (std::size_t size = 2; size < whole.size(); size += 7) {
        refused(write(whole.substr(0, size)), "cut short");
    }
    whole[whole.find("payload")] = 'P';
    refused(write(whole), "'b' is damaged");
    refused(write(description), "not a zip");
    refused(write(""), "not a zip");
    refused(root / "absent.fmu", "cannot read");
    refused(write(zip_of({{.name = "a", .flags = 1}})), "encrypted");
    refused(write(zip_of({{"a", "one"}, {"./a", "two"}})), "two different entries");
    refused(write(zip_of({{"a"}, {"a/b"}})), "cannot unpack");
}
