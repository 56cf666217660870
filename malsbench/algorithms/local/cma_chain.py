"""CMA-ES as the local search (Section 2.5)."""

from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, check_square_memory, parameter
from malsbench.algorithms.chains import Chain, GeneticChains, first_step
from malsbench.algorithms.operators.cma import Cma, default_offspring, sample_cost, state_bytes
from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import CountedProblem


@dataclass(frozen=True)
class MaCma(GeneticChains):
    """MA-CMA-Chains, the paper's predecessor: CMA-ES, at a cost of D² per evaluation."""

    offspring: int = parameter(0, "samples a generation (λ); below 2, 4 + 3 ln D", 0, MAX_MEMBERS)

    def _offspring(self, dim: int) -> int:
        return self.offspring if self.offspring >= 2 else default_offspring(dim)

    def check_dim(self, dim: int) -> None:
        check_square_memory(dim)

    def evaluation_cost(self, dim: int) -> float:
        return super().evaluation_cost(dim) + self.ls_share * sample_cost(dim)

    def chain_bytes(self, dim: int) -> int:
        return state_bytes(dim, self._offspring(dim))

    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        sigma = first_step(spacing, problem.dim, np.inf)
        deviations = np.minimum(sigma, (problem.upper - problem.lower) / 3)
        return Cma(point, deviations, self._offspring(problem.dim))
