"""A reading: all that is decided about one table before any of its scores is taken."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from malsbench.sources.layouts.columns import Column


class RowsAre(Enum):
    """What the rows are that have the same names. Each value is how the terminal says it."""

    DISTINCT = ""
    RUNS = "rows with the same names taken as runs"
    CURVE = "curves, read at their ends"


class ScoreColumn(NamedTuple):
    """A column of scores, with what the header says of it."""

    labels: Mapping[str, str]  # by role, such as {"algorithm": "DE"}
    scores: Column
    deviations: Column | None


class StatisticRows(NamedTuple):
    """Which rows hold what, in a table that has a row for each statistic."""

    column: Column  # with their labels
    scores: tuple[str, ...]  # each in all the spellings that the table has
    deviations: tuple[str, ...]
    ranks: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """The role of each column and row of a table, and the rules by which its scores count.

    The matchers and the user's flags make it, and `melting.carry_out` follows it.
    """

    keys: Mapping[str, tuple[Column, ...]]  # by role: the columns that say what a row is about
    score_columns: tuple[ScoreColumn, ...]
    statistic_rows: StatisticRows | None
    rows: np.ndarray  # of the grid, that have results. All others are headers, or are skipped.
    subtitles: np.ndarray  # for each of those rows
    rows_are: RowsAre = RowsAre.DISTINCT
    score_title: str = ""  # if the score was chosen among several statistics
    higher_is_better: bool = False

    @property
    def used(self) -> list[Column]:
        """The columns that have a role."""
        columns = [column for own in self.keys.values() for column in own]
        for one in self.score_columns:
            columns += filter(None, [one.scores, one.deviations])
        if self.statistic_rows:
            columns.append(self.statistic_rows.column)
        return columns
