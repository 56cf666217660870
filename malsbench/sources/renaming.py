"""The names that --rename asks to show."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from malsbench.errors import InputError, listed
from malsbench.options import option
from malsbench.sources.choosing import match_label
from malsbench.sources.observations import Pool


def new_names(given: Iterable[str] | Mapping[str, str], labels: Sequence[str]) -> dict[str, str]:
    """By the old label. No two algorithms may end with one name."""
    names = {}
    for old, new in (
        given.items() if isinstance(given, Mapping) else (old_and_new(x, labels) for x in given)
    ):
        found = match_label(old, labels)
        if len(found) > 1:
            raise InputError(f"{option('rename')}: {old} could be {listed(found, 4)}. Name one.")
        names[found[0]] = new
    shown = [names.get(label, label) for label in labels]
    for new in (new for new in names.values() if shown.count(new) > 1):
        raise InputError(
            f"{option('rename')} would give two algorithms the name {new}. Choose another."
        )
    return names


def old_and_new(item: str, labels: Sequence[str]) -> tuple[str, str]:
    """The two sides of OLD=NEW. A label may have a = of its own."""
    known = max((label for label in labels if item.startswith(f"{label}=")), key=len, default="")
    first_sign = re.search(r"=(?![^\[]*\])", item)  # outside brackets
    cut = len(known) or (first_sign.start() if first_sign else len(item))
    old, new = item[:cut], item[cut + 1 :]
    if not (old.strip() and new.strip()):
        raise InputError(f"Give {option('rename')} as OLD=NEW, as in de=DE, not {item!r}.")
    return old.strip(), new.strip()


def renamed(pool: Pool, names: Mapping[str, str]) -> Pool:
    """The pool with the algorithms under their new names."""
    if not names:
        return pool
    frames = {
        key: getattr(pool, key).replace({"algorithm": names})
        for key in ("runs", "timed", "replicas")
    }
    families = {names.get(x, x): names.get(of, of) for x, of in pool.families.items()}
    grids = {names.get(label, label): values for label, values in pool.grids.items()}
    return replace(pool, families=families, grids=grids, **frames)
