#pragma once

#include <filesystem>

#include <greybox/fmi/detail/ssp_files.hpp>
#include <greybox/fmi/detail/ssp_structure.hpp>
#include <greybox/fmi/system_description.hpp>

namespace greybox::fmi {

/// Reads an SSP 1.0 system: a .ssd, a .ssp, or the folder of an unpacked one. It runs no FMU's
/// code, and the FMUs need not be there unless parameters are kept inside them.
[[nodiscard]] inline SystemDescription read_system(const std::filesystem::path& path) {
    const detail::ssp::Package package{path};
    return package.naming_errors([&] { return detail::ssp::Flattener{package}.read(); });
}

}  // namespace greybox::fmi
