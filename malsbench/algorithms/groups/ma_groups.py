"""MA-Groups. It is ours: where the paper draws its subgroups at random, this learns them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.groups.contest import Contest
from malsbench.algorithms.groups.lookout import Lookout
from malsbench.algorithms.groups.opening import open_search, open_small_search
from malsbench.algorithms.groups.precision import measure_precision
from malsbench.algorithms.groups.progress import Progress
from malsbench.algorithms.groups.structure import Structure
from malsbench.algorithms.groups.team import Rules, Team
from malsbench.algorithms.operators.population import random_population
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import Problem
from malsbench.problem.groups import Groups

_BETWEEN_REPORTS = 10  # the least evaluations for each variable between two calls of a callback
_SMALL_BUDGET = 500  # evaluations for each variable. Fewer are too few for a contest.


@dataclass(frozen=True)
class MaGroups(Algorithm):
    """MA-Groups (ours, not the paper's): learns which variables interact, and searches by group."""

    notes_groups = True

    population: int = parameter(32, "members of DE", 4, MAX_MEMBERS)
    de_ratio: float = parameter(
        1.0, "DE's evaluations for each of a local search beside it", 0, 100
    )
    largest_block: int = parameter(300, "most variables that CMA-ES searches; 0 switches it off")
    restarts: bool = parameter(True, "restart CMA-ES on a block, to find a better basin")
    polish: bool = parameter(True, "other local searches take over where CMA-ES has stalled")
    windows: bool = parameter(True, "L-BFGS on windows along a chain of neighbours")
    scan: bool = parameter(True, "try each variable along its whole range, once all else stalls")
    hops: bool = parameter(True, "disturb the best point and descend again, to find another basin")
    wide: bool = parameter(True, "CMA-ES and DE from wide starts, where descent does not pay")
    relearn: bool = parameter(True, "look for light groups again, once the heavy ones are solved")
    patience: int = parameter(5, "a search waits at most for so many turns of every other", 1)

    def evaluation_cost(self, dim: int) -> float:
        return 2 * super().evaluation_cost(dim)

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[Groups | None]:
        reported = 0
        for found in self._steps(problem, rng):
            is_due = problem.tally.evaluations - reported >= _BETWEEN_REPORTS * problem.dim
            if is_due or found is not None:
                reported = int(problem.tally.evaluations)
                yield found
        yield None

    def _steps(self, problem: Problem, rng: np.random.Generator) -> Iterator[Groups | None]:
        """The whole search, in small steps. After each look it yields the groups that it found."""
        stream = new_stream(rng)
        is_wide = self.wide and problem.dim <= self.largest_block
        is_small = problem.max_evals < _SMALL_BUDGET * problem.dim
        if is_wide and is_small and not problem.tally.evaluations:
            yield from open_small_search(problem, stream, rng)
        else:
            yield from open_search(problem, stream, rng)
        random_population(problem, stream, self.population)  # in case the start was on a plateau
        yield None
        precision = measure_precision(problem, rng)
        yield None
        rules = Rules(*(getattr(self, name) for name in Rules._fields))
        progress, structure = Progress(problem), Structure()
        team = Team(rules, problem, stream, rng, precision, progress)
        contest = Contest(problem, stream, rng, progress)
        lookout = Lookout(problem, stream, rng, precision, self.relearn)
        while not problem.finished:
            if lookout.is_due():
                structure = yield from lookout.look()
                yield structure.groups()
                yield from team.arrange(structure)
            elif is_wide and not is_small and contest.is_due(structure):
                yield from contest.hold(team.do_hops_suit)
                team.retry_hops()
            else:
                progress.note()
                yield from team.take_turn()
