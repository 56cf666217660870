"""IRRG's test: two sets interact if moving one changes the order of some samples of the other."""

import math
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.grouping.differences import gamma
from malsbench.numerics.arrays import Floats, Integers, aligned_copy, copy
from malsbench.numerics.compiler import inline, kernel
from malsbench.problem.counting import CountedProblem, evaluate


class _Ranking(NamedTuple):
    """Samples of some variables, the best first, with all others at the good point."""

    variables: Integers
    samples: Floats  # a row for each
    values: Floats


class Rankings:
    """The tests of one round. They move variables from a good point to one random point."""

    def __init__(
        self, problem: CountedProblem, rng: np.random.Generator, good: Floats, count: int
    ) -> None:
        self._problem, self._rng, self._good = problem, rng, good
        self._moved = rng.uniform(problem.lower, problem.upper)
        self._levels = np.linspace(problem.lower, problem.upper, count)
        self._point, self._rounding = aligned_copy(good), gamma(math.sqrt(problem.dim) + 1)

    def interact(self, variables: Integers, others: Integers) -> bool:
        return self._is_changed(self._ranking(variables), others)

    def partners(self, variables: Integers, groups: list[Integers]) -> set[int]:
        """The places of those groups that interact with the variables, found by halving."""
        ranking, members = self._ranking(variables), np.concatenate(groups)
        starts = np.cumsum([0, *map(len, groups)])

        def among(first: int, end: int) -> set[int]:
            if not self._is_changed(ranking, members[starts[first] : starts[end]]):
                return set()
            middle = (first + end) // 2
            return {first} if end == first + 1 else among(first, middle) | among(middle, end)

        return among(0, len(groups))

    def _ranking(self, variables: Integers) -> _Ranking:
        """Each variable takes evenly spaced values, in a random order of its own."""
        samples = np.ascontiguousarray(self._rng.permuted(self._levels[:, variables], axis=0))
        unsorted = _Ranking(variables, samples, np.empty(len(samples)))
        _evaluate_samples(self._problem, self._good, self._point, unsorted)
        order = unsorted.values.argsort(kind="stable")
        return _Ranking(variables, samples[order], unsorted.values[order])

    def _is_changed(self, ranking: _Ranking, others: Integers) -> bool:
        self._point[:] = self._good
        self._point[others] = self._moved[others]
        return _changes_places(self._problem, self._point, ranking, self._rounding)


@kernel
def _evaluate_samples(
    problem: CountedProblem, good: Floats, point: Floats, ranking: _Ranking
) -> None:
    copy(good, point)
    for row in range(len(ranking.values)):
        ranking.values[row] = _value_with(problem, point, ranking, row)


@kernel
def _changes_places(
    problem: CountedProblem, point: Floats, ranking: _Ranking, rounding: float
) -> bool:
    """Whether two neighbours of the ranking change places at this point. A tie is no change."""
    previous = _value_with(problem, point, ranking, 0)
    for row in range(1, len(ranking.values)):
        value = _value_with(problem, point, ranking, row)
        was_worse = _is_below(ranking.values[row - 1], ranking.values[row], rounding)
        if was_worse and _is_below(value, previous, rounding):
            return True
        previous = value
    return False


@inline
def _value_with(problem: CountedProblem, point: Floats, ranking: _Ranking, row: int) -> float:
    for k in range(len(ranking.variables)):
        point[ranking.variables[k]] = ranking.samples[row, k]
    return evaluate(problem, point)


@inline
def _is_below(first: float, second: float, rounding: float) -> bool:
    return second - first > rounding * (abs(first) + abs(second))
