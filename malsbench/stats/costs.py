"""Scores in the form that the tests take: lower is better, and infeasible runs rank last."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.numerics.summary import describe_errors
from malsbench.stats.rounding import rounded


class Costs(NamedTuple):
    """Two tables, with a row for each function and a column for each algorithm.

    A run is infeasible if its error is infinite. The smaller share of such runs ranks first, and
    the values decide only between equal shares.
    """

    values: pd.DataFrame  # of the feasible runs, or 0 where there is none
    infeasible: pd.DataFrame

    @classmethod
    def of_scores(cls, scores: pd.DataFrame) -> "Costs":
        """Where the runs are not known, an infinite score stands for infeasible ones only."""
        is_infinite = np.isinf(scores.astype(float))
        return cls(scores.mask(is_infinite, 0.0), is_infinite.astype(float))

    def among(self, labels: Sequence[str]) -> "Costs":
        """Only these algorithms, in this order."""
        return Costs(self.values[list(labels)], self.infeasible[list(labels)])

    def with_digits(self, digits: int | None) -> "Costs":
        return Costs(rounded(self.values, digits), self.infeasible)

    def keys(self) -> pd.DataFrame:
        """Numbers that are in the same order within each row."""
        if not self.infeasible.to_numpy().any():
            return self.values
        first, second = (table.rank(axis=1) for table in (self.infeasible, self.values))
        return first * 2 * first.shape[1] + second

    def mean_ranks(self) -> pd.Series:
        """Each algorithm's rank, averaged over the functions. 1 is best, and ties share ranks."""
        return self.keys().rank(axis=1).mean()


def costs_of(
    scores: pd.DataFrame,
    samples: Iterable[tuple[tuple[str, str], NDArray[np.float64]]],
    measure: str,
    sign: int,
) -> Costs:
    """The costs of a table of scores, with these cells taken from their single runs instead.

    A cell is an algorithm and a function. `sign` is −1 where higher scores are better.
    """
    values, infeasible = (table.to_numpy(float, copy=True) for table in Costs.of_scores(scores))
    row_of, column_of = ({name: i for i, name in enumerate(names)} for names in scores.axes)
    for (label, function), errors in samples:
        place, feasible = (row_of[function], column_of[label]), errors[np.isfinite(errors)]
        _, mean, median, *_ = describe_errors(feasible.tolist() or [0.0])
        values[place] = mean if measure == "mean" else median
        infeasible[place] = (len(errors) - len(feasible)) / len(errors)
    return Costs(
        *(pd.DataFrame(x, scores.index, scores.columns) for x in (sign * values, infeasible))
    )
