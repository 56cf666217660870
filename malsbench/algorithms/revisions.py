"""Which version of an algorithm made a result, so that old and new results never mix.

An algorithm's digest covers its code and all the code that it imports, but not where that lies.
While the digest is the one in revisions.toml, its revision is the number there. Any other code
gets a revision of its own, such as 2+1f0c…. After a change, run `make revisions`, or
`make revisions RAISE="ma-ssw ma-sw"` if it can change the distribution of their results.
"""

import ast
import hashlib
import io
import re
import tokenize
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from malsbench.algorithms.registry import REGISTRY
from malsbench.files.contents import DIGEST_LENGTH

LISTED = Path(__file__).with_name("revisions.toml")

_PACKAGE = Path(__file__).parent.parent
_OUR_IMPORT = re.compile(r"^from malsbench\.([\w.]+) import (?:\([^)]*\)|.*)", re.MULTILINE)
_WITHOUT_EFFECT = ("errors", "numerics.compiler", "validation")


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but it enters no expression, and so is several times as fast."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def code_digest(source: str) -> str:
    """A hash that ignores comments, docstrings and blank lines."""
    lines = source.split("\n")
    if "#" in source:
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            if token.type == tokenize.COMMENT:
                lines[token.start[0] - 1] = token.line[: token.start[1]]
    for node in reversed(list(_statements(ast.parse(source)))):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            first, last = node.lineno - 1, (node.end_lineno or 1) - 1
            before = lines[first].encode()[: node.col_offset]  # offsets count bytes
            after = lines[last].encode()[node.end_col_offset :]
            lines[first : last + 1] = [(before + after).decode()] + [""] * (last - first)
    code = "\n".join(line.rstrip() for line in lines if line.strip())
    return hashlib.sha256(code.encode()).hexdigest()[:DIGEST_LENGTH]


@cache
def _module(name: str) -> tuple[str, list[str]]:
    """A module's digest, and the modules of ours that it imports."""
    path = _PACKAGE.joinpath(*name.split(".")).with_suffix(".py")
    source = path.read_text("utf-8") if path.exists() else ""
    return code_digest(_OUR_IMPORT.sub("", source)), _OUR_IMPORT.findall(source)


def algorithm_digest(name: str) -> str:
    """A fingerprint of an algorithm's code, with all that it imports."""
    waiting = ["algorithms." + REGISTRY[name].split(":")[0]]
    digests: dict[str, str] = {}
    while waiting:
        module = waiting.pop()
        if module not in digests and module not in _WITHOUT_EFFECT:
            digests[module], imports = _module(module)
            waiting += imports
    return hashlib.sha256(repr(sorted(digests.values())).encode()).hexdigest()[:DIGEST_LENGTH]


def released() -> dict[str, tuple[int, str]]:
    """Each algorithm's number and digest."""
    return tomllib.loads(LISTED.read_text("utf-8"))


@cache
def revision(name: str) -> str:
    """The revision under which today's code of an algorithm stores its runs."""
    number, listed = released().get(name, (0, ""))
    digest = algorithm_digest(name)
    return str(number) if digest == listed else f"{number}+{digest}"
