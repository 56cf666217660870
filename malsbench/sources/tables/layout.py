"""A table's columns and axes, with the roles that they have been given so far."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

from malsbench.errors import InputError
from malsbench.files.numbers import is_number, whole_number
from malsbench.sources.hints import Hints, answer, question
from malsbench.sources.tables.shape import Block
from malsbench.sources.tables.words import bare

NAMES = ("algorithm", "function")
_SAMPLE = 1000


@dataclass(eq=False)
class Axis:
    """Labels: one for each row, or one for each column of scores."""

    name: str
    labels: list[str]
    role: str | None = None  # of hints.ROLES, or "statistic"
    stated: bool = False  # by --column

    @property
    def distinct(self) -> list[str]:
        return [label for label in dict.fromkeys(self.labels) if label]

    def share(self, test: Callable[[str], object]) -> float:
        return share(self.distinct[:_SAMPLE], test)


@dataclass(eq=False)
class Column(Axis):
    index: int = 0
    titles: tuple[str, ...] = ("",)  # one for each row of the header
    merged: bool = False  # its blank cells have been filled

    @cached_property
    def sample(self) -> list[str]:
        step = 1 + len(self.labels) // _SAMPLE
        return [cell for cell in self.labels[::step] if cell] or self.distinct[:_SAMPLE]

    @cached_property
    def numeric(self) -> bool:
        """Words for a missing score do not count against it."""
        numbers = sum(map(is_number, self.sample))
        return numbers > 0 and numbers >= len({x for x in self.sample if not is_number(x)})

    @cached_property
    def whole(self) -> bool:
        return self.numeric and all(
            whole_number(x) is not None for x in self.sample if is_number(x)
        )


@dataclass
class Layout:
    block: Block
    hints: Hints
    columns: list[Column]
    scores: list[Column] = field(default_factory=list)
    across: list[Axis] = field(default_factory=list)  # the header's levels, over `scores`
    remarks: list[str] = field(default_factory=list)
    aside: bool = False  # its only numbers are times, ranks or counts

    def down(self, role: str | None) -> list[Column]:
        return [c for c in self.columns if c.role == role and c not in self.scores]

    def has(self, role: str) -> bool:
        return any(axis.role == role for axis in (*self.columns, *self.across))

    @property
    def is_long(self) -> bool:
        """Whether the rows alone say whose score on what it is."""
        return all(self.down(role) for role in NAMES)

    def texts(self) -> list[Column]:
        """The columns of words before the last score that have no role yet."""
        before = [c for c in self.down(None) if not c.numeric and c.index < self.scores[-1].index]
        return [column for column in before if column.share(bare) > 0.5]

    def keep_rows(self, kept: list[bool]) -> None:
        if not all(kept):
            self.block.keep(kept)
            for column in self.columns:
                column.labels = list(compress(column.labels, kept))
                for cached in ("sample", "numeric", "whole"):
                    vars(column).pop(cached, None)

    def keep_scores(self, kept: list[bool]) -> None:
        self.scores = list(compress(self.scores, kept))
        for axis in self.across:
            axis.labels = list(compress(axis.labels, kept))

    def question(self, doubt: str, *answers: str | Sequence[str]) -> InputError:
        return question(self.block.grid.place(self.block.header), doubt, *answers)


def share(labels: Iterable[Any], test: Callable[[Any], object]) -> float:
    """The share of the labels that pass the test."""
    results = [bool(test(label)) for label in labels]
    return sum(results) / max(len(results), 1)


def determines(first: Axis, second: Axis) -> bool:
    """Whether the second's label follows from the first's."""
    return len(set(zip(first.labels, second.labels, strict=True))) == len(set(first.labels))


def stating(role: str, axes: Iterable[Axis]) -> list[str]:
    """The values of --column that give these axes a role."""
    return answer(role, (axis.name for axis in axes))
