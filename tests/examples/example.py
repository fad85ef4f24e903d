"""Runs a built example, for the tests beside this file."""

import os
import subprocess
from pathlib import Path


class Example:
    def __init__(self, name: str) -> None:
        self._program = Path(os.environ["GREYBOX_EXAMPLES"]) / name

    def run(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        command = [str(word) for word in (self._program, *arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    def summary(self, *arguments: object) -> dict[str, float]:
        """The `name: value` lines of a run that must succeed."""
        result = self.run(*arguments)
        assert result.returncode == 0, result.stderr
        lines = (line.split(": ") for line in result.stdout.splitlines())
        return {name: float(value) for name, value in lines}

    def refusal(self, *arguments: object) -> str:
        """The cause from a run that must fail, with one line and no output."""
        result = self.run(*arguments)
        name, _, cause = result.stderr.partition(": ")
        assert (result.returncode, result.stdout, name) == (1, "", self._program.name), result
        assert cause.endswith("\n") and cause.count("\n") == 1, cause
        return cause
