"""Cooperative coevolution with CMA-ES (Sun, Li, Ernst and Omidvar, 2019).

Each group of variables has a CMA-ES of its own. Its samples are evaluated inside the context: one
whole point, which holds the best values that each group has found.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import Algorithm, check_square_memory, parameter
from malsbench.algorithms.operators.cma import Cma, Rates, default_offspring, default_rates
from malsbench.algorithms.operators.population import start_point
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.algorithms.rivals.gain import relative_gain
from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.streams import Stream, new_stream
from malsbench.problem.counting import CountedProblem, evaluate_one
from malsbench.problem.groups import Groups


@dataclass(frozen=True)
class Coevolution(Algorithm):
    """A grouping method, followed by the coevolution. Each subclass has one method."""

    notes_groups = True

    contribution: bool = parameter(False, "CBCC: the group that gains most gets the turns")
    separable_size: int = parameter(100, "separable variables are searched so many at a time", 1)
    sigma_share: float = parameter(0.3, "the first step size, as a share of the domain", 1e-12, 10)
    turn_evals: int = parameter(1000, "evaluations in a turn of CBCC", 1)

    def check_dim(self, dim: int) -> None:
        check_square_memory(dim)

    def evaluation_cost(self, dim: int) -> float:
        return 4 * super().evaluation_cost(dim)

    @abstractmethod
    def find_groups(self, problem: CountedProblem, rng: np.random.Generator) -> Groups:
        """The groups of two or more variables. They mean nothing if the budget ends meanwhile."""

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[Groups | None]:
        start = start_point(problem)
        groups = self.find_groups(problem, rng)
        if problem.finished:
            yield None
            return
        yield groups
        yield from self.coevolve(problem, rng, groups, start)

    def coevolve(
        self, problem: CountedProblem, rng: np.random.Generator, groups: Groups, start: Floats
    ) -> Iterator[None]:
        """Give each group's CMA-ES its turns, until the problem is finished."""
        stream, members = new_stream(rng), self._members(problem, groups)
        check_square_memory(max(map(len, members)))
        context = _Context(start, evaluate_one(problem, start))
        solvers = [_Solver(problem, own, start, self.sigma_share) for own in members]
        scores = np.zeros(len(solvers))  # of CBCC. In CC they stay equal, so all take turns.
        while not problem.finished:
            for number in np.flatnonzero(scores == scores.max()):
                before = context.value
                solvers[number].take_turn(
                    stream, context, self.turn_evals if self.contribution else 1
                )
                if self.contribution:
                    scores[number] = (scores[number] + relative_gain(before, context.value)) / 2
            yield

    def _members(self, problem: CountedProblem, groups: Groups) -> list[Integers]:
        """The variables of each CMA-ES. One that is in several groups goes to the first."""
        is_left, kept = problem.lower < problem.upper, []
        for group in (np.array(group, int) for group in groups if len(group) > 1):
            if len(own := group[is_left[group]]):
                kept.append(own)
                is_left[own] = False
        separable, size = np.flatnonzero(is_left), self.separable_size
        return [*(separable[cut : cut + size] for cut in range(0, len(separable), size)), *kept]


@dataclass
class _Context:
    point: Floats
    value: float


class _Solver:
    """One group's CMA-ES, which is never restarted."""

    def __init__(
        self, whole: CountedProblem, members: Integers, start: Floats, sigma_share: float
    ) -> None:
        self._space, self._offspring = Subspace(whole, members), default_offspring(len(members))
        deviations = sigma_share * (whole.upper - whole.lower)[members]
        rates = _authors_rates(len(members), self._offspring)
        self._cma = Cma(start[members], deviations, self._offspring, rates)
        self._best = np.empty(len(members))

    def take_turn(self, stream: Stream, context: _Context, evals: int) -> None:
        """Run whole generations. The best sample of the last enters the context if better."""
        self._space.enter_at(context.point)
        problem, earlier = self._space.problem, math.ceil(evals / self._offspring) - 1
        self._cma.advance(problem, stream, self._best, -math.inf, earlier * self._offspring)
        value = self._cma.advance(problem, stream, self._best, context.value, self._offspring)
        if value < context.value:
            context.point[self._space.indices], context.value = self._best, value


def _authors_rates(dim: int, offspring: int) -> Rates:
    """Where the authors' CMA-ES differs from Hansen's tutorial. It has none of our safeguards."""
    usual = default_rates(dim, offspring)
    mu_eff = usual.mu_eff
    c_mu = min(1 - usual.c_1, 2 * (mu_eff - 2 + 1 / mu_eff) / ((dim + 2) ** 2 + mu_eff))
    return usual._replace(
        c_mu=c_mu,
        stall_length=math.sqrt(dim * (2 + 4 / (dim + 1))) / usual.expected_norm,
        longest_step=math.inf,
        most_growth=math.inf,
        batch_generations=math.floor(1 / (10 * dim * (usual.c_1 + c_mu))) + 1,
    )
