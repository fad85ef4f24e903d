"""Usage: check_headers.py JOBS CLANG [FLAG...]

Compiles each public header under include/ by itself. To save parsing the same text again, a header
starts from the precompiled form of the largest public header that it reaches. So it sees nothing
that it does not include, and a missing include is still an error.
"""

import re
import subprocess
import sys
import tempfile
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

INCLUDE = Path("include")


@cache
def includes(name: str) -> list[str]:
    """What one of our headers includes before its first condition, and so always."""
    if not (INCLUDE / name).is_file():
        return []
    text = re.split(r"(?m)^\s*#\s*if", (INCLUDE / name).read_text(encoding="utf-8"))[0]
    return re.findall(r"(?m)^#include <(.+?)>", text)


def reach(name: str) -> set[str]:
    found, pending = {name}, [name]
    while pending:
        new = set(includes(pending.pop())) - found
        found |= new
        pending += new
    return found


@cache
def weight(name: str) -> int:
    """A rough measure of the time that it takes to parse."""
    return sum(50 if other.startswith(("Eigen/", "nlohmann/", "fmt/")) else 1
               for other in reach(name))


def compile_header(compiler: list[str], folder: Path, name: str, base: str | None,
                   keep: bool) -> str:
    """Returns the errors. With `keep`, it leaves the precompiled form for others to start from."""
    source = folder / name
    source.parent.mkdir(parents=True, exist_ok=True)
    source.write_text(f"#include <{name}>\n", encoding="utf-8")
    start = ["-include-pch", f"{folder / base}.pch"] if base else []
    action = ["-fsyntax-only", "-xc++"]
    if keep:
        action = ["-fpch-instantiate-templates", "-o", f"{source}.pch", "-xc++-header"]
    result = subprocess.run([*compiler, f"-I{INCLUDE.resolve()}", *start, *action, source],
                            capture_output=True, encoding="utf-8", errors="replace")
    if result.returncode == 0:
        return ""
    # The verdict is that of a plain compilation.
    if base:
        return compile_header(compiler, folder, name, None, keep)
    return f"{name} does not compile by itself:\n{result.stderr}"


def main(jobs: str, *compiler: str) -> str | None:
    """Returns the errors of the first header that has any."""
    names = {str(path.relative_to(INCLUDE)) for path in INCLUDE.rglob("*.hpp")
             if "detail" not in path.parts}
    bases = {name: max(sorted(names & reach(name) - {name}), key=weight, default=None)
             for name in sorted(names)}
    order = TopologicalSorter({name: [base] if base else [] for name, base in bases.items()})
    order.prepare()
    running: dict[Future[str], str] = {}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(int(jobs)) as pool:
        while order.is_active():
            for name in order.get_ready():
                job = pool.submit(compile_header, list(compiler), Path(folder), name, bases[name],
                                  name in bases.values())
                running[job] = name
            for job in wait(running, return_when=FIRST_COMPLETED).done:
                if errors := job.result():
                    pool.shutdown(cancel_futures=True)
                    return errors
                order.done(running.pop(job))
    return None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
