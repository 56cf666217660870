"""Some of a problem's variables as a problem of their own, with the others at the best point."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from malsbench.numerics.arrays import Floats, Integers, aligned_copy
from malsbench.numerics.bundles import packed, unpacker
from malsbench.numerics.compiler import c_function
from malsbench.problem.counting import (
    OBJECTIVE_SIGNATURE,
    CountedProblem,
    Objective,
    evaluate,
    new_problem,
)


class _Embedding(NamedTuple):
    whole: CountedProblem
    indices: Integers
    point: Floats


_ONE = np.ones(1)
_unpack = unpacker(
    _Embedding(new_problem(Objective(0, _ONE, None), _ONE, _ONE, 1), np.arange(1), _ONE)
)


def _embedded(address: Any, dim: int, data: Any) -> float:
    x, (whole, indices, point) = carray(address, dim), _unpack(data)
    for k in range(dim):
        point[np.uint64(indices[k])] = x[k]
    return evaluate(whole, point)


@cache
def _compiled() -> Any:
    return c_function(_embedded, OBJECTIVE_SIGNATURE, "embedded")


class Subspace:
    """Every evaluation of `problem` is one of the whole problem, which counts it."""

    def __init__(self, whole: CountedProblem, indices: Integers) -> None:
        self.whole, self.indices = whole, np.array(indices, np.int64)
        self.problem, self._context = whole, aligned_copy(whole.best_point)
        if not np.array_equal(indices, np.arange(whole.dim)):
            embedding = _Embedding(whole, self.indices, self._context)
            objective = Objective(_compiled().address, packed(embedding), embedding)
            self.problem = new_problem(objective, whole.lower[indices], whole.upper[indices], 2**62)

    def enter(self) -> tuple[Floats, float]:
        """Take up the best point so far. Returns our part of it, and its value."""
        self._context[:] = self.whole.best_point
        return aligned_copy(self._context[self.indices]), float(self.whole.tally.best_score)

    def enter_at(self, point: Floats) -> None:
        """Hold the other variables at their values in this point."""
        self._context[:] = point
