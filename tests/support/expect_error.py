"""Usage: expect_error.py SOURCE COMPILER [FLAG...]

Passes if SOURCE does not compile, and the first error holds the TEXT of its first line,
`// error: TEXT`. Only the first counts, because that is the one a user reads.
"""

import os
import re
import subprocess
import sys
from pathlib import Path


def main(source: str, *compiler: str) -> str | None:
    """Returns what is wrong, if anything."""
    expected = re.match(r"// error: *(\S.*)", Path(source).read_text(encoding="utf-8"))
    if not expected:
        return f"{source} must start with the line `// error: TEXT`"
    text = expected[1].strip()
    result = subprocess.run(
        [*compiler, "-std=c++20", "-fsyntax-only", "-w", "-Wfatal-errors", source],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "LC_ALL": "C"},
    )
    if result.returncode == 0:
        return f"{source} compiles, but should fail with: {text}"
    first = re.search(r": (?:fatal )?error: (.*)", result.stderr)
    if not first or text not in first[1]:
        return f"{result.stderr}\nThe first error should contain: {text}"
    return None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
