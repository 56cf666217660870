"""CC-RDG3 and CBCC-RDG3: cooperative coevolution with CMA-ES (Sun, Li, Ernst and Omidvar, 2019).

Each group of variables has a CMA-ES of its own. Its samples are evaluated inside the context: one
whole point, which holds the best values that each group has found.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import Algorithm, check_square_memory, parameter
from malsbench.algorithms.operators.cma import Cma, Rates, default_offspring, default_rates
from malsbench.algorithms.operators.population import start_point
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.algorithms.rivals.gain import relative_gain
from malsbench.algorithms.rivals.rdg3 import group_variables
from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.streams import Stream, new_stream
from malsbench.problem.counting import Problem, evaluate_one


@dataclass(frozen=True)
class CcRdg3(Algorithm):
    """CC-RDG3: groups the variables by their interactions, and gives each group a CMA-ES."""

    contribution: bool = parameter(False, "CBCC-RDG3: the group that gains most gets the turns")
    group_size: int = parameter(50, "a group stops growing once it has so many variables", 2)
    separable_size: int = parameter(100, "separable variables are searched so many at a time", 1)
    sigma_share: float = parameter(0.3, "the first step size, as a share of the domain", 1e-12, 10)
    turn_evals: int = parameter(1000, "evaluations in a turn of CBCC", 1)

    def check_dim(self, dim: int) -> None:
        check_square_memory(dim)

    def evaluation_cost(self, dim: int) -> float:
        return 4 * super().evaluation_cost(dim)

    def search(self, problem: Problem, rng: np.random.Generator) -> Iterator[None]:
        """Group the variables, and then give each group's CMA-ES its turns."""
        stream, point = new_stream(rng), start_point(problem)
        groups, separable = group_variables(problem, self.group_size)
        cuts = range(0, len(separable), self.separable_size)
        members = [*(separable[cut : cut + self.separable_size] for cut in cuts), *groups]
        context = _Context(point, evaluate_one(problem, point))
        solvers = [_Solver(problem, own, point, self.sigma_share) for own in members]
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


@dataclass
class _Context:
    point: Floats
    value: float


class _Solver:
    """One group's CMA-ES, which is never restarted."""

    def __init__(
        self, whole: Problem, members: Integers, start: Floats, sigma_share: float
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
