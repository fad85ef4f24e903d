"""Every code block of the README and the manual is checked, and every relative link leads on."""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import unittest

from manual import Page
from manual_cpp import is_program, translation_unit
from scratch import ROOT, ScratchTest

# packages: clang-19 shellcheck libzip-dev libpugixml-dev nlohmann-json3-dev libnats-dev sumo

PAGES = [Page(path) for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]]
TYPED_IN = [page for page in PAGES if page.path.name in ("README.md", "tutorial.md")]
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]


class DocsTest(ScratchTest):
    def errors_of(self, *command):
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        return f"{result.stdout}{result.stderr}\n" if result.returncode else ""

    def cpp_errors(self, pages):
        return self.errors_of("clang++-19", "-std=c++20", "-fsyntax-only", *WARNINGS,
                              "-I", ROOT / "include", "-isystem", "/usr/include/eigen3",
                              self.write("manual.cpp", translation_unit(pages)))

    def block_errors(self, block):
        """For any language but C++."""
        if block.language == "sh":
            # What pkg-config prints is meant to be split into words.
            allowed = ["--exclude=SC2046"] if "$(pkg-config " in block.text else []
            script = self.write(block.page.name, block.in_place())
            return self.errors_of("shellcheck", "--shell=bash", "--format=gcc", *allowed, script)
        if block.language == "cmake":
            script = self.write(block.page.name, block.in_place("if(FALSE)") + "endif()\n")
            return self.errors_of("cmake", "-P", script)
        if block.language == "json":
            try:
                json.loads(block.in_place())
            except json.JSONDecodeError as error:
                return f"{block.page}:{error.lineno}: {error.msg}"
            return ""
        if block.language == "csv":
            widths = {len(row) for row in csv.reader(block.text.splitlines())}
            return "" if len(widths) == 1 else f"{block.place}: the rows differ in length"
        if block.language == "text":
            code = re.search(r"(?m)^(#include|\$ )|[;{]$|[─│]", block.text)
            return f"{block.place}: `text` is for output, and this is not" if code else ""
        return f"{block.place}: no check knows the language '{block.language}'"

    def type_in(self, page):
        """Saves each listing, runs each command that builds one, and compares what it prints."""
        (self.folder / "greybox").symlink_to(ROOT)
        compiler = shlex.join([shutil.which("g++"), *WARNINGS])
        self.write("bin/g++", f'#!/bin/sh\nexec {compiler} "$@"\n').chmod(0o755)
        environment = {**os.environ, "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"}
        unbuilt = set()
        for block, following in zip(page.blocks, [*page.blocks[1:], None]):
            if block.language == "cpp":
                name = re.match(r"// (\w+\.[ch]pp)\n", block.text)
                self.assertTrue(name, f"{block.place}: begin the listing with its file's name")
                self.write(name[1], f'#line {block.line} "{block.page}"\n{block.text}')
                if name[1].endswith(".cpp"):
                    self.assertTrue(is_program(block), f"{block.place}: it has no main")
                    unbuilt.add(name[1])
            elif block.language == "sh" and block.text.startswith("g++ "):
                printed = self.call("sh", "-ec", block.text, env=environment).stdout
                self.assertEqual(following and following.language, "text", block.place)
                self.assertEqual(printed, following.text, following.place)
                unbuilt -= set(block.text.split())
        self.assertEqual(unbuilt, set(), "no command builds these")

    def test_the_readme_works_as_typed(self):
        self.type_in(TYPED_IN[0])

    def test_the_tutorial_works_as_typed(self):
        self.type_in(TYPED_IN[1])

    def test_all_other_cpp_compiles(self):
        if errors := self.cpp_errors(page for page in PAGES if page not in TYPED_IN):
            self.fail(errors)

    def test_blocks_of_other_languages(self):
        blocks = [block for page in PAGES for block in page.blocks if block.language != "cpp"]
        self.assertEqual([error for error in map(self.block_errors, blocks) if error], [])

    def test_links_resolve(self):
        self.assertEqual([link for page in PAGES for link in page.broken_links()], [])

    def test_the_readme_lists_every_page(self):
        listed = {file for _, file, _ in PAGES[0].links()}
        self.assertEqual([page.path.name for page in PAGES[1:] if page.path not in listed], [])

    def page_with(self, language, code):
        """The code begins in line 4."""
        return Page(self.write("page.md", f"# A page\n\n```{language}\n{code}\n```\n"))

    def test_a_fault_in_cpp_is_shown_at_its_line(self):
        for code in ["int a = 1;\nb = a;", "struct A {\n    int a = 0.5;\n};",
                     "int main() {\n    int unused = 0;\n}"]:
            self.assertIn("page.md:5:", self.cpp_errors([self.page_with("cpp", code)]))

    def test_a_fault_in_another_language_is_shown_at_its_line(self):
        for language, code in [("sh", "echo 'open"), ("cmake", "no call"), ("json", "{,}"),
                               ("csv", "a,b\n1"), ("text", "int a = 1;"), ("", "a"), ("c++", "")]:
            with self.subTest(language):
                block = self.page_with(language, code).blocks[0]
                self.assertIn("page.md:4", self.block_errors(block))

    def test_a_broken_link_is_found(self):
        page = Page(self.write("a.md", "# A `b`, c\n[1](#a-b-c) [2](a.md#d)\n![3](e.png) `[4](f)`"))
        self.assertEqual([link.split(":")[1] for link in page.broken_links()], ["2", "3"])


if __name__ == "__main__":
    unittest.main()
