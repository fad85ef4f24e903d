"""Takes the pages of the manual apart: their code blocks, their links and their headings."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

FENCE = re.compile(r"([\s>]*)(`{3,}|~{3,})\s*([^`]*)")
LINK = re.compile(r'\]\(<?([^)\s>]+)|^\s*\[[^\]]+\]:\s*(\S+)|\b(?:src|href)="([^"]+)"')


@dataclass(frozen=True)
class Block:
    page: Path
    line: int  # of its first line of code
    language: str
    text: str

    @property
    def place(self) -> str:
        return f"{self.page}:{self.line}"

    def in_place(self, first_line: str = "") -> str:
        """The text at the lines that it has on its page, so that a tool's errors name those."""
        return first_line + "\n" * (self.line - 1) + self.text


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.blocks: list[Block] = []
        self.prose: list[tuple[int, str]] = []
        lines = enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        for number, line in lines:
            if not (fence := FENCE.fullmatch(line)):
                self.prose.append((number, line))
                continue
            margin, mark, language = fence.groups()
            text = ""
            for _, code in lines:
                if code.removeprefix(margin).rstrip() == mark:
                    break
                text += code.removeprefix(margin) + "\n"
            else:
                raise ValueError(f"{path}:{number}: the block is never closed")
            self.blocks.append(Block(path, number + 1, language.strip(), text))

    def anchors(self) -> set[str]:
        """As GitHub makes them of the headings."""
        seen: Counter[str] = Counter()
        anchors = set()
        for _, line in self.prose:
            if heading := re.fullmatch(r"#+ +(.*)", line):
                words = re.sub(r"\]\([^)]*\)", "", heading[1]).strip().lower()
                anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
                anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
                seen[anchor] += 1
        return anchors

    def links(self) -> Iterator[tuple[int, Path, str]]:
        """The line, the file and the anchor of each relative link."""
        for number, line in self.prose:
            for match in LINK.finditer(re.sub(r"`[^`]*`", "", line)):
                target = match[1] or match[2] or match[3]
                if not re.match(r"[a-z]+:", target):
                    name, _, anchor = unquote(target).partition("#")
                    yield number, (self.path.parent / name).resolve() if name else self.path, anchor

    def broken_links(self) -> Iterator[str]:
        for number, file, anchor in self.links():
            if not file.exists():
                yield f"{self.path}:{number}: there is no {file}"
            elif anchor and (file.suffix != ".md" or anchor not in Page(file).anchors()):
                yield f"{self.path}:{number}: {file.name} has no heading #{anchor}"
