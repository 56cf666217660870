"""A function of ours that kernels call directly, and that Python can call too."""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.batches import DOUBLE, PointRoom, compiled_calls
from malsbench.problem.counting import Objective, new_problem

_LARGEST = sys.float_info.max
_ENDLESS = 2**62  # evaluations


class CompiledFunction(ABC):
    """Call it on a point, or on a batch with a point in each row. Bounds are not enforced."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self.dim, self.lower, self.upper = len(lower), lower, upper
        self.lower.flags.writeable = self.upper.flags.writeable = False

    @abstractmethod
    def new_objective(self, remember: bool = True) -> Objective:
        """It has working space of its own, so it serves one thread at a time.

        To `remember` parts of earlier points changes its speed, and never a value.
        """

    @cached_property
    def _evaluate(self) -> Callable[[Floats], float]:
        everywhere = np.full(self.dim, _LARGEST)
        self._room = PointRoom(new_problem(self.new_objective(), -everywhere, everywhere, _ENDLESS))
        return partial(compiled_calls().evaluate_point, self._room.address)

    def __call__(self, x: ArrayLike) -> Any:
        """The value at a point, or an array with the value at each row."""
        points = np.asarray(x, DOUBLE)
        if points.ndim == 1 and (score := self._evaluate(points)) < _LARGEST:
            return score
        if points.ndim not in (1, 2) or points.shape[-1] != self.dim:
            raise InputError(
                f"Expected a point of {self.dim} numbers, or a batch of n × {self.dim}, "
                f"not shape {points.shape}."
            )
        if points.ndim == 2:
            return np.array([self(point) for point in points], float)
        if math.isnan(score):  # it is not finite, and was not evaluated
            return float(np.abs(points).max())
        return math.inf if score == _LARGEST else math.nan  # as `evaluate` scores these two
