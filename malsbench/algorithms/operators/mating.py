"""Negative assortative mating: the mate is the farthest of a few random members.

A large population outgrows the processor's cache, and its distances then wait for memory. A copy
in 16 bits fits, and nearly always tells which is the farthest. Where its rounding leaves a doubt,
the exact distances decide, so the choice is always the exact one.
"""

import math
from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import (
    Floats,
    Integers,
    add_scaled,
    aligned,
    aligned_zeros,
    squared_distance,
)
from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import add
from malsbench.numerics.streams import Stream, other_than

_LONGEST_CODE = 32_000.0  # then a code fits 16 bits, and the product of two fits 32
_SKETCH_FROM_DIM = 80


class Sketch(NamedTuple):
    """A member's code is its offset from the centre, times the scale, rounded."""

    codes: Integers
    squares: Floats  # of each code's length. NaN marks a member that has no code.
    centre: Floats
    scale: Floats  # one element; 0 while the sketch is not in use


def new_sketch(size: int, dim: int) -> Sketch:
    codes = aligned_zeros(size, dim + -dim % 64, dtype=np.int16)  # so that no loop has a tail
    return Sketch(codes, np.empty(size), aligned(dim), np.zeros(1))


@inline
def renew(sketch: Sketch, points: Floats, children: int) -> None:
    """Fit the sketch to the population, if so many children repay that."""
    sketch.scale[0], centre = 0.0, sketch.centre
    if len(centre) < _SKETCH_FROM_DIM or children < 2 * len(points):
        return
    for i in range(len(centre)):
        centre[i] = 0.0
    for member in range(len(points)):
        add_scaled(centre, 1.0 / len(points), points[member])
    radius = 0.0
    for member in range(len(points)):
        radius += math.sqrt(squared_distance(points[member], centre)) / len(points)
    if radius > 1e-140:  # below, the exact squares underflow
        sketch.scale[0] = 0.5 * _LONGEST_CODE / radius
    for member in range(len(points)):
        encode(sketch, points, member)


@inline
def encode(sketch: Sketch, points: Floats, member: int) -> None:
    point, code, scale = points[member], sketch.codes[member], sketch.scale[0]
    if scale == 0.0:
        return
    square = 0.0
    for i in range(len(point)):
        rounded = np.rint((point[i] - sketch.centre[i]) * scale)
        code[i] = np.int32(rounded)
        square = add(square, rounded * rounded)
    sketch.squares[member] = square if square <= _LONGEST_CODE**2 else math.nan


@inline
def _sketched_distance(sketch: Sketch, first: int, second: int) -> float:
    one, other, product = sketch.codes[first], sketch.codes[second], np.int32(0)
    for i in range(len(one)):
        product = np.int32(product + one[i] * other[i])
    return math.sqrt(sketch.squares[first] + sketch.squares[second] - 2.0 * product)


@inline
def farthest_mate(
    sketch: Sketch, stream: Stream, points: Floats, parent: int, candidates: int
) -> int:
    """The farthest from the parent of some random members. The sketch decides if it can."""
    if sketch.scale[0] > 0.0:
        unused, mate, farthest, second, known = stream[0], parent, -math.inf, -math.inf, True
        for _ in range(candidates):
            other = other_than(stream, len(points), parent)
            distance = _sketched_distance(sketch, parent, other)
            known &= distance >= 0.0
            second = max(second, min(distance, farthest))
            if distance > farthest:
                mate, farthest = other, distance
        # Rounding moves a code by at most √D / 2, so a difference of two distances by 2 √D.
        if known and farthest - second > 2.001 * math.sqrt(points.shape[1]):
            return mate
        stream[0] = unused  # draw the same candidates again
    mate, farthest = parent, -1.0
    for _ in range(candidates):
        other = other_than(stream, len(points), parent)
        distance = squared_distance(points[parent], points[other])
        if distance > farthest:
            mate, farthest = other, distance
    return mate
