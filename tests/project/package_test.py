"""What `cmake --install` and `cpack` make: components, pkg-config files and the .deb."""

import os
import re
import shlex
import unittest
from pathlib import Path

from package_case import PackageCase
from scratch import ROOT, Result

# packages: pkgconf libzip-dev libpugixml-dev nlohmann-json3-dev libnats-dev sumo

CXX = os.environ.get("CXX", "c++")

# For each optional target, its libraries' headers, and a call of theirs that gives true.
OPTIONAL = {
    "fmi": {"zip.h": "zip_libzip_version()", "pugixml.hpp": "pugi::xml_document{}.root()"},
    "json": {"nlohmann/json_fwd.hpp": "NLOHMANN_JSON_VERSION_MAJOR"},
    "nats": {"nats/nats.h": "nats_GetVersion()"},
    "sumo": {"libsumo/Simulation.h": "libsumo::Simulation::getVersion().first"},
}

USER = """
    cmake_minimum_required(VERSION 3.25)
    project(user LANGUAGES CXX)
    find_package(greybox ${WANTED} REQUIRED ${PARTS})
    foreach(name fmi json nats sumo)
        if(TARGET greybox::${name})
            message(STATUS "has ${name}")
        endif()
    endforeach()
"""


def files(folder: Path) -> set[str]:
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


HEADERS = files(ROOT / "include")
CORE_HEADERS = {name for name in HEADERS if name.split("/")[1] not in OPTIONAL}


class InstallTest(PackageCase):
    def find(self, *options: str, status: int = 0) -> Result:
        if not (self.folder / "user").exists():
            self.write("user/CMakeLists.txt", USER)
        return self.call("cmake", "-GNinja", "-S", "user", "-B", "build",
                         f"-DCMAKE_PREFIX_PATH={self.folder}/moved", *options, status=status)

    def flags(self, module: str, **environment: str) -> list[str]:
        environment["PKG_CONFIG_PATH"] = f"{self.folder}/moved/share/pkgconfig"
        return shlex.split(self.call("pkg-config", "--cflags", "--libs", module,
                                     env={**os.environ, **environment}).stdout)

    def test_only_a_component_that_is_asked_for_needs_its_libraries(self) -> None:
        self.configure_library()
        self.assertEqual(files(self.install() / "include"), HEADERS)
        for name, variable, lack in [
            ("fmi", "ZIP_LIBRARY", "libzip"),
            ("json", "NLOHMANN_JSON_INCLUDE_DIR", "nlohmann/json.hpp"),
            ("nats", "NATS_LIBRARY", "libnats"),
            ("sumo", "SUMO_INCLUDE_DIR", "libsumocpp"),
        ]:
            self.assertEqual(re.findall(r"-- has (\w+)", self.find(f"-DPARTS={name}").stdout),
                             [name])
            self.assertIn(f"needs {lack}", self.find(f"-DGREYBOX_{variable}=", status=1).stderr)
        self.assertNotIn("-- has", self.find("-DPARTS=").stdout)
        self.assertIn("no component 'fmu'", self.find("-DPARTS=fmu", status=1).stderr)

    def test_components_install_apart_and_the_version_is_checked(self) -> None:
        self.configure_library()
        prefix = self.install("core", "json")
        json = {name for name in HEADERS if name.startswith("greybox/json/")}
        self.assertEqual(files(prefix / "include"), CORE_HEADERS | json)
        self.assertEqual(files(prefix / "share/pkgconfig"), {"greybox.pc", "greybox-json.pc"})
        self.assertIn("-- has json", self.find("-DPARTS=core;json", "-DWANTED=0.1").stdout)
        self.assertIn("fmi is not installed", self.find("-DPARTS=fmi", status=1).stderr)
        for version in ("0.0", "0.2"):
            self.assertIn("compatible", self.find("-DPARTS=", f"-DWANTED={version}",
                                                  status=1).stderr)

    def test_the_core_needs_no_optional_library(self) -> None:
        self.configure_library("-DGREYBOX_TICKS_PER_SECOND=1000")
        prefix = self.install("core")
        for module in ("eigen3", "fmt"):
            folder = Path(self.call("pkg-config", "--variable=pcfiledir", module).stdout.strip())
            self.write(f"only/{module}.pc", (folder / f"{module}.pc").read_text(encoding="utf-8"))
        flags = self.flags("greybox", PKG_CONFIG_LIBDIR=f"{self.folder}/only")
        self.assertEqual([flag for flag in flags if flag.startswith("-l")], ["-lfmt"])
        self.assertIn("-pthread", flags)
        self.call(CXX, "-std=c++20", "consumer/ticks.cpp", *flags, "-o", "ticks")
        self.assertEqual(self.call("./ticks").stdout, "1.5 s is 1500 ticks\n")

        self.write("all.cpp", "".join(f"#include <{name}>\n" for name in sorted(CORE_HEADERS)))
        cflags = [flag for flag in flags if flag.startswith("-I")]
        reached = self.call(CXX, "-std=c++20", "-M", "all.cpp", *cflags).stdout
        self.assertIn(str(prefix).replace(" ", "\\ "), reached)
        self.assertNotRegex(reached, r"/(zip\.h|pugixml\.hpp|nlohmann/|nats/|libsumo/)")

    def test_each_optional_pkg_config_file_brings_its_libraries(self) -> None:
        self.configure_library("-DCMAKE_INSTALL_INCLUDEDIR=headers/of/ours")
        self.install()
        for name, calls in OPTIONAL.items():
            header = min(path for path in HEADERS if path.startswith(f"greybox/{name}/"))
            self.write("a.cpp", "".join(f"#include <{path}>\n" for path in calls)
                       + f"#if __has_include(<{header}>)\n"
                       + f"int main() {{ return !({' && '.join(calls.values())}); }}\n#endif\n")
            self.call(CXX, "a.cpp", *self.flags(f"greybox-{name}"))
            self.call("./a.out")


class DebianTest(PackageCase):
    def test_the_package(self) -> None:
        package = self.pack("DEB", "libgreybox-dev_*_all.deb")

        def field(name: str) -> str:
            return self.call("dpkg-deb", "--field", package, name).stdout.strip()

        self.assertEqual(field("Architecture"), "all")
        self.assertEqual(field("Depends"), "libeigen3-dev (>= 3.4), libfmt-dev (>= 9)")
        self.assertEqual(field("Suggests"),
                         "libzip-dev, libpugixml-dev, nlohmann-json3-dev, libnats-dev, sumo")
        self.assertEqual(field("Maintainer"), "The greybox authors")
        for line in self.call("dpkg-deb", "--contents", package).stdout.splitlines():
            self.assertRegex(line, r"^(drwxr-xr-x|-rw-r--r--) root/root .* \./usr/")

        self.call("dpkg-deb", "--extract", package, "root")
        usr = self.folder / "root/usr"
        self.assertEqual({path.name for path in usr.iterdir()}, {"include", "share"})
        self.assertEqual(files(usr / "include"), HEADERS)
        documents = usr / "share/doc/libgreybox-dev"
        self.assertEqual((documents / "copyright").read_bytes(), (ROOT / "LICENSE").read_bytes())
        self.assertEqual(files(documents / "docs"), files(ROOT / "docs"))
        self.assertTrue((documents / "README.md").exists())
        self.assertIn(f"Version: {field('Version')}\n",
                      (usr / "share/pkgconfig/greybox.pc").read_text(encoding="utf-8"))
        for path in files(usr / "share"):
            self.assertNotIn(os.fsencode(self.folder), (usr / "share" / path).read_bytes())


if __name__ == "__main__":
    unittest.main()
