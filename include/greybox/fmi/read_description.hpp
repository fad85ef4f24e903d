#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include <greybox/core/error.hpp>
#include <greybox/fmi/description.hpp>
#include <greybox/fmi/detail/archive.hpp>
#include <greybox/fmi/detail/parse_description.hpp>
#include <greybox/fmi/detail/xml.hpp>

namespace greybox::fmi {
namespace detail {

inline Description read_unpacked_description(const std::filesystem::path& folder) {
    const std::filesystem::path file = folder / "modelDescription.xml";
    std::error_code error;
    if (!std::filesystem::exists(file, error) && !error) {
        fail("{}: this is not an FMU, since it has no modelDescription.xml", folder.string());
    }
    return parse_description(Xml{file});
}

inline Description read_packed_description(const std::filesystem::path& path) {
    const Zip archive{path};
    const auto found = archive.items().find("modelDescription.xml");
    if (found == archive.items().end()) {
        fail("{}: this is not an FMU, since it has no modelDescription.xml{}", path.string(),
             archive.items().contains("SystemStructure.ssd") ? "; it holds an SSP system" : "");
    }
    const std::string name = (path / found->first).string();
    Xml::check_size(found->second.size, name);
    std::string bytes;
    archive.read(found->first, found->second, [&](std::string_view piece) { bytes += piece; });
    return parse_description(Xml{bytes, name});
}

}  // namespace detail

/// Reads an FMU, an unpacked FMU's folder, or a model description whose name ends in `.xml`. It
/// writes no file and runs none of the FMU's code.
inline Description read_description(const std::filesystem::path& path) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) {
        return detail::read_unpacked_description(path);
    }
    if (greybox::detail::io::equal_ignoring_case(path.extension().string(), ".xml")) {
        return detail::parse_description(detail::Xml{path});
    }
    return detail::read_packed_description(path);
}

}  // namespace greybox::fmi
