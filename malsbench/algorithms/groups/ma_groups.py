"""MA-Groups. It is ours: where the paper draws its subgroups at random, this learns them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.groups.structure import learn_structure
from malsbench.algorithms.groups.team import Rules, Team
from malsbench.algorithms.operators.population import random_population
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import Problem

_LEARNING_SHARE = 0.05  # of the budget, for each look at the structure
_MOST_LOOKS = 4
_LOOK_AGAIN = 1e-6  # once the value has fallen to this share of what it was


@dataclass(frozen=True)
class MaGroups(Algorithm):
    """MA-Groups (ours, not the paper's): learns which variables interact, and searches by group."""

    population: int = parameter(32, "members of DE", 4, MAX_MEMBERS)
    de_ratio: float = parameter(
        1.0, "DE's evaluations for each of a local search beside it", 0, 100
    )
    largest_block: int = parameter(300, "most variables that CMA-ES searches; 0 switches it off")
    restarts: bool = parameter(True, "restart CMA-ES on a block, to find a better basin")
    polish: bool = parameter(True, "other local searches take over where CMA-ES has stalled")
    windows: bool = parameter(True, "L-BFGS on windows along a chain of neighbours")
    scan: bool = parameter(True, "try each variable along its whole range, once all else stalls")
    relearn: bool = parameter(True, "look for light groups again, once the heavy ones are solved")
    patience: int = parameter(5, "a search waits at most for so many turns of every other", 1)

    def evaluation_cost(self, dim: int) -> float:
        return 2 * super().evaluation_cost(dim)

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[None]:
        stream = new_stream(rng)
        random_population(problem, stream, self.population)
        rules = Rules(*(getattr(self, name) for name in Rules._fields))
        team, allowance = (
            Team(rules, problem, stream, rng),
            int(_LEARNING_SHARE * problem.max_evals),
        )
        looks = 0 if allowance < 4 * problem.dim else _MOST_LOOKS if self.relearn else 1
        look_below = np.inf
        while not problem.finished:
            if looks and abs(problem.tally.best_score) < look_below:
                look_below = _LOOK_AGAIN * abs(problem.tally.best_score)
                structure = learn_structure(problem, stream, rng, allowance)
                looks = looks - 1 if structure.doubtful else 0
                team.arrange(structure)
            else:
                team.take_turn()
            yield
