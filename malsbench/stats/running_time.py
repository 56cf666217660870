"""How soon targets are reached: success rates, expected running times and their ECDF.

The definitions are those of COCO (Hansen et al., 2021) and IOHanalyzer.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.sources.progress import Progress

COLUMNS = ["dim", "function", "algorithm", "target", "runs", "successes", "success_rate", "ert"]


def expected_running_times(
    runs: Progress, targets: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """For each target, the runs that reach it, and the expected evaluations to reach it (ERT).

    The ERT is all evaluations made before the target was reached, those of the failed runs too,
    divided by the number of successes. Without a success it is infinite.
    """
    reached = runs.errors[:, :, None] <= targets
    succeeded, spent = reached.any(axis=1), runs.spent[:, None]
    seen_at = np.minimum(runs.evaluations[reached.argmax(axis=1)], spent)
    total, successes = np.where(succeeded, seen_at, spent).sum(axis=0), succeeded.sum(axis=0)
    return successes, np.where(successes > 0, total / np.maximum(successes, 1), math.inf)


def running_time_table(
    cells: Mapping[int, Mapping[tuple[str, str], Progress]],
    targets_at: Mapping[tuple[int, str], NDArray[np.float64]],
) -> pd.DataFrame:
    """A row for each dimension, function, algorithm and target. Each function has its own."""
    rows = []
    for dim, of_dim in cells.items():
        for (label, function), runs in of_dim.items():
            targets = targets_at[dim, function]
            count, found = len(runs.spent), expected_running_times(runs, targets)
            for target, successes, ert in zip(targets, *found, strict=True):
                rows.append(
                    (dim, function, label, target, count, successes, successes / count, ert)
                )
    return pd.DataFrame(rows, columns=COLUMNS)


def shares_reached(
    functions: Sequence[Progress], targets: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Counts of evaluations, and the share of the targets reached by then, as a mean over the runs.

    Each function weighs the same. Of those with one budget, only the counts at which all are known
    are used. At the counts of another budget, a function has its last known errors.
    """
    by_budget: dict[int, set[int]] = {}
    for runs in functions:
        known = set(runs.evaluations.tolist())
        by_budget[max(known)] = by_budget.get(max(known), known) & known
    counts = np.array(sorted(set.union(*by_budget.values())))
    rising, shares = np.sort(targets), []
    for runs in functions:
        with_start = np.c_[np.full(len(runs.errors), math.inf), runs.errors]
        errors = with_start[:, np.searchsorted(runs.evaluations, counts, "right")]
        shares.append(1 - np.searchsorted(rising, errors).mean(axis=0) / len(targets))
    return counts, np.mean(shares, axis=0)
