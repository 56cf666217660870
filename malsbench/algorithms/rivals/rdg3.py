"""RDG3: recursive differential grouping that cuts overlapping groups apart (Sun et al., 2019)."""

import math
from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned_copy
from malsbench.problem.counting import Problem, evaluate_one

_UNIT_ROUNDOFF = 2.0**-53


class Grouping(NamedTuple):
    """The variables as RDG3 has sorted them."""

    groups: list[Integers]  # of variables that interact
    separable: Integers


def group_variables(problem: Problem, enough: int) -> Grouping:
    """Sort the variables into groups. A group stops growing once it has `enough` members."""
    corner_value = evaluate_one(problem, aligned_copy(problem.lower))
    groups, separable, waiting = list[Integers](), [], np.arange(problem.dim)
    while len(waiting):
        members, waiting = waiting[:1], waiting[1:]
        while len(waiting) and len(members) < enough and not problem.finished:
            partners = _partners(problem, corner_value, members, waiting)
            if not partners:
                break
            members, waiting = np.union1d(members, partners), np.setdiff1d(waiting, partners)
        if len(members) > 1:
            groups.append(members)
        else:
            separable.append(members[0])
    return Grouping(groups, np.array(separable, int))


def _partners(
    problem: Problem, corner_value: float, members: Integers, others: Integers
) -> list[int]:
    """Those of `others` that interact with the members, found by halving."""
    if not _interact(problem, corner_value, members, others):
        return []
    if len(others) == 1:
        return [int(others[0])]
    halves = others[: len(others) // 2], others[len(others) // 2 :]
    return [i for half in halves for i in _partners(problem, corner_value, members, half)]


def _interact(problem: Problem, corner_value: float, first: Integers, second: Integers) -> bool:
    """Whether moving the second set changes what moving the first gains, beyond rounding."""
    first_moved: Floats = problem.lower.copy()
    first_moved[first] = problem.upper[first]
    second_moved, both_moved = problem.lower.copy(), first_moved.copy()
    second_moved[second] = both_moved[second] = (problem.lower[second] + problem.upper[second]) / 2
    values = [
        corner_value,
        *(evaluate_one(problem, x) for x in (first_moved, second_moved, both_moved)),
    ]
    roundings = (math.sqrt(problem.dim) + 2) * _UNIT_ROUNDOFF
    noise = roundings / (1 - roundings) * sum(map(abs, values))
    return abs((values[0] - values[1]) - (values[2] - values[3])) > noise
