"""MA-Groups. It is ours: where the paper draws its subgroups at random, this learns them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.groups.contest import Contest
from malsbench.algorithms.groups.gains import GainLog
from malsbench.algorithms.groups.lineup import Switches, lineup_for
from malsbench.algorithms.groups.lookout import Lookout
from malsbench.algorithms.groups.opening import open_search
from malsbench.algorithms.groups.precision import measure_precision
from malsbench.algorithms.groups.room import room_for
from malsbench.algorithms.groups.structure import Structure
from malsbench.algorithms.groups.team import Rules, Team
from malsbench.algorithms.operators.population import random_population
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups

_BETWEEN_REPORTS = 10  # the least evaluations for each variable between two calls of a callback


@dataclass(frozen=True)
class MaGroups(Algorithm):
    """MA-Groups (ours, not the paper's): learns which variables interact, and searches by group."""

    notes_groups = True

    population: int = parameter(32, "members of DE", 4, MAX_MEMBERS)
    de_ratio: float = parameter(
        1.0, "DE's evaluations for each of a local search beside it", 0, 100
    )
    largest_block: int = parameter(
        300, "most variables that CMA-ES searches; with more in all, as with 0, `wide` is off too"
    )
    restarts: bool = parameter(True, "restart CMA-ES on a block, to find a better basin")
    polish: bool = parameter(
        True, "where CMA-ES has stalled, coordinate search takes over, and in a sum also BFGS"
    )
    windows: bool = parameter(True, "L-BFGS on windows along a chain of neighbours")
    scan: bool = parameter(True, "try each variable along its whole range, once all else stalls")
    hops: bool = parameter(True, "disturb the best point and descend again, to find another basin")
    wide: bool = parameter(
        True, "the contest of descent with DE and CMA-ES, and the opening for small budgets"
    )
    relearn: bool = parameter(True, "look for light groups again, once the heavy ones are solved")
    patience: int = parameter(5, "a search waits at most for so many turns of every other", 1)

    def evaluation_cost(self, dim: int) -> float:
        return 2 * super().evaluation_cost(dim)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[Groups | None]:
        reported = 0
        for found in self._steps(problem, rng):
            is_due = problem.tally.evaluations - reported >= _BETWEEN_REPORTS * problem.dim
            if is_due or found is not None:
                reported = int(problem.tally.evaluations)
                yield found
        yield None

    def _steps(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[Groups | None]:
        """The whole search, in small steps. After each look it yields the groups that it found."""
        stream = new_stream(rng)
        room = room_for(problem.dim, problem.max_evals, self.largest_block, self.wide)
        yield from open_search(room, problem, stream, rng)
        random_population(problem, stream, self.population)  # in case the start was on a plateau
        yield None
        precision = measure_precision(problem, rng)
        yield None
        rules = Rules(self.population, self.de_ratio, self.patience)
        switches = Switches(self.restarts, self.polish, self.windows, self.scan, self.hops)
        progress, structure = GainLog(problem), Structure()
        team = Team(rules, problem, stream, rng, precision, progress)
        contest = Contest(room, problem, stream, rng, progress)
        lookout = Lookout(room, problem, stream, rng, precision, self.relearn)
        while not problem.finished:
            if lookout.is_due():
                structure = yield from lookout.look()
                yield structure.groups()
                team.arrange(lineup_for(structure, room, switches), structure.links)
                yield None
            elif contest.is_due(structure):
                yield from contest.hold(team.hopping.suits)
                team.hopping.retry()  # hops may suit the part of the domain that it has reached
            else:
                progress.note()
                if not team.searches:  # no look has been made yet
                    team.arrange(lineup_for(Structure(is_sum=False), room, switches), {})
                    yield None
                yield from team.take_turn()
