"""A real problem as a compiled function."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba import carray

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.numerics.bundles import packed, unpacker
from malsbench.numerics.compiler import c_function
from malsbench.options import option
from malsbench.problem.counting import OBJECTIVE_SIGNATURE, Objective
from malsbench.suites.function import SuiteFunction
from malsbench.suites.real import clusters, control, plane, radar, spirals, torsion
from malsbench.suites.real.definition import REAL

_FORMULAS = {
    "torsion": torsion.TORSION,
    "lq-control": control.LQ_CONTROL,
    "lennard-jones": clusters.LENNARD_JONES,
    "morse": clusters.MORSE,
    "thomson": clusters.THOMSON,
    "sensors": plane.SENSORS,
    "spirals": spirals.SPIRALS,
    "swing-up": control.SWING_UP,
    "packing": plane.PACKING,
    "radar": radar.RADAR,
}
_unpack = unpacker((np.empty(0), 0.0))


@cache
def _compiled(value: Callable[[Floats, Floats], float]) -> Any:
    def error(address: Any, dim: int, data: Any) -> float:
        table, best_known = _unpack(data)
        return value(carray(address, dim), table) - best_known

    return c_function(error, OBJECTIVE_SIGNATURE, value.__name__)


class RealFunction(SuiteFunction):
    """Call it on a point for its value less `best_known`, or for its value if that is None."""

    def __init__(self, number: int) -> None:
        entry = REAL.functions[number]
        self._formula, self.best_known, dim = _FORMULAS[entry.name], entry.best_known, entry.dim
        assert dim is not None
        bounds = np.full(dim, self._formula.lower), np.full(dim, self._formula.upper)
        super().__init__(REAL, number, dim, None, bounds)

    def new_objective(self, remember: bool = True) -> Objective:
        data = self._formula.table.copy(), self.best_known or 0.0
        return Objective(_compiled(self._formula.value).address, packed(data), data)

    def __reduce__(self) -> tuple[Any, ...]:
        return RealFunction, (self.number,)


class RealInstances:
    """The ten problems. They have no data that could be exchanged."""

    digest = None

    def __init__(self, shifts: Path | None) -> None:
        if shifts:
            raise InputError(f"The real problems have no shifts. Leave out {option('shifts')}.")

    def function(self, number: int, dim: int) -> RealFunction:
        return RealFunction(number)


instances = RealInstances


def real_function(name: int | str) -> RealFunction:
    """One of the ten real problems.

    >>> f = real_function("morse")
    >>> f.dim, f.best_known
    (90, -118.432844)

    Parameters
    ----------
    name : a name such as "lennard-jones", or a number from 1 to 10.

    Returns
    -------
    A function of a point or a batch of points, with the attributes `dim`, `lower`, `upper` and
    `best_known`. It returns the error: the value less `best_known`, or the value itself where no
    best one is known. `optimum` is None.
    """
    return RealFunction(REAL.number_of(name))
