"""Fifty points in the unit square: sensors that are to be located, and circles to be packed."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.suites.real.formula import Formula

_POINTS = 50
_ANCHORS = np.array([(0.1, 0.1), (0.9, 0.1), (0.1, 0.9), (0.9, 0.9)])
_RANGE_SQUARED = 0.09  # two nodes that are closer than its root know their distance
_PLACES = 2 * (_POINTS + len(_ANCHORS))  # numbers at the start of the sensors' table


def _sensors_table() -> Floats:
    """Room for the sensors, the anchors' places, and each link's nodes and squared length."""
    squares = np.arange(1, _POINTS + 1) ** 2
    true_places = np.vstack([np.outer(squares, np.sqrt([3, 13])) % 1, _ANCHORS])
    lengths = ((true_places[:, None] - true_places) ** 2).sum(axis=2)
    first, second = np.nonzero(np.triu(lengths < _RANGE_SQUARED, 1)[:_POINTS])
    links = np.column_stack([first, second, lengths[first, second]])
    return np.concatenate([np.zeros(2 * _POINTS), _ANCHORS.ravel(), links.ravel()])


@inline
def _squared_distance(places: Floats, i: int, j: int) -> float:
    return float(
        (places[2 * i] - places[2 * j]) ** 2 + (places[2 * i + 1] - places[2 * j + 1]) ** 2
    )


@plain_inline
def _misfit(x: Floats, table: Floats) -> float:
    """The squared errors of all the links' squared lengths."""
    for i in range(len(x)):
        table[i] = x[i]
    misfit = 0.0
    for link in range(_PLACES, len(table), 3):
        length = _squared_distance(table, int(table[link]), int(table[link + 1]))
        misfit += (length - table[link + 2]) ** 2
    return misfit


@plain_inline
def _crowding(x: Floats, table: Floats) -> float:
    """The least distance between two points, with a minus sign."""
    least = math.inf
    for i in range(_POINTS):
        for j in range(i):
            least = min(least, _squared_distance(x, i, j))
    return -math.sqrt(least)


SENSORS = Formula(_misfit, 0.0, 1.0, _sensors_table())
PACKING = Formula(_crowding, 0.0, 1.0, np.empty(0))
