"""A project outside the checkout runs a co-simulation, however it gets greybox."""

import shutil
import unittest

from package_case import BARE, PackageCase
from scratch import ROOT

# packages: clang-19 git

COMPILERS = ["g++", "clang++-19"]
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"]


def tea() -> float:
    """What the project computes, by a plain loop. It checks itself against a closed form."""
    value = 90.0
    for step in range(600):
        value += (20 + 0.25 * (step // 20) - value) * 0.1 / 50
    return value


class ConsumerTest(PackageCase):
    def check(self, program: str) -> None:
        self.assertEqual(self.call(program).stdout, f"tea: {tea():.6f}\n")

    def configure(self, build: str, *options: str) -> str:
        return self.call("cmake", "-GNinja", "-S", "consumer", "-B", build, *BARE, *options).stdout

    def cosimulate(self, *options: str) -> str:
        """With each compiler. Returns what CMake said."""
        for compiler in COMPILERS:
            said = self.configure(compiler, f"-DCMAKE_CXX_COMPILER={compiler}", *options)
            self.call("cmake", "--build", compiler, "--parallel", "1")
            self.check(f"{compiler}/consumer")
        return said

    def ticks(self, *options: str) -> str:
        self.configure("build", *options)
        self.call("cmake", "--build", "build", "--target", "ticks")
        return self.call("build/ticks").stdout

    def test_from_the_unpacked_package(self) -> None:
        self.call("tar", "-xf", self.pack("TGZ", "*.tar.gz"))
        shutil.rmtree(self.folder / "library")
        shutil.rmtree(self.folder / "packed")
        [prefix] = self.folder.glob("greybox-*")
        self.cosimulate("-DWAY=find_package", f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_by_fetch_content_from_a_git_url(self) -> None:
        # A repository of its own holds what is not yet committed, and needs no .git here.
        origin = self.folder / "origin.git"
        self.call("git", "init", "--bare", "--initial-branch=main", origin)
        git = ["git", "-C", ROOT, f"--git-dir={origin}", f"--work-tree={ROOT}", "-c", "user.name=a",
               "-c", "user.email=a@example.invalid", "-c", "commit.gpgSign=false"]
        self.call(*git, "add", "CMakeLists.txt", ".cmake", "include")
        self.call(*git, "commit", "--message=Everything that a user needs")
        said = self.cosimulate("-DWAY=FetchContent", f"-DSOURCE={origin.as_uri()}")
        for name in ("fmi", "json", "nats", "sumo"):
            self.assertIn(f"greybox::{name} is left out", said)

    def test_with_plain_flags(self) -> None:
        # With the whole header in both files, a definition that lacks `inline` fails the link.
        for compiler in COMPILERS:
            self.call(compiler, "-std=c++20", *WARNINGS, f"-I{ROOT}/include",
                      "-include", "greybox/greybox.hpp", "consumer/main.cpp", "consumer/room.cpp",
                      "-lfmt", "-pthread", "-o", "plain")
            self.check("./plain")

    def test_add_subdirectory_adds_nothing_but_the_targets(self) -> None:
        self.assertEqual(self.ticks("-DWAY=add_subdirectory", f"-DSOURCE={ROOT}",
                                    "-DGREYBOX_TICKS_PER_SECOND=1000"), "1.5 s is 1500 ticks\n")
        self.assertFalse((self.folder / "build/greybox/examples").exists())
        self.assertFalse((self.folder / "build/CPackConfig.cmake").exists())
        self.call("cmake", "--install", "build", "--prefix", "installed")
        self.assertFalse((self.folder / "installed").exists())

    def test_the_installed_resolution_holds_until_the_user_chooses_another(self) -> None:
        self.configure_library("-DGREYBOX_TICKS_PER_SECOND=1000")
        self.assertEqual(self.ticks("-DWAY=find_package", f"-DCMAKE_PREFIX_PATH={self.install()}"),
                         "1.5 s is 1500 ticks\n")
        self.assertEqual(self.ticks("-DGREYBOX_TICKS_PER_SECOND=10"), "1.5 s is 15 ticks\n")

    def test_a_bad_resolution_is_refused(self) -> None:
        result = self.configure_library("-DGREYBOX_TICKS_PER_SECOND=1e6", status=1)
        self.assertIn("must be a positive integer", result.stderr)


if __name__ == "__main__":
    unittest.main()
