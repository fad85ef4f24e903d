"""The run scripts, on a copy of the build with tiny programs and a pretended package manager."""

import os
import shutil
import unittest
from concurrent.futures import ThreadPoolExecutor

from scratch import ROOT, Result, ScratchTest

BUILD_FILES = ["CMakeLists.txt", "LICENSE", "examples/CMakeLists.txt", "examples/run",
               "benchmarks/CMakeLists.txt", "benchmarks/run"]

# Prints its arguments, and fails unless the caller's folder is its own.
ECHO = """#include <cstdio>
int main(int argc, char** argv) {
    for (int i = 1; i < argc; ++i) std::printf("[%s]", argv[i]);
    return std::fopen("checkout/LICENSE", "r") == nullptr;
}
"""
NOBODY = 65534


class RunTest(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.checkout = self.folder / "checkout"
        for name in (".cmake", ".scripts"):
            shutil.copytree(ROOT / name, self.checkout / name)
        for name in BUILD_FILES:
            (self.checkout / name).parent.mkdir(exist_ok=True)
            shutil.copy(ROOT / name, self.checkout / name)
        self.env = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}",
                    "HOME": f"{self.folder}/home"}
        self.write("checkout/examples/vehicle/main.cpp", ECHO)
        self.write("checkout/examples/broken.cpp", "// packages: absent-b\n#error broken\n")
        self.pretend("dpkg-query", 'case "$3" in absent-*) exit 1 ;; *) echo ii ;; esac')
        self.pretend("apt-get", 'echo "$@" >>apt.log')
        self.pretend("sudo", "exit 1")

    def pretend(self, command: str, script: str) -> None:
        self.write(f"bin/{command}", f"#!/bin/sh\n{script}\n").chmod(0o755)

    def example(self, *arguments: str, status: int = 0) -> Result:
        return self.call("checkout/examples/run", *arguments, status=status, env=self.env)

    def test_the_default_example_gets_the_arguments_and_the_output(self) -> None:
        self.assertEqual(self.example("--cycle", "a b").stdout, "[--cycle][a b]")
        self.assertEqual(self.example("vehicle", "--help").stdout, "[--help]")
        self.assertFalse((self.folder / "apt.log").exists())

    def test_with_no_arguments_it_asks_for_a_report_in_the_build_folder(self) -> None:
        page = self.checkout.resolve() / ".build/examples/vehicle.html"
        self.assertEqual(self.example().stdout, f"[--report][{page}]")

    def test_help_and_an_unknown_name_list_the_names(self) -> None:
        self.assertIn("broken vehicle", self.example("--help").stdout)
        self.assertIn("broken vehicle", self.example("lorry", status=1).stderr)

    def test_it_installs_what_this_example_lacks(self) -> None:
        self.pretend("id", "echo 1000")
        self.pretend("sudo", 'shift; exec "$@"')
        self.write("checkout/examples/echo.cpp", f"// packages: present absent-a\n{ECHO}")
        self.example("echo")
        log = (self.folder / "apt.log").read_text()
        self.assertRegex(log, r"update\n.* --no-install-recommends absent-a\n$")

    def test_only_an_example_that_reaches_an_adapter_gets_its_libraries(self) -> None:
        self.pretend("id", "echo 0")
        self.pretend("dpkg-query", 'case "$3" in *zip*|*json*|*nats*|sumo) ;; *) echo ii ;; esac')
        self.example()
        self.assertFalse((self.folder / "apt.log").exists())
        for name, header, call, package in [
            ("fmi", "zip.h", "zip_libzip_version()", "libzip-dev"),
            ("json", "nlohmann/json_fwd.hpp", "NLOHMANN_JSON_VERSION_MAJOR", "nlohmann-json3-dev"),
            ("nats", "nats/nats.h", "nats_GetVersion()", "libnats-dev"),
            ("sumo", "libsumo/libsumo.h", "libsumo::Simulation::getVersion().first", "sumo"),
        ]:
            self.write(f"checkout/include/greybox/{name}/a.hpp", f"#include <{header}>\n")
            self.write(f"checkout/examples/support/{name}.hpp",
                       f"#include <greybox/{name}/a.hpp>\n")
            self.write(f"checkout/examples/{name}.cpp",
                       f'#include "support/{name}.hpp"\nint main() {{ return !{call}; }}\n')
            self.example(name)
            self.assertRegex((self.folder / "apt.log").read_text(), f"recommends {package}\n$")

    def test_it_says_what_it_cannot_install(self) -> None:
        self.pretend("id", "echo 1000")
        self.assertRegex(self.example("broken", status=1).stderr, "apt-get install absent-b\n$")
        self.assertFalse((self.folder / "apt.log").exists())

    def test_a_read_only_checkout_is_built_in_the_cache(self) -> None:
        (self.folder / "home").mkdir()
        (self.folder / "home").chmod(0o777)
        self.folder.chmod(0o755)
        self.checkout.chmod(0o555)
        user = {"user": NOBODY, "group": NOBODY} if os.geteuid() == 0 else {}
        self.call("checkout/examples/run", status=0, env=self.env, **user)
        self.assertTrue(list(self.folder.glob("home/.cache/greybox/*/examples/examples/bin/*")))

    def test_two_runs_at_once_share_a_chosen_folder(self) -> None:
        self.env["GREYBOX_BUILD_DIR"] = "else where"
        with ThreadPoolExecutor() as pool:
            results = list(pool.map(self.example, ["-a", "-b"]))
        self.assertEqual([result.stdout for result in results], ["[-a]", "[-b]"])
        self.assertTrue((self.folder / "else where/examples").exists())
        self.assertFalse((self.checkout / ".build").exists())

    def test_a_moved_checkout_and_a_new_example_still_build(self) -> None:
        self.example()
        self.write("checkout/examples/new.cpp", ECHO)
        self.example("new")
        self.checkout.rename(self.folder / "moved")
        self.checkout.symlink_to("moved")
        self.example()

    def test_a_benchmark_that_fails_does_not_hide_the_others(self) -> None:
        self.write("checkout/benchmarks/a.cpp", "int main() { return 3; }\n")
        self.write("checkout/benchmarks/b.cpp", ECHO)
        result = self.call("checkout/benchmarks/run", "--small", status=3, env=self.env)
        self.assertEqual(result.stdout, "== a\n== b\n[--small]")


if __name__ == "__main__":
    unittest.main()
