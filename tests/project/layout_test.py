"""The check of the layout accepts what is allowed, and names what is not."""

import sys
import unittest

from scratch import ROOT, ScratchTest

PROJECT = ["tests/run", "examples/run", "benchmarks/run", "docs/a.md", "CMakeLists.txt", "LICENSE",
           "README.md", ".ci/run"]


class LayoutTest(ScratchTest):
    def check(self, header: str, include: str, others: list[str] = PROJECT, status: int = 0) -> str:
        path = f"include/greybox/{header}"
        self.write(path, f"#pragma once\n#include {include}\n")
        return self.call(sys.executable, ROOT / ".ci/check_layout.py", path, *others,
                         status=status).stderr

    def test_allowed_includes(self) -> None:
        for header, include in [
            ("core/a.hpp", "<vector>"),
            ("core/detail/a.hpp", '"../b.hpp"'),
            ("entity/a.hpp", "<greybox/io/b.hpp>"),
            ("console/a.hpp", "<greybox/core/detail/b.hpp>"),
            ("traffic/a.hpp", "<greybox/remote/b.hpp>"),
            ("json/a.hpp", "<greybox/layer/b.hpp>"),
            ("fmi/a.hpp", "<greybox/console/b.hpp>"),
            ("greybox.hpp", "<greybox/console/b.hpp>"),
        ]:
            with self.subTest(header=header, include=include):
                self.check(header, include)

    def test_forbidden_includes(self) -> None:
        for header, include in [
            ("core/a.hpp", "<greybox/proxy/b.hpp>"),
            ("io/a.hpp", '"greybox/proxy/b.hpp"'),
            ("schedule/detail/a.hpp", '"../../stepping/b.hpp"'),
            ("core/a.hpp", "<greybox/core/../io/b.hpp>"),
            ("core/a.hpp", '"../../../tests/b.hpp"'),
            ("console/a.hpp", "<greybox/devs/b.hpp>"),
            ("console/a.hpp", "<greybox/greybox.hpp>"),
            ("remote/a.hpp", "<greybox/layer/b.hpp>"),
            ("layer/a.hpp", "<greybox/json/b.hpp>"),
            ("sumo/a.hpp", "<greybox/nats/b.hpp>"),
            ("greybox.hpp", "<greybox/fmi/b.hpp>"),
        ]:
            with self.subTest(header=header, include=include):
                self.assertIn(f"{header}:2: includes", self.check(header, include, status=1))

    def test_an_unknown_folder(self) -> None:
        self.assertIn("misc/ is not a known folder", self.check("misc/a.hpp", "<map>", status=1))

    def test_the_top_level(self) -> None:
        said = self.check("core/a.hpp", "<map>", [*PROJECT[1:], "tools/x"], status=1)
        self.assertIn("tools: does not belong", said)
        self.assertIn("tests: is missing", said)


if __name__ == "__main__":
    unittest.main()
