"""MTS-LS1 (Fig. 3)."""

from dataclasses import dataclass
from typing import NamedTuple

from malsbench.algorithms.chains import Chain
from malsbench.algorithms.local.mts import MtsChains, next_step, record_outcome
from malsbench.numerics.arrays import Floats, Record, clip
from malsbench.numerics.compiler import kernel
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate


class MtsLs1Chain(NamedTuple):
    """The state of MTS-LS1 between two stretches."""

    sweep: Record

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        return _advance(self.sweep, problem, point, value, evals)


@dataclass(frozen=True)
class MaMtsLs1(MtsChains):
    """MA-MTSLS1-Chains: steps along one variable at a time."""

    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        return MtsLs1Chain(self.new_sweep(problem, spacing))


@kernel
def _advance(
    sweep: Record, problem: CountedProblem, point: Floats, value: float, evals: int
) -> float:
    """Step along one variable at a time, and keep what improves. Returns the best value."""
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        i = sweep.position
        original = point[i]
        point[i] = clip(original + next_step(sweep), problem.lower[i], problem.upper[i])
        trial_value = evaluate(problem, point)
        record_outcome(sweep, trial_value, value, len(point))
        if trial_value < value:
            value = trial_value
        else:
            point[i] = original
    return value
