"""A SOCO function at one dimension, with its shifts."""

import numbers
import os
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import Objective
from malsbench.suites.function import SuiteFunction
from malsbench.suites.soco.definition import SOCO
from malsbench.suites.soco.objectives import soco_objective
from malsbench.suites.soco.shift_files import read_shifts
from malsbench.suites.soco.shifts import optimum_of


class SocoFunction(SuiteFunction):
    optimum: Floats

    def __init__(self, number: int, optimum: Floats) -> None:
        super().__init__(SOCO, number, len(optimum), optimum)

    def new_objective(self, remember: bool = True) -> Objective:
        return soco_objective(self.number, self.optimum, remember)

    def __reduce__(self) -> tuple[Any, ...]:
        return SocoFunction, (self.number, self.optimum)


class SocoInstances:
    def __init__(self, shifts: Path | None) -> None:
        self._file = read_shifts(shifts) if shifts else None
        self.digest = self._file.digest() if self._file else None

    def function(self, number: int, dim: int) -> SocoFunction:
        SOCO.check_dim(dim)
        return SocoFunction(number, optimum_of(number, dim, self._file))


instances = SocoInstances


def soco_function(
    number: int | str, dim: int = 1000, shifts: str | os.PathLike[str] | None = None
) -> SocoFunction:
    """One of the 19 SOCO functions.

    >>> f = soco_function(12, dim=50)
    >>> f(f.optimum), float(f.lower[0]), float(f.upper[0])
    (0.0, -100.0, 100.0)

    Parameters
    ----------
    number : from 1 to 19, or a name such as "f12".
    dim : the number of variables, from 8 to 100,000.
    shifts : a file or folder with the shift vectors. Without it, the built-in ones are used.

    Returns
    -------
    A function of a point, with the attributes `dim`, `lower`, `upper` and `optimum`.
    """
    known = SOCO.number_of(number)
    if not isinstance(dim, numbers.Integral):
        raise InputError(f"The dimension must be a whole number, not {dim!r}.")
    return instances(None if shifts is None else Path(shifts)).function(known, int(dim))
