"""Evaluations that Python asks for, with little cost for the call."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.bundles import unpacker
from malsbench.numerics.compiler import inline, kernel
from malsbench.problem.counting import Objective, Problem, evaluate, new_problem

_EXAMPLE = new_problem(Objective(0, np.empty(0), None), np.zeros(1), np.ones(1), 1)
_unpack, _unpack_with_point = unpacker(_EXAMPLE), unpacker((_EXAMPLE, np.empty(1)))


@kernel
def evaluate_rows(packed_problem: Floats, points: Floats, values: Floats) -> int:
    """Evaluate in order. Return the first row outside the bounds, or else the rows' number.

    It is negated, less one, once the problem is finished. numba takes many microseconds to type a
    tuple, so the problem comes packed.
    """
    problem, row = _unpack(packed_problem.ctypes.data), 0
    while row < len(points) and problem.tally.remaining and _inside(problem, points[row]):
        values[row] = evaluate(problem, points[row])
        row += 1
    return row if problem.tally.remaining else -row - 1


@kernel
def evaluate_packed(packed_problem_and_point: Floats) -> float:
    """One argument makes the cheapest call. NaN: outside the bounds, or the problem is finished."""
    problem, point = _unpack_with_point(packed_problem_and_point.ctypes.data)
    value = evaluate(problem, point) if _inside(problem, point) else math.nan
    return value if problem.tally.remaining else math.nan


@inline
def _inside(problem: Problem, point: Floats) -> bool:
    """Counted in 64 bits, which vectorises better than truths do. NaN is never inside."""
    count = 0
    for i in range(len(point)):
        count += (problem.lower[i] <= point[i]) & (point[i] <= problem.upper[i])
    return count == len(point)
