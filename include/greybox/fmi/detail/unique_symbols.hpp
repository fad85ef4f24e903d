#pragma once

#include <elf.h>

#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>

#include <greybox/core/error.hpp>

namespace greybox::fmi::detail {

/// g++ marks inline variables, and the statics of inline functions and templates, as unique in the
/// process, and the loader then shares them between binaries in spite of RTLD_LOCAL. This rewrites
/// them in `file` as weak, which is how other compilers mark them, and says whether there were any.
/// A file that is no 64-bit ELF is left for the loader to refuse.
inline bool weaken_unique_symbols(const std::filesystem::path& file) {
    std::fstream stream(file, std::ios::in | std::ios::out | std::ios::binary);
    const auto read = [&](auto& record) {
        return static_cast<bool>(stream.read(reinterpret_cast<char*>(&record), sizeof record));
    };
    const auto seek = [&](std::uint64_t at) { stream.seekg(static_cast<std::streamoff>(at)); };

    Elf64_Ehdr header{};
    if (!read(header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
        header.e_ident[EI_CLASS] != ELFCLASS64) {
        return false;
    }
    Elf64_Shdr table{};
    seek(header.e_shoff);
    for (unsigned i = 0; table.sh_type != SHT_DYNSYM; ++i) {
        if (i == header.e_shnum || !read(table)) return false;
    }

    bool found = false;
    Elf64_Sym symbol{};
    seek(table.sh_offset);
    for (std::uint64_t i = 0; i < table.sh_size / sizeof symbol && read(symbol); ++i) {
        if (ELF64_ST_BIND(symbol.st_info) != STB_GNU_UNIQUE) continue;
        found = true;
        symbol.st_info =
            static_cast<unsigned char>(ELF64_ST_INFO(STB_WEAK, ELF64_ST_TYPE(symbol.st_info)));
        seek(table.sh_offset + i * sizeof symbol);
        if (!stream.write(reinterpret_cast<const char*>(&symbol), sizeof symbol).flush())
            greybox::detail::fail("the copy of its binary, {}, cannot be written", file.string());
    }
    return found;
}

}  // namespace greybox::fmi::detail
