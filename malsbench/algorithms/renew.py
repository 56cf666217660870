"""python -m malsbench.algorithms.renew [NAME ...]

Lists today's digests in revisions.toml, and raises the revisions of the algorithms named.
"""

import sys

from malsbench.algorithms.registry import REGISTRY
from malsbench.algorithms.revisions import LISTED, algorithm_digest, released


def renew(raised: list[str]) -> None:
    if unknown := set(raised) - set(REGISTRY):
        sys.exit(f"Unknown algorithm {unknown.pop()!r}. Choose from: {', '.join(REGISTRY)}.")
    lines = ["# Revision and digest. `make revisions` writes this file.\n"]
    for name in REGISTRY:
        number = released().get(name, (1, ""))[0] + (name in raised)
        lines.append(f'{name} = [{number}, "{algorithm_digest(name)}"]\n')
    LISTED.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    renew(sys.argv[1:])
