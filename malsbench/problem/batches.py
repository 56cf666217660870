"""Evaluations that Python asks for, with little cost for the call."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.bundles import unpacker
from malsbench.numerics.compiler import inline, kernel
from malsbench.problem.counting import Objective, Problem, evaluate, new_problem

_EXAMPLE = new_problem(Objective(0, np.empty(0), None), np.zeros(1), np.ones(1), 1)
_unpack = unpacker(_EXAMPLE)
_unpack_with_point = unpacker((_EXAMPLE, np.empty(1), np.empty(1)))


@kernel
def evaluate_rows(packed_problem: Floats, points: Floats, values: Floats) -> int:
    """Evaluate rows until one is outside the bounds or the problem is finished, and count them.

    numba takes many microseconds to type a tuple, so the problem comes packed.
    """
    problem, row = _unpack(packed_problem.ctypes.data), 0
    while row < len(points) and problem.tally.remaining and _inside(problem, points[row]):
        values[row] = evaluate(problem, points[row])
        row += 1
    return row


@kernel
def evaluate_packed(packed_arguments: Floats) -> float:
    """Evaluate one point. The problem, the point and `last` are packed, for the cheapest call.

    NaN tells the caller to look closer. Then `last[0]` has the value if this evaluation finished
    the problem, and NaN if the point was not evaluated.
    """
    problem, point, last = _unpack_with_point(packed_arguments.ctypes.data)
    possible = problem.tally.remaining and _inside(problem, point)
    last[0] = evaluate(problem, point) if possible else math.nan
    return last[0] if problem.tally.remaining else math.nan


@inline
def _inside(problem: Problem, point: Floats) -> bool:
    """Whether the point is within the bounds. NaN never is. A count vectorises, unlike `all`."""
    count = 0
    for i in range(len(point)):
        count += (problem.lower[i] <= point[i]) & (point[i] <= problem.upper[i])
    return count == len(point)
