"""How the runs of studies progressed: from their stored curves, or else from their checkpoints."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.numerics.summary import ROUNDING
from malsbench.sources.attachments import attached
from malsbench.store.curves import (
    StoredCurve,
    curve_evaluations,
    errors_after,
    stored_curves,
)
from malsbench.store.protocol import checkpoint_columns
from malsbench.store.stored import StoredStudy
from malsbench.suites.suite import Suite


class Progress(NamedTuple):
    """The runs of one algorithm on one function at one dimension."""

    evaluations: NDArray[np.int64]  # at which the errors are known, up to the budget
    errors: NDArray[np.float64]  # the best so far, with a row for each run
    spent: NDArray[np.float64]  # the evaluations that each run made
    from_curves: bool  # otherwise only the checkpoints are known
    has_minimum: bool  # otherwise the "errors" are plain values
    damaged: bool  # some curves are stored, but cannot be trusted


def progress_of(
    runs: pd.DataFrame, suite: Suite | None, studies: Mapping[str, StoredStudy]
) -> dict[int, dict[tuple[str, str], Progress]]:
    """By dimension, and then by algorithm and function."""
    ours = runs.dropna(subset="seconds")  # this leaves the runs of studies, as they ended
    found = _of_studies(ours, suite, studies) if suite and len(ours) else {}
    logged = runs.dropna(subset="curve")
    for dim, at_dim in logged.groupby("dim"):
        budget = int(max(curve[-1, 0] for curve in at_dim["curve"]))
        counts = np.array(sorted({*curve_evaluations(budget, ()), budget}))
        for cell, rows in at_dim.groupby(["algorithm", "function"]):
            curves = rows["curve"]
            errors = np.array([errors_after(counts, curve) for curve in curves])
            spent = np.array([curve[-1, 0] for curve in curves])
            # A log does not say whether it has errors or values, but errors are never negative.
            has_minimum = bool(rows["has_minimum"].all() and errors.min() >= -ROUNDING)
            progress = Progress(counts, errors, spent, True, has_minimum, damaged=False)
            found.setdefault(int(dim), {})[cell] = progress
    return found


def _of_studies(
    runs: pd.DataFrame, suite: Suite, studies: Mapping[str, StoredStudy]
) -> dict[int, dict[tuple[str, str], Progress]]:
    """The progress of our own runs. Curves count if all of a cell has them."""
    stored = attached(runs[["source", "position"]], studies, stored_curves)
    curves = [curve or StoredCurve(None) for curve in stored]  # a table's rows have no curves
    at_checkpoints = runs[[*checkpoint_columns(suite), "error"]].to_numpy(float)
    budgets, is_sparse = runs["budget"].to_numpy(int), runs["sparse_curve"].to_numpy(bool)
    spent, has_minimum = runs["evaluations"].to_numpy(float), runs["has_minimum"].to_numpy(bool)
    found: dict[int, dict[tuple[str, str], Progress]] = {}
    cells = runs.groupby(["dim", "algorithm", "function"]).indices
    for (dim, label, function), rows in cells.items():
        budget = int(budgets[rows[0]])
        whole = [points for row in rows if (points := curves[row].points) is not None]
        from_curves = len(whole) == len(rows)
        errors = at_checkpoints[rows]
        ends = [*suite.checkpoint_evaluations(budget, int(dim)), budget]
        known = {n: i for i, n in enumerate(ends) if not np.isnan(errors[:, i]).any()}
        if from_curves:
            counts = np.array(curve_evaluations(budget, tuple(known), is_sparse[rows].any()))
            errors = np.array([errors_after(counts, points) for points in whole])
        else:
            counts = np.array(sorted(known))
            errors = errors[:, [known[count] for count in counts]]
        damaged = any(curves[row].damaged for row in rows)
        cell = Progress(counts, errors, spent[rows], from_curves, has_minimum[rows].all(), damaged)
        found.setdefault(int(dim), {})[label, function] = cell
    return found
