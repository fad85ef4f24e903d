"""Usage: run_script.py SCRIPT

Runs a unittest script for ctest. unittest itself exits with 0 after a skip and after running
nothing; here the first is visible, and the second fails.
"""

# packages: python3

import os
import re
import subprocess
import sys

SKIP = 77


def main(script: str) -> int | str:
    result = subprocess.run(
        [sys.executable, script], stderr=subprocess.PIPE, text=True, errors="replace"
    )
    sys.stderr.write(result.stderr)
    if result.returncode not in (0, SKIP):
        return 1
    if result.returncode == SKIP or re.search(r"^OK \(.*skipped=", result.stderr, re.MULTILINE):
        return "CI is set, so nothing may be skipped" if os.environ.get("CI") else SKIP
    if not re.search(r"^Ran [1-9]", result.stderr, re.MULTILINE):
        return f"{script} ran no test; does it call unittest.main()?"
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
