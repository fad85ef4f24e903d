"""Makes one translation unit of the C++ blocks of many pages, since the headers take most time.

A block with `main` is a program, and sees no other. The other blocks of a page are read in turn:
their declarations go into the page's namespace, and their statements into one function, where each
block sees the variables of those before it.
"""

import re
from collections.abc import Iterable, Iterator

from manual import Block, Page

DECLARATION = re.compile(
    r"(struct|class|enum|template|namespace|using)\b"
    r"|[\w:<>]+ \w+\([^\[]*\) \{"  # a function
)
# A fragment may stop before it uses a result, and may take a name again.
FRAGMENT_WARNINGS = ["unused-variable", "unused-but-set-variable", "shadow"]


def is_program(block: Block) -> bool:
    return re.search(r"(?m)^int main\(", block.text) is not None


def pieces(block: Block) -> Iterator[tuple[str, str]]:
    """Each line with a directive that gives its place, and with its kind."""
    kind = ""
    depth = 0
    for number, line in enumerate(block.text.splitlines(), block.line):
        code = re.sub(r'"(\\.|[^"\\])*"|//.*', "", line).rstrip()
        if not kind and code:
            kind = ("global" if code.startswith(("#include", "template <>"))
                    else "declaration" if DECLARATION.match(code) else "statement")
        yield kind or "statement", f'#line {number} "{block.page}"\n{line}\n'
        depth += code.count("{") - code.count("}")
        if depth == 0 and (code.endswith((";", "}")) or code.startswith("#")):
            kind = ""


def translation_unit(pages: Iterable[Page]) -> str:
    top = ""
    bodies = []
    for page in pages:
        declarations = statements = ""
        scopes = 0
        for block in page.blocks:
            if block.language != "cpp":
                continue
            lines = list(pieces(block))
            top += "".join(line for kind, line in lines if kind == "global")
            if is_program(block):
                # In a namespace, main no longer returns zero by itself.
                program = "".join(line for kind, line in lines if kind != "global")
                bodies.append("return 0; }".join(program.rsplit("}", 1)))
                continue
            declarations += "".join(line for kind, line in lines if kind == "declaration")
            statements += "{\n" + "".join(line for kind, line in lines if kind == "statement")
            scopes += 1
        allowed = "".join(f'#pragma GCC diagnostic ignored "-W{w}"\n' for w in FRAGMENT_WARNINGS)
        bodies.append(f"{declarations}#pragma GCC diagnostic push\n{allowed}"
                      f"void statements() {{\n{statements}{'}' * scopes}}}\n"
                      "#pragma GCC diagnostic pop\n")
    return top + "".join(f"namespace part{i} {{\n{body}}}\n" for i, body in enumerate(bodies))
