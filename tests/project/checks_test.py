"""The shortcuts that CI takes still find what a check of each file by itself would."""

import json
import sys
import unittest

from scratch import ROOT, ScratchTest

# packages: clang-19 clang-tidy-19


class HeadersTest(ScratchTest):
    def check(self, top: str, status: int) -> str:
        self.write("include/a.hpp", "#pragma once\n#include <cstddef>\nstruct A {};\n")
        self.write("include/b.hpp", "#pragma once\n#include <a.hpp>\nstruct B : A {};\n")
        self.write("include/top.hpp", f"#pragma once\n{top}\n")
        return self.call(sys.executable, ROOT / ".ci/check_headers.py", "2", "clang++-19", "-Wall",
                         "-Werror", status=status).stderr

    def test_a_header_sees_what_it_includes(self) -> None:
        self.check("#include <a.hpp>\n#include <b.hpp>\nextern B b; extern std::size_t n;", 0)

    def test_it_sees_nothing_else(self) -> None:
        for top in ["#include <a.hpp>\nextern B b;",
                    "#include <a.hpp>\nextern std::int8_t n;",
                    "#if 0\n#include <b.hpp>\n#endif\nextern B b;"]:
            with self.subTest(top):
                self.assertIn("top.hpp does not compile", self.check(top, 1))

    def test_a_warning_is_an_error(self) -> None:
        self.assertIn("unused", self.check("#include <b.hpp>\ninline void f() { int n; }", 1))


class TidyTest(ScratchTest):
    def check(self, extra: str, status: int) -> str:
        self.write("one/shared.hpp", "#pragma once\nint half(int n);\n")
        files = {
            "one/half": '#include "shared.hpp"\nstatic int two = 2;\n'
                        "int half(int n) { return n / two; }\n",
            "one/main": f'#include "shared.hpp"\n{extra}\nint main() {{\n    half(2);\n}}\n',
            "two/main": "static int two = 0;\nint main() {\n    return two;\n}\n",
        }
        self.write("build/compile_commands.json", json.dumps([
            {"directory": str(self.folder), "file": str(self.write(f"{name}.cpp", text)),
             "command": f"c++ -Wall -Werror -o examples/CMakeFiles/{name[:3]}.dir/x.o "
                        f"-c '{self.folder}/{name}.cpp'"}
            for name, text in files.items()]))
        return self.call(sys.executable, ROOT / ".ci/tidy.py", "2", "build", "clang-tidy-19",
                         f"--config-file={ROOT}/.clang-tidy", status=status).stdout

    def test_clean_programs_pass_as_one_bundle(self) -> None:
        self.assertEqual(self.check("", 0), "")

    def test_a_finding_names_its_own_file(self) -> None:
        for extra, finding in [("double f(int n) { return n / 2 * 1.0; }", "integer-division"),
                               ("static const int idle = 0;", "unused")]:
            with self.subTest(finding):
                self.assertRegex(self.check(extra, 1), f"one/main.cpp:2:.*{finding}")

    def test_a_name_used_twice_is_no_finding(self) -> None:
        self.assertIn("one by one", self.check("static int two = 2;\nint* p = &two;", 0))


if __name__ == "__main__":
    unittest.main()
