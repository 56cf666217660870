"""Which version of an algorithm made a result, so that old and new results never mix.

An algorithm's digest covers its code and all the code that it imports, but not where that lies.
While the digest is the one in revisions.toml, its revision is the number there. Any other code
gets a revision of its own, such as 2+1f0c…. After a change, run `make revisions`, or
`make revisions RAISE="ma-ssw ma-sw"` if it can change the distribution of their results.
"""

import hashlib
import re
import tomllib
from functools import cache
from pathlib import Path

from malsbench.algorithms.registry import REGISTRY
from malsbench.files.contents import DIGEST_LENGTH, code_digest

LISTED = Path(__file__).with_name("revisions.toml")

_PACKAGE = Path(__file__).parent.parent
_OUR_IMPORT = re.compile(r"^from malsbench\.([\w.]+) import (?:\([^)]*\)|.*)", re.MULTILINE)
_WITHOUT_EFFECT = ("errors", "numerics.compiler", "validation")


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
