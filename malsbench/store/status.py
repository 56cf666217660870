"""How far a study has come, from its files alone."""

from collections import Counter
from typing import NamedTuple

from malsbench.store.outlook import read_wanted
from malsbench.store.protocol import FAILED, RunKey
from malsbench.store.stored import StoredStudy


class Standing(NamedTuple):
    """The runs of one algorithm at one dimension."""

    algorithm: str
    dim: int | None  # None where each function has its own
    revision: str
    done: int
    failed: int
    left: int | None  # not yet tried. None if the study does not say which runs were asked for.


def standings(study: StoredStudy) -> list[Standing]:
    """A line for each algorithm and dimension that has runs, or is to have some."""
    records, has_fixed_dims = study.manifest.algorithms, study.protocol.suite.has_fixed_dims
    done, failed, left = (Counter[tuple[str, int | None]]() for _ in range(3))
    for key, row in study.rows.items():
        counts = failed if row.status == FAILED else done
        counts[key.algorithm, None if has_fixed_dims else key.dim] += 1
    for (label, function, dim), runs in read_wanted(study.folder).items():
        lacking = sum(RunKey(label, function, dim, n + 1) not in study.rows for n in range(runs))
        if label in records:
            left[label, None if has_fixed_dims else dim] += lacking
    return [
        Standing(*place, records[place[0]].revision, done[place], failed[place], left.get(place))
        for place in sorted({*done, *failed, *left})
    ]
