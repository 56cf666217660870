"""What each column of a table is, by its title: a key, a description, or numbers to be ranked."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from malsbench.files.numbers import is_number, whole_number
from malsbench.sources.hints import Choices
from malsbench.sources.layouts import words
from malsbench.sources.layouts.shape import TypedTable, padded_cells

NAMES = ("algorithm", "function")
KEYS = (*NAMES, "dim", "milestone", "run", "iteration")
VALUES, LABELS, UNUSED = "values", "labels", "ignore"  # the roles of columns that are no known key
_SAMPLE = 500  # rows, from which a column's kind of cells is told


@dataclass(eq=False)
class Column:
    """One column of a table's body."""

    number: int  # from 1
    titles: list[str]  # one for each row of the header
    cells: np.ndarray
    role: str = VALUES
    stated: str | None = None  # the role that --column gives it

    @property
    def title(self) -> str:
        return " ".join(dict.fromkeys(filter(None, self.titles)))

    @property
    def name(self) -> str:
        """As --column takes it."""
        return self.title or f"column {self.number}"

    @cached_property
    def sample(self) -> list[str]:
        step = 1 + len(self.cells) // _SAMPLE
        return [cell for cell in self.cells[::step] if cell and not words.is_missing(cell)]

    @property
    def has_numbers(self) -> bool:
        """Whether it is one of numbers. Some of its cells may still be unreadable."""
        return 2 * sum(map(is_number, self.sample)) >= max(1, len(self.sample))

    @property
    def is_whole(self) -> bool:
        return all(whole_number(cell) is not None for cell in self.sample if is_number(cell))

    @property
    def distinct(self) -> list[str]:
        return [cell for cell in pd.unique(self.cells) if cell]


class Columns:
    """A table's columns by their roles, without its summary rows.

    Summary rows, which are skipped:

        f1,0.5,0.7
        Friedman rank,1.2,1.8
        +/=/-,,2/1/1
    """

    def __init__(self, table: TypedTable, choices: Choices) -> None:
        """Cut the table into columns, and give each the role that its title or the user states."""
        self.table, self.hints = table, choices.hints
        self.is_one_of_several, self.in_path = choices.is_one_of_several, choices.in_path
        header, body, self.has_cells_beside = padded_cells(table)
        titles = zip(*(_spanned(row) for row in header[:-1]), header[-1], strict=True)
        self.all = [
            Column(number, list(own), np.array(cells, object))
            for number, (own, cells) in enumerate(zip(titles, body, strict=True), 1)
        ]
        self.all[:1] = _with_statistics_apart(self.all[0])
        self.rows = np.array(table.rows)  # of the grid
        starts = pd.Series(table.subtitles, dtype=object).reindex(range(len(table.rows)))
        self.subtitles = starts.ffill().fillna("").to_numpy(object)
        self._by_role: dict[str, list[Column]] = defaultdict(list)
        for column in self.all:
            column.stated = self.hints.role(
                column.title, f"column {column.number}", *column.titles[::-1]
            )
            column.role = self._role_of(column)
            self._by_role[column.role].append(column)
        self.rank_rows: list[dict[Column, str]] = []  # the cells of skipped rows such as Mean rank
        self._drop_summaries()
        if counter := self._role_of_rows():
            counts = np.arange(1, len(self.rows) + 1).astype(str).astype(object)
            self._by_role[counter].append(Column(0, ["row"], counts, counter, counter))

    def __getitem__(self, role: str) -> list[Column]:
        return self._by_role[role]

    def name_both(self, roles: Collection[str]) -> bool:
        """Whether the columns of these roles, or else the path, name algorithms and functions."""
        return {*roles, *self.in_path} >= set(NAMES)

    def _role_of(self, column: Column) -> str:
        """A title that could also be an algorithm's name counts only before the first scores."""
        if column.stated:
            return VALUES if column.stated in ("score", "std") else column.stated
        title, is_leading = column.title, not self._by_role[VALUES]
        role = words.role_of(title)
        if not column.sample:
            return UNUSED
        if not column.has_numbers:
            if role == "run" and column.number == 1:  # a corner such as `folds:` is of the header
                return "function"
            if role == "statistic" or (is_leading and role is None and _has_statistics(column)):
                return "statistic"
            if role is None and all(words.split_setting("dim", x)[1] for x in column.sample):
                return "dim"
            is_aside = words.describes_problem(title) or all(map(words.is_mark, column.sample))
            return role or (
                UNUSED if is_aside or (words.kind_of(title) and column.number > 1) else LABELS
            )
        if words.describes_problem(title) or (words.is_setting(title) and is_leading):
            return UNUSED
        if role and role != "statistic" and (is_leading or (role not in NAMES and len(title) > 2)):
            return role
        if is_leading and column.is_whole and words.is_index_title(title):
            return "index"
        return VALUES

    def _role_of_rows(self) -> str | None:
        """What the numbers of the rows count, in a table that has no column for that."""
        stated, has_names = self.hints.role("row"), any(self[x] for x in (*NAMES, LABELS, "index"))
        if stated == "function" or (stated in ("run", "iteration") and not has_names):
            return stated
        # Under the names of functions, in a file for each algorithm, bare rows can only be runs.
        is_bare = all(x.role == VALUES and words.like_function(x.title) for x in self.all)
        return "run" if is_bare and self.is_one_of_several else None

    def _drop_summaries(self) -> None:
        """Leave out the rows that sum up others, and those that --column ignores."""
        keys = [c for c in self.all if c.role not in (VALUES, UNUSED)]
        kept = np.ones(len(self.rows), bool)
        for column in keys:
            stated = {label: self.hints.role(label) for label in column.distinct}
            is_statistic = column.role == "statistic"
            dropped = [
                label
                for label, role in stated.items()
                if role == UNUSED or (not role and not is_statistic and words.is_summary(label))
            ]
            kept &= ~pd.Index(column.cells).isin(dropped) if dropped else True
            for label in (label for label in dropped if "rank" in label.lower()):
                row = int(np.flatnonzero(column.cells == label)[0])
                self.rank_rows.append({one: one.cells[row] for one in self.all})
        kept[len(kept) - self._count_padding_rows() :] = False
        kept &= ~pd.Index(self.subtitles).isin(
            [x for x in self.table.subtitles.values() if self.hints.role(x) == UNUSED]
        )
        if not kept.all():
            self.rows, self.subtitles = self.rows[kept], self.subtitles[kept]
            for column in self.all:
                column.cells = column.cells[kept]
                vars(column).pop("sample", None)

    def _count_padding_rows(self) -> int:
        """How many of the last rows have no label and only zeros, as an unfilled matrix leaves."""
        labels, count = [column for column in self.all if column.role != VALUES], 0
        for row in reversed(range(len(self.rows))):
            is_unlabelled = labels and not any(column.cells[row] for column in labels)
            if not (is_unlabelled and all(column.cells[row] == "0" for column in self[VALUES])):
                break
            count += 1
        return count


def _spanned(row: list[str]) -> list[str]:
    """An upper row of a header, with each title repeated over the blanks to its right."""
    filled = [row[0]]
    for i, title in enumerate(row[1:], 1):
        filled.append(title or (filled[-1] if i > 1 else ""))
    return filled


def _with_statistics_apart(first: Column) -> list[Column]:
    """The first column, or two of them if its labels are like `f1 mean` and `f1 std`."""
    if first.has_numbers or not all(words.split_statistic(x)[1] for x in first.sample):
        return [first]
    names, statistics = np.array([words.split_statistic(x) for x in first.cells], object).T
    if len(set(statistics)) == 1 or len(set(names)) == len(names):
        return [first]
    return [Column(1, first.titles, names), Column(1, ["" for _ in first.titles], statistics)]


def _has_statistics(column: Column) -> bool:
    """Whether a column's labels are words like Mean and Std."""
    kinds = {words.kind_of(label) for label in column.sample}
    has_measure = any(map(words.is_measure, column.sample))
    are_known = all(words.kind_of(label, loosely=has_measure) for label in column.sample)
    return are_known or (
        {words.Kind.MEAN, words.Kind.SPREAD} <= kinds
        and len(set(column.sample)) < len(column.sample)
    )
