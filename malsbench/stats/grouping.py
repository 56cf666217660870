"""How well the groups that were found match the true ones, by the pairs of variables in them."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from malsbench.problem.groups import Groups
from malsbench.sources.observations import given_true_groups, has_failed

COLUMNS = ["dim", "function", "algorithm", "runs", "evaluations", "groups", "rho1", "rho2", "rho3"]
Membership: TypeAlias = tuple[Hashable, ...]  # the groups that hold a variable
Place: TypeAlias = tuple[int, str, str]  # a dimension, a function and an algorithm


class Accuracy(NamedTuple):
    """Three shares of pairs, in percent. Each is NaN if it has no pairs."""

    rho1: float = math.nan  # of those that interact, found to
    rho2: float = math.nan  # of the others, found not to
    rho3: float = math.nan  # of all, judged rightly


def accuracy(found: Groups, true: Groups, variables: int) -> Accuracy:
    """Two variables interact if a group holds both. No table of all pairs is ever made."""
    kinds = Counter(zip(_memberships(found, variables), _memberships(true, variables), strict=True))
    of_found, of_true, of_both = (Counter[Membership]() for _ in range(3))
    for (in_found, in_true), count in kinds.items():
        of_found[in_found] += count
        of_true[in_true] += count
        of_both[tuple(product(in_found, in_true))] += count  # where two groups intersect
    claimed, real, hits, every = *map(_pairs, (of_found, of_true, of_both)), math.comb(variables, 2)
    rightly_apart = every - real - (claimed - hits)
    shares = (hits, real), (rightly_apart, every - real), (hits + rightly_apart, every)
    return Accuracy(*(100 * part / whole if whole else math.nan for part, whole in shares))


def _memberships(groups: Groups, variables: int) -> list[Membership]:
    held_by: list[list[int]] = [[] for _ in range(variables)]
    for number, group in enumerate(groups):
        for variable in group:
            held_by[variable].append(number)
    return list(map(tuple, held_by))


def _pairs(variables: Mapping[Membership, int]) -> int:
    """The pairs that share a group, from how many variables have each membership."""
    from scipy.sparse import csr_array  # only studies with groups pay for this import

    kinds = [membership for membership in variables if membership]
    if not kinds:
        return 0
    numbers: dict[Hashable, int] = {}
    columns = [numbers.setdefault(group, len(numbers)) for kind in kinds for group in kind]
    holds = csr_array((np.ones(len(columns), bool), columns, np.cumsum([0, *map(len, kinds)])))
    counts = np.array([variables[kind] for kind in kinds], np.int64)
    return int(counts @ ((holds @ holds.T) @ counts) - counts.sum()) // 2


@dataclass(frozen=True)
class GroupingScores:
    """The groups of each algorithm on each function, as medians over its runs."""

    table: pd.DataFrame  # as grouping.csv
    typical: dict[Place, Any]  # the Grouping of the run with the median ρ₃, where there is one
    failed: dict[Place, int]  # runs
    informed: list[str]  # the algorithms that were given the true groups


def score_groupings(runs: pd.DataFrame) -> GroupingScores:
    """The scores of runs that have the column `grouping`, in the order of those runs."""
    rows, typical, failed = [], {}, {}
    for place, own in runs.groupby(COLUMNS[:3], sort=False):
        noted = own["grouping"].dropna().tolist()
        scores = np.array([_scores_of(one) for one in noted]).reshape(-1, len(COLUMNS[4:]))
        rows.append([*place, len(noted), *pd.DataFrame(scores).median()])
        if noted and noted[0].true is not None:
            typical[place] = noted[scores[:, -1].argsort(kind="stable")[(len(noted) - 1) // 2]]
        if count := int(has_failed(own).sum()):
            failed[place] = count
    table = pd.DataFrame(rows, columns=COLUMNS)
    return GroupingScores(table, typical, failed, given_true_groups(runs))


def _scores_of(run: Any) -> list[float]:
    rhos = Accuracy() if run.true is None else accuracy(run.found, run.true, run.variables)
    return [run.evaluations, sum(len(group) > 1 for group in run.found), *rhos]
