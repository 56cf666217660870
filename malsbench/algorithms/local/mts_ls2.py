"""MTS-LS2 (Fig. 4)."""

from dataclasses import dataclass
from typing import NamedTuple

from malsbench.algorithms.base import parameter
from malsbench.algorithms.chains import Chain
from malsbench.algorithms.local.mts import MtsChains, next_step, record_outcome
from malsbench.numerics.arrays import Floats, Record, aligned, clip, copy
from malsbench.numerics.compiler import kernel
from malsbench.numerics.streams import WORD_SCALE, Stream, Words, fill_words, word_buffer
from malsbench.problem.counting import CountedProblem, evaluate


class MtsLs2Chain(NamedTuple):
    """The state of MTS-LS2 between two stretches."""

    sweep: Record
    words: Words  # a small one picks its variable for this move, and its sign is the direction
    threshold: float
    trial: Floats

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        return _advance(self, problem, stream, point, value, evals)


@dataclass(frozen=True)
class MaMtsLs2(MtsChains):
    """MA-MTSLS2-Chains: steps of random sign on a random quarter of the variables."""

    subset_share: float = parameter(0.25, "chance that a move changes a given variable", 0, 1)

    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        threshold = self.subset_share / 2 / WORD_SCALE
        sweep = self.new_sweep(problem, spacing)
        return MtsLs2Chain(sweep, word_buffer(problem.dim), threshold, aligned(problem.dim))


@kernel
def _advance(
    chain: MtsLs2Chain,
    problem: CountedProblem,
    stream: Stream,
    point: Floats,
    value: float,
    evals: int,
) -> float:
    """Step along a random set of variables, and keep what improves. Returns the best value."""
    sweep, words, trial = chain.sweep, chain.words, chain.trial
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        if not sweep.second_try:
            fill_words(stream, words)
        step = next_step(sweep)
        for i in range(len(point)):
            draw = float(words[i])
            move = (step if draw >= 0 else -step) if abs(draw) < chain.threshold else 0.0
            trial[i] = clip(point[i] + move, problem.lower[i], problem.upper[i])
        trial_value = evaluate(problem, trial)
        record_outcome(sweep, trial_value, value, len(point))
        if trial_value < value:
            value = trial_value
            copy(trial, point)
    return value
