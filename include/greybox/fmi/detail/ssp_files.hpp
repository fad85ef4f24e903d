#pragma once

// Finds the files that a system refers to. Nothing is ever fetched.

#include <charconv>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <greybox/fmi/detail/archive.hpp>
#include <greybox/fmi/detail/xml.hpp>

namespace greybox::fmi::detail::ssp {

/// The path that a node's `source` names. If it is `confined`, it cannot lead out of its base.
inline std::filesystem::path source_path(const Xml& xml, Xml::Node node, bool confined) {
    const std::string_view written = Xml::trimmed(xml.required(node, "source"));
    const auto refuse = [&](std::string_view why) {
        xml.refuse(node, "the source '{:.200}' {}", written, why);
    };
    std::string_view uri = written;
    for (const std::string_view local : {"file://localhost/", "file:///", "file:/"}) {
        if (!uri.starts_with(local)) continue;
        uri.remove_prefix(local.size() - 1);
        break;
    }
    if (uri.find(':') < uri.find('/') || uri.starts_with("//") || uri.starts_with("\\\\"))
        refuse("is not a local file, and nothing is fetched; give a relative path");
    if (uri.find_first_of("#?") != uri.npos)
        refuse("has a fragment or a query, which is not supported; in a name write %23 or %3F");

    std::string decoded;
    for (std::size_t i = 0; i < uri.size(); ++i) {
        auto byte = static_cast<unsigned char>(uri[i] == '\\' ? '/' : uri[i]);
        if (byte == '%') {
            const char* const digits = &uri[i] + 1;
            i += 2;
            if (i >= uri.size() ||
                std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2 || byte == 0)
                refuse("has a % that encodes no character; in a name write %25");
        }
        decoded += static_cast<char>(byte);
    }
    std::filesystem::path path = std::filesystem::path{decoded}.lexically_normal();
    if (confined && (path.is_absolute() || *path.begin() == "..")) refuse("leaves its package");
    return path;
}

/// A file inside an FMU, packed or not.
inline Xml xml_inside(const std::filesystem::path& fmu, const std::filesystem::path& name) {
    std::error_code ignored;
    if (std::filesystem::is_directory(fmu, ignored)) return Xml{fmu / name};
    const Zip archive{fmu};
    const auto found = archive.items().find(name.string());
    if (found == archive.items().end()) fail("{}: it has no '{}'", fmu.string(), name.string());
    const std::string source = (fmu / name).string();
    Xml::check_size(found->second.size, source);
    std::string bytes;
    archive.read(found->first, found->second, [&](std::string_view piece) { bytes += piece; });
    return Xml{bytes, source};
}

/// A .ssd, a folder with a SystemStructure.ssd, or an archive, which is unpacked while this lives.
class Package {
public:
    explicit Package(const std::filesystem::path& path) : path_(path) {
        std::error_code error;
        if (std::filesystem::is_directory(path, error)) {
            structure_ = path / "SystemStructure.ssd";
        } else if (greybox::detail::io::equal_ignoring_case(path.extension().string(), ".ssd")) {
            structure_ = path;
            return;
        } else {
            structure_ = unpacked_.emplace(path).folder() / "SystemStructure.ssd";
        }
        if (!std::filesystem::exists(structure_, error) && !error) {
            const bool fmu = std::filesystem::exists(file("modelDescription.xml"), error);
            fail("{}: this is not an SSP system, since it has no SystemStructure.ssd{}",
                 path.string(), fmu ? "; it holds an FMU" : "");
        }
    }

    bool packed() const { return unpacked_.has_value(); }
    const std::filesystem::path& structure() const { return structure_; }

    std::filesystem::path file(const std::filesystem::path& source) const {
        return structure_.parent_path() / source;
    }

    /// An error from `action` names the archive, and not the temporary folder.
    auto naming_errors(const std::invocable auto& action) const {
        try {
            return action();
        } catch (const Error& error) {
            if (!packed()) throw;
            std::string text = error.what();
            const std::string hidden = unpacked_->folder().string(), shown = path_.string();
            for (std::size_t at = 0; (at = text.find(hidden, at)) != text.npos; at += shown.size())
                text.replace(at, hidden.size(), shown);
            fail("{}", text);
        }
    }

private:
    std::filesystem::path path_, structure_;
    std::optional<Unpacked> unpacked_;
};

}  // namespace greybox::fmi::detail::ssp
