"""Usage: check_layout.py FILE...

Given the project's files, relative to its root, checks what stands at the top level and which
way the library's includes go.
"""

import posixpath
import re
import sys
from collections.abc import Iterator
from pathlib import Path

TOP_LEVEL = {
    "include", "tests", "examples", "benchmarks", "docs", "CMakeLists.txt", "LICENSE", "README.md",
}
LIBRARY = "include/greybox/"

# A folder may include itself, these, and whatever these may.
USES: dict[str, list[str]] = {
    "core": [],
    "proxy": ["core"],
    "stepping": ["proxy"],
    "schedule": ["proxy"],
    "io": ["core"],
    "console": ["stepping", "schedule", "io"],
    "devs": ["proxy"],
    "learn": ["core", "io"],
    "entity": ["devs", "learn"],
    "report": ["console", "entity"],
    "remote": ["proxy"],
    "layer": ["remote"],
    "traffic": ["layer"],
}
# These may include every folder above, and no other folder includes them.
ADAPTERS = {"fmi", "json", "nats", "sumo"}
# Stands for the folder of a header directly in the library, to which the same applies.
UMBRELLA = ""

INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)[>"]')


def allowed(folder: str) -> set[str]:
    if folder not in USES:
        return {folder, *USES}
    return {folder}.union(*(allowed(used) for used in USES[folder]))


def folder_of(path: str) -> str:
    folder, slash, _ = path.removeprefix(LIBRARY).partition("/")
    return folder if slash else UMBRELLA


def includes(path: str) -> Iterator[tuple[int, str]]:
    """The line and the path from the root of each include that is not of another library."""
    for number, line in enumerate(Path(path).read_text(encoding="utf-8").splitlines(), 1):
        if match := INCLUDE.match(line):
            bracket, name = match.groups()
            if name.startswith("greybox/"):
                yield number, posixpath.normpath(f"include/{name}")
            elif bracket == '"':
                yield number, posixpath.normpath(f"{posixpath.dirname(path)}/{name}")


def include_problems(path: str) -> Iterator[str]:
    folder = folder_of(path)
    if folder not in {*USES, *ADAPTERS, UMBRELLA}:
        yield f"{path}: {folder}/ is not a known folder; give it a row in .ci/check_layout.py"
        return
    for number, target in includes(path):
        if not target.startswith(LIBRARY) or folder_of(target) not in allowed(folder):
            choices = ", ".join(sorted(allowed(folder) - {UMBRELLA}))
            yield f"{path}:{number}: includes {target}, but may include only {choices}"


def problems(paths: list[str]) -> Iterator[str]:
    visible = {path.split("/")[0] for path in paths if not path.startswith(".")}
    for name in sorted(visible - TOP_LEVEL):
        yield f"{name}: does not belong at the top level"
    for name in sorted(TOP_LEVEL - visible):
        yield f"{name}: is missing from the top level"
    for path in paths:
        if path.startswith(LIBRARY):
            yield from include_problems(path)
        elif path.startswith("include/"):
            yield f"{path}: belongs in {LIBRARY}"


if __name__ == "__main__":
    sys.exit("\n".join(problems(sys.argv[1:])) or None)
