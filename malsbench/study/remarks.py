"""Warnings after a study, about habits of a user's code that would make its results mislead."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from malsbench.errors import listed
from malsbench.numerics.summary import ROUNDING
from malsbench.store.curves import read_points
from malsbench.store.protocol import Row
from malsbench.store.stored import StoredStudy
from malsbench.study.plan import Study
from malsbench.study.runner import Progress

_NEARLY_ALL = 0.8  # of the budget. Population methods often leave a generation's worth unspent.


def remarks(study: Study, stored: StoredStudy, progress: Progress) -> Iterator[str]:
    for label in study.users_labels():
        rows = [row for row in stored.rows if row.key.algorithm == label]
        unsolved = [row for row in rows if row.error >= _solved_below(stored, row)]
        yield from _unspent_budget(label, unsolved, len(rows), study.protocol.evals_per_dim)
        yield from _identical_runs(label, unsolved)
        yield from _caught_errors(label, study, progress)
    yield from _below_minimum(stored)
    yield from _lacking_points(study, stored)


def _solved_below(stored: StoredStudy, row: Row) -> float:
    solved = stored.protocol.suite.solved
    return solved if solved and stored.has_minimum(row.key) else -math.inf


def _unspent_budget(label: str, rows: list[Row], runs: int, evals_per_dim: int) -> Iterator[str]:
    """An algorithm that gives up early looks worse than it is."""
    spent = [row.evaluations / (evals_per_dim * row.key.dim) for row in rows]
    if short := [share for share in spent if share < _NEARLY_ALL]:
        yield (
            f"Note: in {len(short)} of {runs} runs, {label} returned with much of its "
            f"budget unspent ({1 - fmean(short):.0%} on average). Let it restart, or go on."
        )


def _identical_runs(label: str, rows: list[Row]) -> Iterator[str]:
    """Copies of one run would pass for many in the tests."""
    cells = defaultdict(list)
    for row in rows:
        cells[row.key.function, row.key.dim].append((row.error, row.evaluations, row.checkpoints))
    repeated = [runs for runs in cells.values() if len(runs) > 1]
    if repeated and all(len(set(runs)) == 1 for runs in repeated):
        yield (
            f"Warning: on each unsolved function, all runs of {label} are identical, so they are "
            "worth one run. If it fixes a seed, use the rng or the seed that it is given instead."
        )


def _caught_errors(label: str, study: Study, progress: Progress) -> Iterator[str]:
    caught = [
        x for key, x in progress.caught.items() if key.algorithm == label and key in study.tasks
    ]
    if caught:
        yield (
            f"Note: {label} caught {sum(count for count, _ in caught)} errors in {len(caught)} "
            f"runs, and went on. Those calls were not evaluated. The last was: {caught[-1][1]}"
        )


def _below_minimum(stored: StoredStudy) -> Iterator[str]:
    below = [
        x.key.function for x in stored.rows if x.error < -ROUNDING and stored.has_minimum(x.key)
    ]
    if below:
        yield (
            f"Warning: runs went below the stated minimum of {listed(dict.fromkeys(below))}, and "
            "stop as soon as they do. Give the exact minimum, or none."
        )


def _lacking_points(study: Study, stored: StoredStudy) -> Iterator[str]:
    wanted = {key for key, task in study.tasks.items() if task.keep_point}
    if wanted:
        pairs = zip(stored.rows, read_points(stored), strict=True)
        if lacking := sum(point is None and row.key in wanted for row, point in pairs):
            yield (
                f"Note: {lacking} runs were made without --keep-points, and have no point. To get "
                "theirs, make the study in another folder."
            )
