"""A function of a borrowed suite. Only the process of a run imports its library."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from malsbench.errors import InputError
from malsbench.suites.suite import Suite
from malsbench.system.optional import require


class Loaded(NamedTuple):
    """What a library's adapter gives for one instance of a function."""

    fun: Callable[[Any], float]
    bounds: Sequence[tuple[float, float]]
    minimum: float | None
    of_rows: Callable[[Any], Any]  # `fun` for a point in each row of a matrix, as a vector


def row_by_row(fun: Callable[[Any], float]) -> Callable[[Any], Any]:
    """`of_rows` for a function that takes only single points."""
    return lambda points: np.fromiter(map(fun, points), float, len(points))


@dataclass(frozen=True)
class BorrowedFunction:
    """One function at one dimension, as a planned run names it."""

    suite: Suite
    number: int
    dim: int

    def __post_init__(self) -> None:
        """Refuse what the library lacks, since some end the whole process for that."""
        require(self.suite.library, f"The suite {self.suite.name}")
        if reason := self.suite.functions[self.number].why_left_out:
            raise InputError(
                f"We do not run f{self.number} of {self.suite.title}: {reason}. Leave it out."
            )
        if not self.suite.has_fixed_dims:
            self.suite.check_dim(self.dim)

    def load(self, run: int) -> Loaded:
        """The function for a run. Where the suite has instances, run k gets instance k."""
        adapter = import_module(self.suite.module)
        loaded: Loaded = adapter.load(self.suite.name, self.number, self.dim, run)
        return loaded
