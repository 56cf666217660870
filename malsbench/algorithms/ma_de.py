"""MA-DE-Chains. It is ours, not the paper's, whose conclusion asks for DE in place of the GA."""

from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, parameter
from malsbench.algorithms.chains import Chain, ChainAlgorithm, PopulationMethod
from malsbench.algorithms.jde import SelfAdaptingDE
from malsbench.algorithms.local.lbfgs import MEMORY
from malsbench.algorithms.local.portfolio import COORDINATE, LBFGS, Portfolio
from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import CountedProblem


@dataclass(frozen=True)
class MaDe(ChainAlgorithm):
    """MA-DE-Chains (ours, not the paper's): jDE, with coordinate search and L-BFGS."""

    population: int = parameter(32, "members", 4, MAX_MEMBERS)
    stretch: int = parameter(0, "evaluations in one application of local search; 0 means 40 D")
    ls_share: float = parameter(0.5, "local search's share of the evaluations", 1e-6, 1)
    renewal_rate: float = parameter(0.1, "chance that a trial draws a new F, or a new CR", 0, 1)
    coordinate: bool = parameter(True, "use the coordinate search")
    lbfgs: bool = parameter(True, "use L-BFGS")
    hold_kinks: bool = parameter(True, "L-BFGS leaves alone the variables that sit in a kink")
    patience: int = parameter(10, "most turns that the weaker search waits; 1 alternates", 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.coordinate or self.lbfgs):
            raise InputError("ma-de needs coordinate or lbfgs. For DE alone, set ls_share=1e-6.")

    def stretch_evals(self, dim: int) -> int:
        return self.stretch or 40 * dim

    def chain_bytes(self, dim: int) -> int:
        return 8 * dim * (2 * MEMORY + 6)

    def population_method(self, problem: CountedProblem) -> PopulationMethod:
        weights, crossover_rates = np.full((2, self.population), 0.5)
        return SelfAdaptingDE(weights, crossover_rates, self.renewal_rate, np.empty(problem.dim))

    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        searches = []
        if self.coordinate:
            searches.append(COORDINATE)
        if self.lbfgs:
            searches.append(LBFGS)
        turn_evals = (self.stretch_evals(problem.dim) + 1) // 2
        return Portfolio(searches, spacing, turn_evals, self.patience, self.hold_kinks)
