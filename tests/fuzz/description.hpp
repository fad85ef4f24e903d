#pragma once

// FMI model descriptions and SSP systems: in what is read, each reference leads somewhere.

// measures: fmi/detail/xml.hpp fmi/detail/parse_* fmi/detail/ssp_structure.hpp
// measures: fmi/detail/ssp_parameters.hpp fmi/detail/ssp_files.hpp fmi/detail/ssp_route.hpp
// seeds: data/fmi/modelDescription/*.xml data/fmi/ssp/*.ssd
// longest: 4000
// links: -lzip -lpugixml

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include <zip.h>

#include <fuzz/description_samples.hpp>
#include <fuzz/target.hpp>
#include <greybox/fmi/detail/lookup.hpp>
#include <greybox/fmi/read_description.hpp>
#include <greybox/fmi/read_system.hpp>
#include <support/scratch.hpp>

namespace fuzz::description {

namespace fmi = greybox::fmi;

inline bool read_model(std::string_view bytes) {
    const auto model = attempt(
        [&] { return fmi::detail::parse_description(fmi::detail::Xml{bytes, "m.xml"}); }, "m.xml");
    if (!model) return false;
    const std::size_t count = model->variables.size();
    for (const fmi::Variable& variable : model->variables) {
        require(fmi::detail::find_variable(*model, variable.name) < count, "a name is found");
        require(variable.derivative_of.value_or(0) < count, "a derivative is of a variable");
        for (const fmi::Dimension& dimension : variable.dimensions) {
            require(dimension.variable.value_or(0) < count, "a size is given by a variable");
        }
        for (const std::size_t input : variable.dependencies.value_or(std::vector<std::size_t>{})) {
            require(input < count, "a dependency is on a variable");
        }
    }
    for (const fmi::Unit& unit : model->units) {
        attempt([&] { return fmi::detail::conversion(model->units.front(), unit, false); });
    }
    return true;
}

/// A system in an archive can name no file outside it, so no input can lead the reader elsewhere.
inline fmi::detail::ssp::Package unpack() {
    const support::Scratch scratch;
    const std::filesystem::path path = scratch.folder / "a.ssp";
    zip_t* const zip = zip_open(path.c_str(), ZIP_CREATE, nullptr);
    require(zip != nullptr, "an archive can be made");
    const auto add = [&](const char* name, std::string_view bytes) {
        zip_file_add(zip, name, zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
    };
    add("SystemStructure.ssd", "-");
    add("a.ssv", parameter_set);
    add("m/a.ssv", parameter_set);
    require(zip_close(zip) == 0, "an archive can be written");
    return fmi::detail::ssp::Package{path};
}

inline bool read_system(std::string_view bytes) {
    static const fmi::detail::ssp::Package package = unpack();
    std::filesystem::remove(package.structure());
    std::ofstream{package.structure(), std::ios::binary} << bytes;
    const auto system = attempt([&] { return fmi::detail::ssp::Flattener{package}.read(); },
                                package.structure().parent_path().string());
    if (!system) return false;
    const auto has = [&](const std::string& name) {
        return std::ranges::count(system->components, name,
                                  &fmi::SystemDescription::Component::name) == 1;
    };
    for (const auto& connection : system->connections) {
        require(has(connection.from) && has(connection.to), "a connection joins two components");
    }
    for (const auto& component : system->components) {
        require(component.source.is_relative() && *component.source.begin() != "..",
                "a source lies in the archive");
    }
    return true;
}

inline bool read(std::string_view bytes) {
    return bytes.find("SystemStructure") != bytes.npos ? read_system(bytes) : read_model(bytes);
}

inline Target target() {
    return {read, samples(), words()};
}

}  // namespace fuzz::description
