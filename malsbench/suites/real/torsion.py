"""Elastic-plastic torsion of a square bar, from the MINPACK-2 collection."""

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import plain_inline
from malsbench.suites.real.formula import Formula

_SIDE = 10  # inner nodes along each side of the unit square
_SPACING = 1 / (_SIDE + 1)  # h
_TWIST = 5.0  # c


@plain_inline
def _energy(x: Floats, table: Floats) -> float:
    """Half the squared steps between neighbouring nodes, less the twist's work. The rim is 0."""
    steps, height = 0.0, 0.0
    for line in range(_SIDE):
        in_row = in_column = 0.0
        for k in range(_SIDE):
            steps += (x[_SIDE * line + k] - in_row) ** 2 + (x[_SIDE * k + line] - in_column) ** 2
            in_row, in_column = x[_SIDE * line + k], x[_SIDE * k + line]
            height += in_row
        steps += in_row**2 + in_column**2
    return steps / 2 - _TWIST * _SPACING**2 * height


def _distances_to_the_rim() -> Floats:
    nodes = np.arange(1, _SIDE + 1)
    along_one_axis = np.minimum(nodes, _SIDE + 1 - nodes)
    return _SPACING * np.minimum.outer(along_one_axis, along_one_axis).ravel()


TORSION = Formula(_energy, -_distances_to_the_rim(), _distances_to_the_rim(), np.empty(0))
