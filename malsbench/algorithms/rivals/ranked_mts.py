"""MTS-LS1 as SHADE-ILS has it: one variable at a time, first those that gained most."""

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, clip
from malsbench.numerics.compiler import inline, kernel
from malsbench.problem.counting import CountedProblem, evaluate

_FIRST_STEP = 0.2  # as a share of the domain
_SMALLEST_STEP = 1e-15  # after a search, a smaller step starts again


def first_steps(problem: CountedProblem) -> Floats:
    return _FIRST_STEP * (problem.upper - problem.lower)


def ranked_mts(
    problem: CountedProblem,
    rng: np.random.Generator,
    point: Floats,
    value: float,
    steps: Floats,
    evals: int,
) -> float:
    """Improve the point in place, and return its value. The steps are changed in place too."""
    end, gains = problem.tally.evaluations + evals, np.zeros(problem.dim)
    value = _try_each(problem, point, value, steps, gains, rng.permutation(problem.dim))
    value = _follow_ranks(
        problem, point, value, steps, gains, gains.argsort(kind="stable")[::-1].copy(), end
    )
    steps[:] = np.where(steps < _SMALLEST_STEP, first_steps(problem), steps)
    return value


@kernel
def _try_each(
    problem: CountedProblem,
    point: Floats,
    value: float,
    steps: Floats,
    gains: Floats,
    order: Integers,
) -> float:
    for i in order:
        value = _try(problem, point, value, steps, gains, i)
    return value


@kernel
def _follow_ranks(
    problem: CountedProblem,
    point: Floats,
    value: float,
    steps: Floats,
    gains: Floats,
    order: Integers,
    end: int,
) -> float:
    """Stay at a rank while its variable gains, and go on to the next after a failure."""
    rank = 0
    while problem.tally.evaluations < end and problem.tally.remaining:
        i, following = order[rank], (rank + 1) % len(order)
        value = _try(problem, point, value, steps, gains, i)
        if gains[i] == 0:
            rank = following
        elif gains[i] < gains[order[following]]:
            _sort_by_falling(gains, order)
    return value


@inline
def _try(
    problem: CountedProblem, point: Floats, value: float, steps: Floats, gains: Floats, i: int
) -> float:
    """A step down, and if that is worse, half a step up. A failure halves the step."""
    original, lower, upper = point[i], problem.lower[i], problem.upper[i]
    point[i] = clip(original - steps[i], lower, upper)
    trial_value = evaluate(problem, point)
    if trial_value > value:
        point[i] = clip(original + steps[i] / 2, lower, upper)
        trial_value = evaluate(problem, point)
    if trial_value < value:
        gains[i] = value - trial_value
        return trial_value
    point[i], gains[i], steps[i] = original, 0.0, steps[i] / 2
    return value


@inline
def _sort_by_falling(gains: Floats, order: Integers) -> None:
    """An insertion sort from the end, which is quick when only a few gains have fallen."""
    for start in range(len(order) - 2, -1, -1):
        item, place = order[start], start
        while place + 1 < len(order) and gains[order[place + 1]] > gains[item]:
            order[place] = order[place + 1]
            place += 1
        order[place] = item
