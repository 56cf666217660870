"""Which version of an algorithm made a result, so that old and new results never mix.

An algorithm's digest covers its code, all the code that it imports, and the suite. While the
digest is the one listed here, its revision is the listed number. Any other code gets a revision
of its own. After a change, list the new digest, and raise the number if a result could differ.
"""

import ast
import hashlib
import io
import re
import tokenize
from functools import cache
from pathlib import Path

from malsbench.algorithms.registry import REGISTRY

RELEASED = {
    "ma-ssw": (2, "62ff8d7361"),
    "ma-sw": (2, "007012ec76"),
    "ma-simplex": (2, "3edff428b1"),
    "ma-mtsls1": (2, "5e3b172cc2"),
    "ma-mtsls2": (2, "2f915c650e"),
    "ma-cma": (2, "510dd75bcf"),
    "de": (1, "8cb64efab1"),
    "chc": (2, "e7be792b3b"),
    "ipop-cmaes": (1, "8e2e28cb6e"),
    "ma-de": (1, "d9c2e903e0"),
}

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from malsbench\.([\w.]+) import", re.MULTILINE)
_SUITE = ("suite.formulas", "suite.objectives")
_WITHOUT_EFFECT = ("errors", "numerics.compiler")


def code_digest(source: str) -> str:
    """A hash that ignores comments, docstrings and blank lines."""
    lines = source.split("\n")
    if "#" in source:
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            if token.type == tokenize.COMMENT:
                lines[token.start[0] - 1] = token.line[: token.start[1]]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            for number in range(node.lineno, (node.end_lineno or 0) + 1):
                kept = node.col_offset if number == node.lineno else 0
                lines[number - 1] = lines[number - 1][:kept]
    code = "\n".join(line.rstrip() for line in lines if line.strip())
    return hashlib.sha256(code.encode()).hexdigest()[:10]


@cache
def _module(name: str) -> tuple[str, list[str]]:
    """A module's digest, and the modules of ours that it imports."""
    path = _PACKAGE.joinpath(*name.split(".")).with_suffix(".py")
    source = path.read_text("utf-8") if path.exists() else ""
    return code_digest(source), _IMPORT.findall(source)


def algorithm_digest(name: str) -> str:
    waiting = ["algorithms." + REGISTRY[name].split(":")[0], *_SUITE]
    digests: dict[str, str] = {}
    while waiting:
        module = waiting.pop()
        if module not in digests and module not in _WITHOUT_EFFECT:
            digests[module], imports = _module(module)
            waiting += imports
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()[:10]


@cache
def revision(name: str) -> str:
    number, listed = RELEASED.get(name, (0, ""))
    digest = algorithm_digest(name)
    return str(number) if digest == listed else f"{number}+{digest}"
