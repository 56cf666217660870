"""What MTS-LS1 and MTS-LS2 share (Section 3.3): sweeps of D moves with one search range."""

from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import parameter
from malsbench.algorithms.chains import GeneticChains, first_step
from malsbench.numerics.arrays import Record, record, record_type
from malsbench.numerics.compiler import inline
from malsbench.problem.counting import CountedProblem

_SWEEP = record_type(
    search_range=np.float64,  # SR
    min_range=np.float64,
    reset_range=np.float64,
    position=np.int64,
    improved=np.bool_,
    second_try=np.bool_,
)


@dataclass(frozen=True)
class MtsChains(GeneticChains):
    max_first_step: float = parameter(0.4, "cap on a new chain's search range (SR)", 1e-300, 1e300)
    min_step: float = parameter(1e-15, "a search range below this is reset", 1e-300, 1e300)
    reset_share: float = parameter(0.4, "the range after a reset, as a share of the domain", 0, 1)

    def new_sweep(self, problem: CountedProblem, spacing: float) -> Record:
        mean_width = ((problem.upper - problem.lower) / problem.dim).sum()
        return record(
            _SWEEP,
            search_range=first_step(spacing, problem.dim, self.max_first_step),
            min_range=self.min_step,
            reset_range=self.reset_share * mean_width,
        )


@inline
def next_step(sweep: Record) -> float:
    """A move first tries −SR and, if that is worse, +SR / 2."""
    return 0.5 * sweep.search_range if sweep.second_try else -sweep.search_range


@inline
def record_outcome(sweep: Record, trial_value: float, value: float, dim: int) -> None:
    """Go on to the second try or the next move. A sweep that gains nothing halves the range."""
    sweep.improved |= trial_value < value
    sweep.second_try = trial_value > value and not sweep.second_try
    if sweep.second_try:
        return
    sweep.position += 1
    if sweep.position == dim:
        if not sweep.improved:
            halved = sweep.search_range / 2.0
            sweep.search_range = halved if halved >= sweep.min_range else sweep.reset_range
        sweep.position, sweep.improved = 0, False
