"""CEC 2011: minionpy's functions, mended where they are not the organisers'. See docs/field.md."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.suites.borrowed import minion
from malsbench.suites.borrowed.function import Loaded, row_by_row

_LENNARD_JONES, _CATALYST, _DISPATCH, _MESSENGER = 2, 3, 12, 21
_CLUSTERS = _LENNARD_JONES, 5, 6  # their variables are the three coordinates of each atom
# The bounds in the organisers' report, for each variable on which minionpy 1.9.1 has others
_ORGANISERS_BOUNDS = {
    _LENNARD_JONES: {i: (-3.75 - i // 3 / 4, 3.75 + i // 3 / 4) for i in range(3, 30)},
    _CATALYST: {0: (0.6, 0.9)},
    _DISPATCH: dict.fromkeys(range(9, 240, 10), (55.0, 55.0)),  # the tenth unit, in every hour
    _MESSENGER: {0: (1900.0, 2300.0), 1: (2.5, 4.05)},
}


def load(suite: str, number: int, dim: int, run: int) -> Loaded:
    """A function, which is the same in every run."""
    theirs, mended = minion.load(suite, number, dim, run), _ORGANISERS_BOUNDS.get(number, {})
    bounds = [mended.get(i, pair) for i, pair in enumerate(theirs.bounds)]
    if number not in _CLUSTERS:
        return theirs._replace(bounds=bounds)
    energy = partial(_energy, theirs.fun)
    return Loaded(energy, bounds, theirs.minimum, row_by_row(energy))


def _energy(fun: Callable[[Floats], float], x: Floats) -> float:
    """Two atoms in one place are infeasible. minionpy would skip that pair, and reward it."""
    atoms = np.reshape(x, (-1, 3)).tolist()
    return fun(x) if len(set(map(tuple, atoms))) == len(atoms) else math.nan
