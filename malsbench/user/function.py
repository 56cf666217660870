"""`malsbench.Function`: one problem of a user's own suite."""

import math
import numbers
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from malsbench.errors import InputError
from malsbench.problem.bounds import Limits, checked_bounds
from malsbench.problem.groups import checked_groups

_LONGEST_NAME = 100


@dataclass(frozen=True, eq=False)
class Function:
    """A problem of your own, to be minimised in a study.

    >>> Function("sphere", lambda x: x @ x, bounds=[(-5, 5)] * 10, minimum=0.0).name
    'sphere'

    Parameters
    ----------
    name : the name in the results, and for choosing it with `func`.
    fun : takes a point as a NumPy vector, and returns a number. NaN counts as worse than
        everything. One compiled with `numba.njit` is called without passing through Python.
    bounds : a finite (lower, upper) pair for each variable, or `scipy.optimize.Bounds`.
    minimum : the least possible value, if it is known. A run's error is its best value less this.
        Without a minimum, the error is the best value itself.
    batch : `fun` takes a point in each row of a matrix, and returns their values. It gets all the
        rows of a batch at once, and a single point as a matrix of one row.
    groups : the sets of variables that truly interact, each as a list of indices from 0. They may
        overlap. They serve to score the groups that an algorithm finds.
    """

    name: str
    fun: Callable[..., object]
    bounds: Limits
    minimum: float | None = None
    batch: bool = False
    groups: Iterable[Iterable[int]] | None = None

    def __post_init__(self) -> None:
        """Refuse a name, a function, bounds or a minimum that a study could not use."""
        if not _is_plain_name(self.name):
            raise InputError(
                f"A Function's name must be one line of up to {_LONGEST_NAME} characters, with no "
                f"space or apostrophe at its start and no space at its end, not {self.name!r:.120}."
            )
        if not callable(self.fun):
            raise InputError(f"The fun of {self.name} must be a function, not {self.fun!r:.60}.")
        if self.minimum is not None and not _is_finite_number(self.minimum):
            raise InputError(
                f"The minimum of {self.name} must be a finite number or None, not {self.minimum!r}."
            )
        if isinstance(self.bounds, Iterator):  # zip(lower, upper) can be read only once
            object.__setattr__(self, "bounds", list(self.bounds))
        try:
            lower, upper = checked_bounds(self.bounds)
            if self.groups is not None:
                object.__setattr__(self, "groups", checked_groups(self.groups, len(lower)))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        if (lower == upper).all():
            raise InputError(f"The bounds of {self.name} fix every variable. Leave one free.")
        object.__setattr__(self, "name", unicodedata.normalize("NFC", self.name))

    def value_at(self, point: Any) -> object:
        """What `fun` gives for one point, whether it takes batches or not."""
        return self.values_at(point[None])[0] if self.batch else self.fun(point)

    def values_at(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """What a `fun` with `batch` gives for many points. It gets a copy, to keep or change."""
        from malsbench.problem.user_objective import as_numbers

        return as_numbers(self.fun(points.copy()), len(points))


def _is_plain_name(name: object) -> bool:
    """Whether a name comes back from a CSV file as it went in."""
    if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME:
        return False
    return name.isprintable() and name == name.strip() and not name.startswith("'")


def _is_finite_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
