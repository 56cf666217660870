"""How sure a ranking is: an interval for each mean rank, and the ranks under other views."""

import zlib
from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.stats.costs import Costs, costs_of
from malsbench.stats.rounding import rounded

Samples: TypeAlias = Mapping[tuple[str, str], NDArray[np.float64]]  # by algorithm and function

RESAMPLES = 1000  # enough to place an interval's ends within a few hundredths of a rank
CONFIDENCE = 0.95
USUAL_FLOOR = 1e-8  # the CEC competitions and COCO count smaller errors as solved
_LEAST_FOR_LOGARITHMS = 1e-14  # 0 has none, so smaller scores count as this, as on SOCO
# Beyond these sizes the bootstrap would take minutes, so no interval is given.
_MOST_CELLS, _MOST_RUNS = 20_000, 10_000


class View(StrEnum):
    """A way to turn the same runs into scores."""

    MEAN = "mean"
    MEDIAN = "median"
    SOLVED = "solved"  # errors below USUAL_FLOOR count as 0
    LOGARITHMS = "logarithms"  # of the scores, so that no function of large errors decides
    EQUAL_RUNS = "equal runs"  # on each function, only as many first runs as every algorithm has


def rank_intervals(
    costs: Costs, samples: Samples, measure: str, sign: int, digits: int | None = None
) -> pd.DataFrame:
    """The low and high end of each algorithm's mean rank, by a bootstrap over the runs.

    A cell without single runs keeps its score. `sign` is −1 where higher is better. The ends are
    NaN if no cell has two runs.

    A resample often misses a cell's one bad run. Over many functions, that can move nearly all
    resampled ranks to one side of the observed rank. The interval is then widened to hold it.
    """
    functions, labels = costs.values.index, costs.values.columns
    ends = pd.DataFrame(np.nan, labels, ["low", "high"])
    longest = max(map(len, samples.values()), default=0)
    if not 1 < longest <= _MOST_RUNS or costs.values.size > _MOST_CELLS:
        return ends
    rank_sums = np.zeros((RESAMPLES, len(labels)))
    for function, *rows in zip(functions, *(x.to_numpy(float) for x in costs), strict=True):
        values, infeasible = (np.tile(row, (RESAMPLES, 1)) for row in rows)
        for column, label in enumerate(labels):
            errors = samples.get((label, function))
            if errors is not None and errors.min() < errors.max():
                scores, infeasible[:, column] = _resampled(errors, measure, f"{label} {function}")
                values[:, column] = sign * rounded(scores, digits)
        drawn = Costs(pd.DataFrame(values), pd.DataFrame(infeasible))
        rank_sums += drawn.keys().rank(axis=1).to_numpy()
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile(rank_sums / len(functions), [tail, 1 - tail], axis=0)
    observed = costs.mean_ranks().to_numpy()
    ends["low"], ends["high"] = np.minimum(low, observed), np.maximum(high, observed)
    return ends


def _resampled(errors: NDArray[np.float64], measure: str, cell: str) -> NDArray[np.float64]:
    """Of each resample of one cell's runs: its feasible runs' score, and the share of the others.

    Cells of one size share their resamples, for speed. Each shuffles them with a seed from its own
    name, so that cells are independent, and none depends on who else takes part.
    """
    ordered, (weights, picks) = np.sort(errors), _resamples(len(errors))
    count, rows = int(np.isfinite(ordered).sum()), np.arange(RESAMPLES)
    feasible = (picks < count).sum(axis=1)  # they come first in each resample
    last, values = np.maximum(feasible - 1, 0), np.where(np.isfinite(ordered), ordered, 0.0)
    if measure == "median":
        scores = values[picks[rows, last // 2]] / 2 + values[picks[rows, feasible // 2]] / 2
    else:
        with np.errstate(over="ignore"):
            means = weights @ values * (len(errors) / (last + 1))
        scores = means.clip(values[picks[:, 0]], values[picks[rows, last]])  # rounding keeps ties
    order = np.random.default_rng(zlib.crc32(cell.encode(errors="replace"))).permutation(RESAMPLES)
    return np.array([scores, (len(errors) - feasible) / len(errors)])[:, order]


@lru_cache(maxsize=32)
def _resamples(runs: int) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Each run's weight in each resample, and the runs of each resample in rising order."""
    picks = np.sort(np.random.default_rng(runs).integers(runs, size=(RESAMPLES, runs)), axis=1)
    return np.array([np.bincount(row, minlength=runs) for row in picks]) / runs, picks


def costs_by_view(
    scores: pd.DataFrame,
    costs: Costs,
    samples: Samples,
    measure: str,
    sign: int,
    are_values: bool = False,
    digits: int | None = None,
) -> dict[View, Costs]:
    """The `costs` of the `scores` as they are reported, and under each view that the data allow."""
    views = {View(measure): costs}
    if samples:
        other = View.MEDIAN if measure == View.MEAN else View.MEAN
        views[other] = costs_of(scores, samples.items(), other, sign).with_digits(digits)
    if sign > 0 and not are_values and scores.min(axis=None) > -USUAL_FLOOR:  # they are errors
        floored = ((cell, np.where(x < USUAL_FLOOR, 0.0, x)) for cell, x in samples.items())
        solved = costs_of(scores.mask(scores < USUAL_FLOOR, 0.0), floored, measure, 1)
        views[View.SOLVED] = solved.with_digits(digits)
        logarithms = np.log10(costs.values.clip(lower=_LEAST_FOR_LOGARITHMS))
        views[View.LOGARITHMS] = Costs(logarithms, costs.infeasible)
    if samples:
        fewest: dict[str, int] = {}
        for (_, function), errors in samples.items():
            fewest[function] = min(len(errors), fewest.get(function, len(errors)))
        cut = ((cell, errors[: fewest[cell[1]]]) for cell, errors in samples.items())
        views[View.EQUAL_RUNS] = costs_of(scores, cut, measure, sign).with_digits(digits)
    return views
