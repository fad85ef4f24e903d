"""The scripts that judge other tests do not pass what they should not."""

import os
import sys
import unittest

from scratch import ROOT, ScratchTest


class ExpectErrorTest(ScratchTest):
    def judge(self, source: str, status: int) -> str:
        return self.call(sys.executable, ROOT / "tests/support/expect_error.py",
                         self.write("wrong.cpp", source), os.environ.get("CXX", "c++"),
                         status=status).stderr

    def test_the_expected_error_passes(self) -> None:
        self.judge('// error: wrong wire\nstatic_assert(false, "a wrong wire");\n', 0)

    def test_only_the_message_of_the_first_error_counts(self) -> None:
        self.judge('// error: wrong\nint a = b;\nstatic_assert(false, "wrong");\n', 1)

    def test_a_source_that_compiles_fails(self) -> None:
        self.assertIn("compiles, but", self.judge("// error: wrong\n", 1))

    def test_the_expectation_is_required(self) -> None:
        self.assertIn("must start with", self.judge("int a = b;\n", 1))


class RunScriptTest(ScratchTest):
    def judge(self, body: str, status: int, ci: str = "", main: str = "unittest.main()") -> None:
        script = f"import unittest\nclass T(unittest.TestCase):\n def test(self): {body}\n{main}\n"
        self.call(sys.executable, ROOT / "tests/support/run_script.py", self.write("t.py", script),
                  status=status, env={**os.environ, "CI": ci})

    def test_success_and_failure(self) -> None:
        self.judge("pass", 0)
        self.judge("self.fail()", 1)

    def test_a_skip_is_visible_and_fails_in_ci(self) -> None:
        for ci, status in [("", 77), ("true", 1)]:
            self.judge("self.skipTest('no data')", status, ci)
            self.judge("pass", status, ci, main="raise SystemExit(77)")

    def test_a_script_that_runs_nothing_fails(self) -> None:
        self.judge("pass", 1, main="")


if __name__ == "__main__":
    unittest.main()
