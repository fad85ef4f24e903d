"""Usage: tidy.py JOBS BUILD_DIR CLANG_TIDY [OPTION...]

Runs clang-tidy on every source in the build's compile_commands.json.

Half of a file's time goes into the headers that all files share, so several programs are checked as
one bundle. A bundle can only pass. If anything is found in it, which may be no more than two files
that use one name, its files are checked one by one, and that is the verdict.
"""

import json
import re
import shlex
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

INCLUDE = re.compile(r'(?m)^#include ([<"])(.+?)[>"].*')
# A file with these may change what the headers mean.
LONER = re.compile(r"(?m)^(#\s*(if|define|undef)|// options: .*-D|// libraries: (?!test_))")
# A larger bundle saves more, and costs more when it must be taken apart.
PROGRAMS_IN_A_BUNDLE = 11


@dataclass(frozen=True)
class Source:
    path: Path
    part: str
    program: str
    flags: tuple[str, ...]

    def find(self, including: Path, name: str) -> Path | None:
        """The file that a quoted include names."""
        folders = [including.parent, *(Path(flag[2:]) for flag in self.flags if flag[:2] == "-I")]
        return next(((f / name).resolve() for f in folders if (f / name).is_file()), None)

    def includes(self) -> list[str]:
        """Our own files that it reaches, by their paths, and the <headers> that they include."""
        found: list[str] = []

        def visit(path: Path, seen: set[Path]) -> None:
            text = path.read_text(encoding="utf-8")
            for bracket, name in INCLUDE.findall(re.sub(r"(?ms)^#if.*?^#endif", "", text)):
                if bracket == "<":
                    found.append(f"<{name}>")
                elif (file := self.find(path, name)) and file not in seen:
                    seen.add(file)
                    visit(file, seen)
                    found.append(f'"{file}"')

        visit(self.path, set())
        return found

    def text(self) -> str:
        """Copied and not included, because some warnings are given only in the main file."""
        def absolute(match: re.Match[str]) -> str:
            file = self.find(self.path, match[2]) if match[1] == '"' else None
            return f'#include "{file}"' if file else match[0]

        text = INCLUDE.sub(absolute, self.path.read_text(encoding="utf-8"))
        # In a namespace, main no longer returns zero by itself.
        return re.sub(r"(?ms)(^int main\(.*?^)}", r"\1return 0;\n}", text)


def sources(build: Path) -> Iterator[Source]:
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        words = shlex.split(entry["command"])
        end = words.index("-o")
        part, program = re.findall(r"(\w+)/CMakeFiles/(.+?)\.dir/", words[end + 1])[0]
        path = Path(entry["file"])
        if program.startswith("shared_"):
            program = f"{part.removesuffix('s')}_{path.parent.name}"
        flags = "\0".join(words[1:end]).replace("-isystem\0", "-isystem").split("\0")
        yield Source(path, part, program, tuple(flags))


def bundles(everything: list[Source]) -> Iterator[list[Source]]:
    parts: dict[str, dict[str, list[Source]]] = defaultdict(lambda: defaultdict(list))
    for source in everything:
        if LONER.search(source.path.read_text(encoding="utf-8")):
            yield [source]
        else:
            parts[source.part][source.program].append(source)
    for programs in parts.values():
        groups = list(programs.values())
        for first in range(0, len(groups), PROGRAMS_IN_A_BUNDLE):
            yield sum(groups[first:first + PROGRAMS_IN_A_BUNDLE], [])


def specialises(name: str) -> bool:
    return "\ntemplate <>" in Path(name.strip('"')).read_text(encoding="utf-8")


def bundle_text(bundle: list[Source]) -> str:
    """What the programs share comes first, and then each program in a namespace of its own."""
    uses = dict.fromkeys((name, source.program) for source in bundle for name in source.includes())
    users = Counter(name for name, _ in uses)
    lines = [f"#include {name}" for name, count in users.items()
             if name[0] == "<" or count > 1 or "/support/" in name or specialises(name)]
    for source in bundle:
        space = re.sub(r"\W", "_", f"program_{source.program}")
        if source.path.parent.name == "support":
            lines.append(source.text())
        else:
            lines += [f"namespace {space} {{", source.text(), "}"]
    return "\n".join(lines) + "\n"


def main(jobs: str, build_dir: str, *tidy: str) -> int:
    build = Path(build_dir).resolve()

    def run(*arguments: str | Path) -> str:
        """Returns what it found."""
        result = subprocess.run([*tidy, "--quiet", *arguments], capture_output=True,
                                encoding="utf-8", errors="replace")
        return f"{result.stdout}{result.stderr}\n" if result.returncode else ""

    def unsettled(number: int, bundle: list[Source]) -> list[Source]:
        if len(bundle) == 1:
            return bundle
        path = build / f"tidy_bundle_{number}.cpp"
        path.write_text(bundle_text(bundle), encoding="utf-8")
        flags = dict.fromkeys(flag for source in bundle for flag in source.flags)
        found = run(path, "--", *flags)
        if found:
            first = re.search(r".*error: .*", found)
            print(f"Checking {len(bundle)} files one by one, which is slower, because of\n"
                  f"    {first[0] if first else found}", flush=True)
        return bundle if found else []

    work = sorted(bundles(list(sources(build))), key=len, reverse=True)
    with ThreadPoolExecutor(int(jobs)) as pool:
        singles = [pool.submit(run, "-p", build, source.path)
                   for rest in pool.map(unsettled, range(len(work)), work) for source in rest]
        findings = "".join(job.result() for job in singles)
    print(findings, end="")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
