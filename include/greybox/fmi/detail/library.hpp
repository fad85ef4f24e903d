#pragma once

#include <dlfcn.h>

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <greybox/core/error.hpp>
#include <greybox/fmi/detail/unique_symbols.hpp>

namespace greybox::fmi::detail {

using greybox::detail::fail;

/// The binary of one unpacked FMU. Its symbols stay local, and since each instance has a copy of
/// the file, so do its global variables.
class Library {
public:
    Library(const std::filesystem::path& folder, int version, const std::string& identifier)
        : prefix_(fmt::format("fmi{}", version)) {
        if (identifier.find('/') != std::string::npos)
            fail("its model identifier '{}' is no name", identifier);
        const std::filesystem::path file =
            folder / "binaries" / platform(version) / (identifier + ".so");
        std::error_code ignored;
        if (!std::filesystem::is_regular_file(file, ignored)) {
            fail("it has no binaries/{}/{}.so, which this machine needs; it holds {}",
                 platform(version), identifier, contents(folder));
        }
        // A binary with unique symbols is never unloaded elsewhere, so it may not survive that.
        const int keep = weaken_unique_symbols(file) ? RTLD_NODELETE : 0;
        handle_ = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL | keep);
        if (handle_ == nullptr) fail("its binary cannot be loaded: {}", dlerror());
    }

    Library(const Library&) = delete;
    Library& operator=(const Library&) = delete;

    ~Library() {
        if (handle_ != nullptr) dlclose(handle_);
    }

    /// Leaves it loaded, so that none of its code runs.
    void abandon() { handle_ = nullptr; }

    /// `name` goes without the version's prefix.
    template <class Function>
    [[nodiscard]] Function* find(std::string_view name) const {
        const std::string symbol = prefix_ + std::string(name);
        void* const address = dlsym(handle_, symbol.c_str());
        if (address == nullptr) fail("its binary has no function {}", symbol);
        return reinterpret_cast<Function*>(address);
    }

private:
    static const char* platform(int version) {
#if defined(__aarch64__)
        return version == 2 ? "linux64" : "aarch64-linux";
#else
        return version == 2 ? "linux64" : "x86_64-linux";
#endif
    }

    static std::string contents(const std::filesystem::path& folder) {
        std::vector<std::string> found;
        std::error_code error;
        for (const auto& entry : std::filesystem::directory_iterator(folder / "binaries", error)) {
            found.push_back("binaries/" + entry.path().filename().string());
        }
        std::sort(found.begin(), found.end());
        if (std::filesystem::is_directory(folder / "sources", error))
            found.emplace_back("source code");
        return found.empty() ? "no binaries and no source code"
                             : fmt::format("{}", fmt::join(found, ", "));
    }

    std::string prefix_;
    void* handle_ = nullptr;
};

}  // namespace greybox::fmi::detail
