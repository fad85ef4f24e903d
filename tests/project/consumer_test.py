"""Another CMake project can use greybox in each of the three ways."""

import re
import unittest

from scratch import ROOT, ScratchTest

# packages: libzip-dev libpugixml-dev nlohmann-json3-dev libnats-dev sumo

# A user has none of these.
WITHOUT_TEST_TOOLS = [
    f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Catch2", "rapidcheck", "Python3")
]


class ConsumerTest(ScratchTest):
    def consume(self, way: str, *options: str) -> str:
        self.call("cmake", "-GNinja", "-S", ROOT / "tests/project/consumer", "-B", "build",
                  f"-DWAY={way}", f"-DCHECKOUT={ROOT}", *WITHOUT_TEST_TOOLS, *options)
        self.call("cmake", "--build", "build")
        return self.call("build/consumer").stdout

    def install(self, *options: str) -> str:
        """Returns the option that finds the package, which has been moved since."""
        self.call("cmake", "-GNinja", "-S", ROOT, "-B", "library", "-DGREYBOX_PARTS=",
                  *WITHOUT_TEST_TOOLS, *options)
        self.call("cmake", "--install", "library", "--prefix", "first")
        return f"-DCMAKE_PREFIX_PATH={(self.folder / 'first').rename(self.folder / 'moved')}"

    def test_find_package(self) -> None:
        self.assertEqual(self.consume("find_package", self.install()),
                         "1.5 s is 1500000000 ticks\n")

    def test_the_installed_resolution_holds_until_the_user_chooses_another(self) -> None:
        prefix = self.install("-DGREYBOX_TICKS_PER_SECOND=1000")
        self.assertEqual(self.consume("find_package", prefix), "1.5 s is 1500 ticks\n")
        self.assertEqual(self.consume("find_package", "-DGREYBOX_TICKS_PER_SECOND=10"),
                         "1.5 s is 15 ticks\n")

    def test_only_a_component_that_is_asked_for_needs_its_libraries(self) -> None:
        self.write("user/CMakeLists.txt", """
            cmake_minimum_required(VERSION 3.25)
            project(user LANGUAGES CXX)
            find_package(greybox REQUIRED ${PARTS})
            foreach(name fmi json nats sumo)
                if(TARGET greybox::${name})
                    message(STATUS "has ${name}")
                endif()
            endforeach()
        """)
        configure = ["cmake", "-GNinja", "-S", "user", "-B", "build", self.install()]
        for name, variable, lack in [
            ("fmi", "ZIP_LIBRARY", "libzip"),
            ("json", "NLOHMANN_JSON_INCLUDE_DIR", "nlohmann/json.hpp"),
            ("nats", "NATS_LIBRARY", "libnats"),
            ("sumo", "SUMO_INCLUDE_DIR", "libsumocpp"),
        ]:
            said = self.call(*configure, f"-DPARTS={name}").stdout
            self.assertEqual(re.findall(r"-- has (\w+)", said), [name])
            self.assertIn(f"needs {lack}",
                          self.call(*configure, f"-DGREYBOX_{variable}=", status=1).stderr)
        self.assertNotIn("-- has", self.call(*configure, "-DPARTS=").stdout)
        self.assertIn("no component 'fmu'", self.call(*configure, "-DPARTS=fmu", status=1).stderr)

    def test_add_subdirectory(self) -> None:
        self.assertEqual(self.consume("add_subdirectory"), "1.5 s is 1500000000 ticks\n")
        self.assertFalse((self.folder / "build/greybox/examples").exists())

    def test_fetch_content(self) -> None:
        self.assertEqual(self.consume("FetchContent", "-DGREYBOX_TICKS_PER_SECOND=1000"),
                         "1.5 s is 1500 ticks\n")

    def test_a_bad_resolution_is_refused(self) -> None:
        result = self.call("cmake", "-GNinja", "-S", ROOT, "-B", "library",
                           "-DGREYBOX_TICKS_PER_SECOND=1e6", status=1)
        self.assertIn("must be a positive integer", result.stderr)


if __name__ == "__main__":
    unittest.main()
