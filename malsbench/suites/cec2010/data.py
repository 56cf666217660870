"""The organisers' shifts, permutations and rotations, drawn again from their random stream."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers
from malsbench.suites.blocks.recipe import ROSENBROCK
from malsbench.suites.cec2010.definition import BLOCK_SIZE, DEFINITIONS, DIM

_SWAPS = 8 * DIM + 1  # that shuffle the variables


class Data(NamedTuple):
    shift: Floats
    order: Integers  # counted from 0
    rotation: Floats  # a block, as a row, is multiplied by it


class _Stream:
    """The 48-bit congruential generator of Java, started without Java's scrambling of the seed."""

    def __init__(self, seed: int) -> None:
        self._state, self._spare_normal = seed, list[float]()

    def bits(self, count: int) -> int:
        self._state = (25214903917 * self._state + 11) % 2**48
        return self._state >> (48 - count)

    def uniform(self) -> float:
        return (2**27 * self.bits(26) + self.bits(27)) / 2**53

    def index(self) -> int:
        return self.bits(31) % DIM

    def normal(self) -> float:
        """By Marsaglia's polar method, which makes two at a time."""
        if self._spare_normal:
            return self._spare_normal.pop()
        square = 0.0
        while not 0 < square < 1:
            a, b = 2 * self.uniform() - 1, 2 * self.uniform() - 1
            square = a * a + b * b
        factor = math.sqrt(-2 * math.log(square) / square)
        self._spare_normal.append(b * factor)
        return a * factor


@cache
def data_of(number: int) -> Data:
    """A function's data. Not every function uses its order and its rotation."""
    definition, stream = DEFINITIONS[number], _Stream(number)
    half_width = definition.entry.half_width
    highest = half_width - 1 if definition.score == ROSENBROCK else half_width  # its optimum is +1
    return Data(_shift(stream, -half_width, highest), _order(stream), _rotation(stream))


def _shift(stream: _Stream, low: float, high: float) -> Floats:
    shift = np.full(DIM, math.inf)
    for i in reversed(range(DIM)):
        while not low <= shift[i] <= high:
            shift[i] = (low + high) / 2 + (high - low) / 2 * stream.normal()
    return shift


def _order(stream: _Stream) -> Integers:
    order = list(range(DIM))
    for _ in range(_SWAPS):
        first = second = stream.index()
        while second == first:
            second = stream.index()
        order[first], order[second] = order[second], order[first]
    return np.array(order)


def _rotation(stream: _Stream) -> Floats:
    """Normal numbers, made orthonormal by Gram and Schmidt's method. Both go from last to first."""
    rows = np.array([stream.normal() for _ in range(BLOCK_SIZE**2)])[::-1].reshape(BLOCK_SIZE, -1)
    for i in reversed(range(BLOCK_SIZE)):
        for later in rows[:i:-1]:
            rows[i] -= math.fsum(rows[i] * later) * later  # fsum, for the same bits on every CPU
        rows[i] /= math.sqrt(math.fsum(rows[i] * rows[i]))
    return rows.copy()
