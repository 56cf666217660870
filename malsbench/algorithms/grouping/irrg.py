"""IRRG: incremental recursive ranking grouping (Komarnicki, Przewozniczek, Kwasnicka, Walkowiak).

It uses only the order of values, so it also finds the groups of a sum under a root.
"""

from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import parameter
from malsbench.algorithms.grouping.coevolution import Coevolution
from malsbench.algorithms.grouping.rankings import Rankings
from malsbench.algorithms.operators.population import random_population
from malsbench.algorithms.rivals.ranked_mts import first_steps, ranked_mts
from malsbench.algorithms.rivals.shade import evolve, new_shade
from malsbench.numerics.arrays import Floats, Integers, aligned_copy
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups

_POPULATION = 100  # of SHADE


@dataclass(frozen=True)
class CcIrrg(Coevolution):
    """CC-IRRG: the same coevolution after IRRG, which compares the order of values."""

    shade_evals: int = parameter(5000, "evaluations of SHADE, before the first test", _POPULATION)
    mts_evals: int = parameter(15_000, "evaluations of MTS-LS1 after that")
    samples: int = parameter(10, "points in each test", 2, 1000)
    idle_rounds: int = parameter(15, "it ends after so many rounds with nothing new", 1)

    def find_groups(self, problem: CountedProblem, rng: np.random.Generator) -> Groups:
        known, good = _Knowledge(problem.dim, rng), self._good_point(problem, rng)
        while known.idle_rounds < self.idle_rounds and not problem.finished:
            rankings = Rankings(problem, rng, good, self.samples)
            known.merge(_joined(rankings, known.groups_to_test(rankings)))
            if not known.groups():  # the first round has found nothing
                break
        return [group.tolist() for group in known.groups()]

    def _good_point(self, problem: CountedProblem, rng: np.random.Generator) -> Floats:
        """Near a minimum, the heavy groups no longer hide the light ones."""
        stream = new_stream(rng)
        shade = new_shade(random_population(problem, stream, _POPULATION), cells=_POPULATION)
        evolve(shade, problem, stream, self.shade_evals - _POPULATION)
        point, value = aligned_copy(problem.best_point), float(problem.tally.best_score)
        ranked_mts(problem, rng, point, value, first_steps(problem), self.mts_evals)
        return point


class _Knowledge:
    """The groups that all rounds so far have found."""

    def __init__(self, dim: int, rng: np.random.Generator) -> None:
        self._labels, self._rng = np.arange(dim), rng  # variables of one group share a label
        self._suspects = 0  # the number of single variables, if a test has found them to interact
        self.idle_rounds = 0

    def groups(self) -> list[Integers]:
        """Those of two or more variables."""
        shared = np.flatnonzero(np.bincount(self._labels) > 1)
        return [np.flatnonzero(self._labels == label) for label in shared]

    def merge(self, found: list[Integers]) -> None:
        before = self._labels.copy()
        for group in (group for group in found if len(group) > 1):
            self._labels[np.isin(self._labels, self._labels[group])] = self._labels[group].min()
        self.idle_rounds = self.idle_rounds + 1 if (before == self._labels).all() else 0

    def groups_to_test(self, rankings: Rankings) -> list[Integers]:
        """The known groups in a random order, and then any single variables that are suspect."""
        rng, known = self._rng, self.groups()
        groups = [rng.permutation(known[i]) for i in rng.permutation(len(known))]
        singles = rng.permutation(np.flatnonzero(np.bincount(self._labels)[self._labels] == 1))
        if groups and len(singles) > 1 and len(singles) != self._suspects:
            first, second = np.split(singles, [len(singles) // 2])
            pairs = [(first, second), *((singles, group) for group in groups)]
            if not any(rankings.interact(a, b) or rankings.interact(b, a) for a, b in pairs):
                self._suspects = 0
                return groups
            self._suspects, self.idle_rounds = len(singles), 0
        return [*groups, *singles[:, None]]


def _joined(rankings: Rankings, waiting: list[Integers]) -> list[Integers]:
    """One round: join the groups that interact."""
    found, members, waiting = [], waiting[:1], waiting[1:]
    while waiting:
        if partners := rankings.partners(np.concatenate(members), waiting):
            members += [waiting[place] for place in sorted(partners)]
            waiting = [group for place, group in enumerate(waiting) if place not in partners]
        elif len(members[0]) > 1 and len(members[0]) >= min(map(len, waiting)):
            members[0] = members[0][len(members[0]) // 2 :]  # a large group can hide a weak link
        else:
            found.append(np.concatenate(members))
            members, waiting = waiting[:1], waiting[1:]
    return [*found, np.concatenate(members)]
