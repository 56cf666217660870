"""Evaluations that Python asks for. One compiled call checks, counts and evaluates."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numba import types

from malsbench.numerics.arrays import Floats, aligned
from malsbench.numerics.bundles import packed, unpacker
from malsbench.numerics.compiler import inline, python_call
from malsbench.problem.counting import CountedProblem, Objective, count_value, evaluate, new_problem

# It takes a matrix with a point in each row, leaves it as it is, and gives a vector of values.
OfRows: TypeAlias = Callable[[Floats], Floats]

DOUBLE = np.dtype(np.float64)
_EXAMPLE = new_problem(Objective(0, np.empty(0), None), np.zeros(1), np.ones(1), 1)
_unpack = unpacker(_EXAMPLE)
_unpack_with_room = unpacker((_EXAMPLE, np.empty(1), np.empty(1)))


class AllAtOnce(NamedTuple):
    """An objective that takes a whole batch. A point's error is its value less the minimum."""

    of_rows: OfRows
    minimum: float


class CompiledCalls(NamedTuple):
    """numba takes many microseconds to type a tuple, so all take their problem packed."""

    evaluate_point: Callable[[int, Floats], float]
    evaluate_rows: Callable[[Floats, Floats, Floats], int]
    usable_rows: Callable[[Floats, Floats], int]
    count_rows: Callable[[Floats, Floats, Floats, float, Floats], int]


@cache
def compiled_calls() -> CompiledCalls:
    vector, any_vector = types.float64[::1], types.Array(types.float64, 1, "A", readonly=True)
    matrix = types.float64[:, ::1]
    return CompiledCalls(
        python_call(_evaluate_point, (types.intp, any_vector)),
        python_call(_evaluate_rows, (vector, matrix, vector)),
        python_call(_usable_rows, (vector, matrix)),
        python_call(_count_rows, (vector, matrix, vector, types.float64, vector)),
    )


class RowEvaluator:
    """Evaluates a batch. Counts, curves and best points are those of as many single calls."""

    def __init__(self, problem: CountedProblem, all_at_once: AllAtOnce | None = None) -> None:
        """`all_at_once` gives the objective's values at many points. It is not called in vain."""
        self.problem, self._packed, self.all_at_once = problem, packed(problem), all_at_once
        self._calls = compiled_calls()

    def __call__(self, points: Floats, scores: Floats) -> int:
        """Score rows until one is outside the bounds or the problem is finished, and count them."""
        if self.all_at_once is None:
            return self._calls.evaluate_rows(self._packed, points, scores)
        if not (usable := self._calls.usable_rows(self._packed, points)):
            return 0
        of_rows, minimum = self.all_at_once
        values = of_rows(points[:usable])
        return self._calls.count_rows(self._packed, points, values, minimum, scores)


class PointRoom:
    """A problem with the working space of `evaluate_point`, which takes its `address`."""

    def __init__(self, problem: CountedProblem) -> None:
        self.last = np.full(1, math.nan)  # the score of the evaluation that finished the problem
        self._parts = problem, aligned(problem.dim), self.last
        self._packed = packed(self._parts)
        self.address: int = self._packed.ctypes.data


def _evaluate_rows(packed_problem: Floats, points: Floats, values: Floats) -> int:
    """Evaluate rows until one is outside the bounds or the problem is finished, and count them."""
    problem, row = _unpack(packed_problem.ctypes.data), 0
    while row < len(points) and problem.tally.remaining and is_inside(problem, points[row]):
        values[row] = evaluate(problem, points[row])
        row += 1
    return row


def _usable_rows(packed_problem: Floats, points: Floats) -> int:
    """How many of the first rows are inside the bounds and the budget."""
    problem, row = _unpack(packed_problem.ctypes.data), 0
    while row < min(len(points), problem.tally.remaining) and is_inside(problem, points[row]):
        row += 1
    return row


def _count_rows(
    packed_problem: Floats, points: Floats, values: Floats, minimum: float, scores: Floats
) -> int:
    """Turn known values into scores, until the problem is finished. Returns how many count."""
    problem, row = _unpack(packed_problem.ctypes.data), 0
    while row < len(values) and problem.tally.remaining:
        value = values[row]
        error = value if math.isnan(value) else value - minimum  # a FAILURE keeps its bits
        scores[row] = count_value(problem, points[row], error)
        row += 1
    return row


def _evaluate_point(address: int, x: Floats) -> float:
    """The score of one point, or NaN to tell the caller to look closer.

    Then the point was not evaluated, unless `last` has its score, as it finished the problem.
    """
    problem, point, last = _unpack_with_room(address)
    if len(x) != len(point) or not problem.tally.remaining:
        return math.nan
    for i in range(len(point)):
        point[i] = x[i]
    if not is_inside(problem, point):
        return math.nan
    score = evaluate(problem, point)
    if problem.tally.remaining:
        return score
    last[0] = score
    return math.nan


@inline
def is_inside(problem: CountedProblem, point: Floats) -> bool:
    """Whether the point is within the bounds. NaN never is. A count vectorises, unlike `all`."""
    count = 0
    for i in range(len(point)):
        count += (problem.lower[i] <= point[i]) & (point[i] <= problem.upper[i])
    return count == len(point)
