"""A run's curve, which is its best error so far against the evaluations, its point and its log."""

import math
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from malsbench.errors import InputError
from malsbench.store.attachments import CURVES, LOGS, POINTS
from malsbench.store.migration import SPARSE_CURVES
from malsbench.store.protocol import Protocol, Row, RunKey
from malsbench.store.stored import StoredStudy

Curve: TypeAlias = list[tuple[int, float]]  # evaluations, and the best error after so many
Logged: TypeAlias = list[tuple[int, str, float]]  # evaluations, a name, and its value then

GROWTH = 1.05  # from one point of a curve to the next, so a level is seen at most 5% late
_ROUND_STARTS = (12, *range(10, 100, 5))  # the first two digits of the counts that articles use
_ROUNDED = 1e-5  # how far a spreadsheet's rounding may have moved an error, relative to it


@lru_cache
def curve_evaluations(budget: int, checkpoints: tuple[int, ...], sparse: bool = False) -> list[int]:
    """The evaluations after which a run notes its best error.

    They grow by 5%, and include the checkpoints. Only `sparse` curves lack the round numbers.
    """
    counts, count = set(checkpoints), 1
    while count < budget:
        counts.add(count)
        count = max(count + 1, math.floor(count * GROWTH))
    round_ones = (x * 10**power for power in range(len(str(budget))) for x in _ROUND_STARTS)
    return sorted(counts.union(() if sparse else (x for x in round_ones if x < budget)))


def counts_for(protocol: Protocol, dim: int) -> list[int]:
    """The `curve_evaluations` of a new run."""
    return curve_evaluations(protocol.budget(dim), protocol.checkpoint_evaluations(dim))


def known_counts(study: StoredStudy, row: Row) -> list[int]:
    """The `curve_evaluations` that a stored run had."""
    is_sparse = SPARSE_CURVES in study.manifest.environments[row.environment]
    budget = study.protocol.budget(row.key.dim)
    return curve_evaluations(budget, tuple(_at_checkpoints(study, row)), is_sparse)


def _at_checkpoints(study: StoredStudy, row: Row) -> dict[int, float]:
    """A run's errors at the checkpoints that it has, by the rising count of evaluations."""
    pairs = zip(study.protocol.checkpoint_evaluations(row.key.dim), row.checkpoints, strict=True)
    return dict(sorted((count, error) for count, error in pairs if not math.isnan(error)))


def curve_of(seen: Iterable[tuple[int, float]], evaluations: int, error: float) -> Curve:
    """The points at which a finite error was new, and then the end of the run."""
    curve, best = [], math.inf
    for count, value in seen:
        if count < evaluations and value < best:
            curve.append((count, value))
            best = value
    return [*curve, (evaluations, error)]


def errors_after(counts: NDArray[Any], curve: NDArray[np.float64]) -> NDArray[np.float64]:
    """A curve's error after each count of evaluations. It is infinite before the first point."""
    errors: NDArray[np.float64] = np.r_[np.inf, curve[:, 1]]
    return errors[np.searchsorted(curve[:, 0], counts, "right")]


class StoredCurve(NamedTuple):
    """What curves.csv holds of one run."""

    points: NDArray[np.float64] | None  # in two columns. None if there are none, or none to trust.
    damaged: bool = False


def stored_curves(study: StoredStudy) -> list[StoredCurve]:
    """The curve of each of the study's rows."""
    lines = CURVES.by_run(study)
    return [
        _parsed(lines[key], row) if key in lines else StoredCurve(None)
        for key, row in study.rows.items()
    ]


def read_curves(
    study: StoredStudy, stored: list[StoredCurve] | None = None
) -> list[NDArray[np.float64]]:
    """Each row's curve, or else its checkpoints. It warns of curves that are damaged."""
    pairs = list(zip(study.rows.values(), stored or stored_curves(study), strict=True))
    if damaged := [row.key for row, curve in pairs if curve.damaged]:
        first = damaged[0]
        warnings.warn(
            f"{study.folder / CURVES.file_name} is damaged for {len(damaged)} of the runs, such as "
            f"run {first.run} of {first.algorithm} on {first.function}. They give their "
            "checkpoints instead. Restore the file from a copy.",
            stacklevel=1,
        )
    return [
        curve_of_checkpoints(study, row) if curve.points is None else curve.points
        for row, curve in pairs
    ]


def _parsed(lines: list[list[str]], row: Row) -> StoredCurve:
    """Parse a run's lines.

    They are damaged if they are no numbers, if their errors rise, or if they do not end as the row.
    """
    with suppress(ValueError):
        curve = np.array(sorted({(float(count), float(error)) for count, error in lines}))
        spent, error = curve[-1]
        ends_right = spent == row.evaluations and math.isclose(error, row.error, rel_tol=_ROUNDED)
        if ends_right and (curve[1:, 1] <= curve[:-1, 1]).all():
            return StoredCurve(curve)
    return StoredCurve(None, damaged=True)


def curve_of_checkpoints(study: StoredStudy, row: Row) -> NDArray[np.float64]:
    seen = _at_checkpoints(study, row).items()
    earlier = [(n, error) for n, error in seen if n < row.evaluations and math.isfinite(error)]
    return np.array([*earlier, (row.evaluations, row.error)], float)


def read_points(study: StoredStudy) -> list[NDArray[np.float64] | None]:
    """Each row's best point, or None where it was not kept."""
    stored = POINTS.by_run(study)

    def point(key: RunKey) -> NDArray[np.float64] | None:
        with suppress(KeyError, ValueError):
            return np.array(list(map(float, stored[key][-1][0].split())))
        return None

    return [point(key) for key in study.rows]


def read_logs(study: StoredStudy) -> list[Logged]:
    """The numbers that each row's algorithm has logged, in the order of the evaluations."""
    stored = LOGS.by_run(study)
    try:
        return [
            sorted(
                ((int(float(n)), name.lstrip("'"), float(x or "nan")) for n, name, x in lines),
                key=lambda entry: entry[0],
            )
            for lines in (stored.get(key, []) for key in study.rows)
        ]
    except ValueError as error:
        path = study.folder / LOGS.file_name
        raise InputError(f"{path} is damaged ({error}). Restore it, or move it away.") from None
