"""How far a study has come, from its files alone."""

from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from malsbench.store.manifest import Manifest
from malsbench.store.outlook import read_wanted
from malsbench.store.protocol import FAILED, RunKey
from malsbench.store.sheets import KeyReader, read_sheets
from malsbench.store.stored import RUNS


class Standing(NamedTuple):
    """The runs of one algorithm at one dimension."""

    algorithm: str
    dim: int | None  # None where each function has its own
    revision: str
    done: int
    failed: int
    left: int | None  # not yet tried. None if the study does not say which runs were asked for.


def standings(folder: Path, manifest: Manifest) -> list[Standing]:
    """A line for each algorithm and dimension that has runs, or is to have some."""
    records, has_fixed_dims = manifest.algorithms, manifest.protocol.suite.has_fixed_dims
    done, failed, left = (Counter[tuple[str, int | None]]() for _ in range(3))
    has_failed = _outcomes(folder, manifest)
    for (label, _, dim, _), is_failed in has_failed.items():
        (failed if is_failed else done)[label, None if has_fixed_dims else dim] += 1
    for (label, function, dim), runs in read_wanted(folder).items():
        lacking = sum((label, function, dim, n + 1) not in has_failed for n in range(runs))
        if label in records:
            left[label, None if has_fixed_dims else dim] += lacking
    return [
        Standing(*place, records[place[0]].revision, done[place], failed[place], left.get(place))
        for place in sorted({*done, *failed, *left})
    ]


def _outcomes(folder: Path, manifest: Manifest) -> dict[RunKey, bool]:
    """Whether each run has failed. Reading its numbers too would take three times as long.

    A line that is being written is left out, and so is one whose label has just changed.
    """
    found = {}
    for sheet in read_sheets(folder / RUNS, manifest.protocol.columns):
        key_of, titles = KeyReader(manifest, sheet), [title.lower() for title in sheet.header]
        status = titles.index("status") if "status" in titles else None
        for line, cells in sheet.rows.items():
            with suppress(ValueError, IndexError):
                if line != sheet.unended:
                    found[key_of(cells)] = status is not None and cells[status].lower() == FAILED
    return found
