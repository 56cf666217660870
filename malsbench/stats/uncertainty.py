"""How sure a ranking is: an interval for each mean rank, and the ranks under other views."""

import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.numerics.summary import describe_errors
from malsbench.stats.nonparametric import mean_ranks

Samples: TypeAlias = Mapping[tuple[str, str], NDArray[np.float64]]  # by algorithm and function

RESAMPLES = 1000  # enough to place an interval's ends within a few hundredths of a rank
CONFIDENCE = 0.95
USUAL_FLOOR = 1e-8  # the CEC competitions and COCO count smaller errors as solved
FLOOR_VIEW, EQUAL_RUNS_VIEW = "solved", "equal runs"
# Beyond these sizes the bootstrap would take minutes, so no interval is given.
_MOST_CELLS, _MOST_RUNS = 20_000, 10_000


def rank_intervals(scores: pd.DataFrame, samples: Samples, measure: str, sign: int) -> pd.DataFrame:
    """The low and high end of each algorithm's mean rank, by a bootstrap over the runs.

    `scores` has a row per function and a column per algorithm. A cell without single runs keeps
    its score. `sign` is −1 where higher is better. The ends are NaN if no cell has two runs.

    A resample often misses a cell's one failed run. Over many functions, that can move nearly all
    resampled ranks to one side of the observed rank. The interval is then widened to hold it.
    """
    ends = pd.DataFrame(np.nan, scores.columns, ["low", "high"])
    longest = max(map(len, samples.values()), default=0)
    if not 1 < longest <= _MOST_RUNS or scores.size > _MOST_CELLS:
        return ends
    rank_sums = np.zeros((RESAMPLES, scores.shape[1]))
    for function, row in zip(scores.index, scores.to_numpy(float), strict=True):
        drawn = np.tile(row, (RESAMPLES, 1))
        for column, label in enumerate(scores.columns):
            errors = samples.get((label, function))
            if errors is not None and errors.min() < errors.max():
                drawn[:, column] = _resampled(errors, measure, f"{label} {function}")
        rank_sums += pd.DataFrame(sign * drawn).rank(axis=1).to_numpy()
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile(rank_sums / len(scores), [tail, 1 - tail], axis=0)
    observed = mean_ranks(sign * scores).to_numpy()
    ends["low"], ends["high"] = np.minimum(low, observed), np.maximum(high, observed)
    return ends


def _resampled(errors: NDArray[np.float64], measure: str, cell: str) -> NDArray[np.float64]:
    """The mean or median of each resample of one cell's runs.

    Cells of one size share their resamples, for speed. Each shuffles them with a seed from its own
    name, so that cells are independent, and none depends on who else takes part.
    """
    ordered, (weights, places) = np.sort(errors), _resamples(len(errors))
    least, lower_middle, upper_middle, most = ordered[places]
    if measure == "median":
        values = lower_middle / 2 + upper_middle / 2
    else:
        values = np.clip(weights @ ordered, least, most)  # rounding must not break a tie
    return np.random.default_rng(zlib.crc32(cell.encode(errors="replace"))).permutation(values)


@lru_cache(maxsize=32)
def _resamples(runs: int) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Each run's weight in each resample, and the resamples' first, middle and last runs."""
    picks = np.sort(np.random.default_rng(runs).integers(runs, size=(RESAMPLES, runs)), axis=1)
    weights = np.array([np.bincount(row, minlength=runs) for row in picks]) / runs
    return weights, picks[:, [0, (runs - 1) // 2, runs // 2, -1]].T


def ranks_by_view(
    scores: pd.DataFrame, samples: Samples, measure: str, sign: int, are_errors: bool
) -> dict[str, pd.Series]:
    """The mean ranks as they are reported, and under each other view that the data allow.

    The other views are the other measure, errors below USUAL_FLOOR counted as 0, and on each
    function only as many first runs as every algorithm has.
    """

    def ranks(base: pd.DataFrame, runs: Samples, by: str) -> pd.Series:
        table = base.to_numpy(float, copy=True)
        for (label, function), errors in runs.items():
            _, mean, median, *_ = describe_errors(errors.tolist())
            place = base.index.get_loc(function), base.columns.get_loc(label)
            table[place] = mean if by == "mean" else median
        return mean_ranks(pd.DataFrame(sign * table, base.index, base.columns))

    views = {measure: mean_ranks(sign * scores)}
    if samples:
        other = "median" if measure == "mean" else "mean"
        views[other] = ranks(scores, samples, other)
    if are_errors:
        floored = {cell: np.where(x < USUAL_FLOOR, 0.0, x) for cell, x in samples.items()}
        views[FLOOR_VIEW] = ranks(scores.mask(scores < USUAL_FLOOR, 0.0), floored, measure)
    if samples:
        fewest: dict[str, int] = {}
        for (_, function), errors in samples.items():
            fewest[function] = min(len(errors), fewest.get(function, len(errors)))
        cut = {cell: errors[: fewest[cell[1]]] for cell, errors in samples.items()}
        views[EQUAL_RUNS_VIEW] = ranks(scores, cut, measure)
    return views
