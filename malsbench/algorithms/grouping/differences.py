"""What the methods share that look at differences of values, and at their rounding errors."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned
from malsbench.problem.batches import RowEvaluator
from malsbench.problem.counting import CountedProblem

_UNIT_ROUNDOFF = 2.0**-53


def gamma(roundings: float) -> float:
    """The most relative error that so many rounded operations can gather (Higham's γ)."""
    return roundings * _UNIT_ROUNDOFF / (1 - roundings * _UNIT_ROUNDOFF)


class Corner:
    """Evaluates points that differ from the lower corner of the domain in two sets of variables."""

    def __init__(self, problem: CountedProblem) -> None:
        self._problem, self._evaluate = problem, RowEvaluator(problem)
        self._middle, self._point = (problem.lower + problem.upper) / 2, aligned(1, problem.dim)
        self._value = np.empty(1)

    def value(self, raised: Integers | None = None, halfway: Integers | None = None) -> float:
        """The value with some variables at their upper bounds, and others in the middle."""
        point: Floats = self._point[0]
        point[:] = self._problem.lower
        if raised is not None:
            point[raised] = self._problem.upper[raised]
        if halfway is not None:
            point[halfway] = self._middle[halfway]
        return float(self._value[0]) if self._evaluate(self._point, self._value) else math.inf

    def noise(self, *values: float) -> float:
        """How large a sum of these values may be by rounding alone."""
        return gamma(math.sqrt(self._problem.dim) + 2) * sum(map(abs, values))
