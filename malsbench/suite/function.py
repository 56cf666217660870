"""A SOCO function for users' own code."""

import numbers
import os
import threading
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem import Objective
from malsbench.suite.objectives import compiled, soco_objective
from malsbench.suite.shift_files import read_shifts
from malsbench.suite.shifts import optimum_of
from malsbench.suite.table import SUITE, check_dim, function_number


class SocoFunction:
    """Call it on a point for the error, which is 0 at `optimum`."""

    def __init__(self, number: int, optimum: Floats) -> None:
        self.number, self.dim = number, len(optimum)
        self.upper = np.full(self.dim, float(SUITE[number].half_width))
        self.lower = -self.upper
        self.optimum = optimum
        for vector in (self.lower, self.upper, self.optimum):
            vector.flags.writeable = False
        self._data = self._new_objective().data
        self._lock = threading.Lock()  # the data holds working space

    def _new_objective(self) -> Objective:
        return soco_objective(self.number, self.optimum)

    def __call__(self, x: ArrayLike) -> float:
        point = np.ascontiguousarray(x, dtype=np.float64)
        if point.shape != (self.dim,):
            raise InputError(f"Expected a point of {self.dim} numbers, not shape {point.shape}.")
        function = compiled(self.number).ctypes
        doubles = function.argtypes[0]
        with self._lock:
            error: float = function(
                point.ctypes.data_as(doubles), self.dim, self._data.ctypes.data_as(doubles)
            )
        return error if np.isfinite(point).all() else float(np.abs(point).max())

    def __reduce__(self) -> tuple[Any, ...]:
        return SocoFunction, (self.number, self.optimum)

    def __repr__(self) -> str:
        return f"<SOCO f{self.number} ({SUITE[self.number].name}), D = {self.dim}>"


def soco_function(
    number: int | str, dim: int = 1000, shifts: str | os.PathLike[str] | None = None
) -> SocoFunction:
    """One of the 19 SOCO functions, with the built-in shifts or those in the file `shifts`.

    >>> f = soco_function(12, dim=50)
    >>> f(f.optimum), float(f.lower[0]), float(f.upper[0])
    (0.0, -100.0, 100.0)
    """
    text = str(number)
    known = int(text) if text.isdecimal() else function_number(text)
    if known is None or known not in SUITE:
        raise InputError(f"Unknown function {number!r}. The suite has f1 to f19.")
    if not isinstance(dim, numbers.Integral):
        raise InputError(f"The dimension must be a whole number, not {dim!r}.")
    check_dim(dim)
    file = None if shifts is None else read_shifts(Path(shifts))
    return SocoFunction(known, optimum_of(known, int(dim), file))
