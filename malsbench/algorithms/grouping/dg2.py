"""DG2: differential grouping that tests every pair (Omidvar, Yang, Mei, Li and Yao, 2017)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from malsbench.algorithms.grouping.coevolution import Coevolution
from malsbench.algorithms.grouping.differences import gamma
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import CountedProblem, evaluate
from malsbench.problem.groups import Groups


@dataclass(frozen=True)
class CcDg2(Coevolution):
    """CC-DG2: the same coevolution after DG2, which spends D²/2 evaluations on all the pairs."""

    def find_groups(self, problem: CountedProblem, rng: np.random.Generator) -> Groups:
        dim, middle = problem.dim, (problem.lower + problem.upper) / 2
        singles, pairs = np.empty(dim), np.empty(min(math.comb(dim, 2), problem.tally.remaining))
        at_corner = _evaluate_all(problem, aligned_copy(problem.lower), middle, singles, pairs)
        if problem.finished:
            return []
        first, second = np.triu_indices(dim, 1)
        with np.errstate(all="ignore"):  # an infeasible point shows no interaction
            interacts = _interactions(dim, at_corner, singles[first], singles[second], pairs)
        links = coo_array((interacts[interacts], (first[interacts], second[interacts])), (dim, dim))
        count, labels = connected_components(links, directed=False)
        groups = (np.flatnonzero(labels == label).tolist() for label in range(count))
        return [group for group in groups if len(group) > 1]


@kernel
def _evaluate_all(
    problem: CountedProblem, point: Floats, middle: Floats, singles: Floats, pairs: Floats
) -> float:
    """The corner's value. It fills in those with each variable, and each pair, in the middle."""
    at_corner, count = evaluate(problem, point), 0
    for i in range(len(point)):
        point[i] = middle[i]
        singles[i] = evaluate(problem, point)
        for j in range(i + 1, len(point)):
            if problem.tally.remaining == 0:
                return at_corner
            point[j] = middle[j]
            pairs[count] = evaluate(problem, point)
            point[j], count = problem.lower[j], count + 1
        point[i] = problem.lower[i]
    return at_corner


def _interactions(dim: int, at_corner: float, one: Floats, other: Floats, both: Floats) -> Any:
    """Whether each pair interacts. Between two bounds on the rounding, the clear pairs decide."""
    change = np.abs((one - at_corner) - (both - other))
    corner, one, other, both = abs(at_corner), np.abs(one), np.abs(other), np.abs(both)
    low = gamma(2) * np.maximum(corner + both, one + other)
    high = gamma(math.sqrt(dim)) * np.maximum(np.maximum(corner, both), np.maximum(one, other))
    is_sure = (change >= high) & (change > 0)  # where all four values are 0, so is `high`
    is_apart = (change <= low) & ~is_sure
    apart, sure = is_apart.sum(), is_sure.sum()
    threshold = (apart * low + sure * high) / (apart + sure)
    return is_sure | (~is_apart & (change > threshold))
