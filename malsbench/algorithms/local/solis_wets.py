"""Solis and Wets' randomised hill climber (Fig. 2), on all variables or on subsets (Fig. 5)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.base import parameter
from malsbench.algorithms.chains import Chain, GeneticChains, first_step
from malsbench.numerics.arrays import (
    Floats,
    Record,
    add_scaled,
    aligned,
    clip,
    copy,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, below, fill_normal
from malsbench.problem.counting import CountedProblem, evaluate

_NEGLIGIBLE = 1e-290  # a bias that decayed into the denormals would slow every step
_LARGEST_STEP = 1e300
_STATE = record_type(
    step_size=np.float64,  # ρ
    successes=np.int64,
    failures=np.int64,
    mirror_due=np.bool_,
    subset_start=np.int64,
    subset_left=np.int64,  # until the next subset is drawn
)


class Subsets(NamedTuple):
    size: int  # the variables that a step disturbs
    period: int  # they stay the same for so many steps
    counts_mirrors: bool = False  # a mirror is a step of its own, so the period is in evaluations


class SolisWetsChain(NamedTuple):
    """The state of Solis and Wets's search between two stretches."""

    state: Record
    bias: Floats
    move: Floats  # bias + dif
    trial: Floats
    deviates: Floats  # one for each variable of the subset
    subsets: Subsets
    bias_decay: float
    max_successes: int
    max_failures: int

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        return _advance(self, problem, stream, point, value, evals)


@dataclass(frozen=True)
class MaSolisWets(GeneticChains):
    """MA-SW-Chains: Solis-Wets steps on all variables at once."""

    max_first_step: float = parameter(0.2, "cap on a new chain's step size (ρ)", 1e-300, 1e300)
    max_successes: int = parameter(4, "the step doubles after more successes in a row")
    max_failures: int = parameter(2, "the step halves after more failures in a row")
    bias_decay: float = parameter(0.5, "a failure multiplies the bias by this", 0, 1)

    def subsets(self, dim: int) -> Subsets:
        return Subsets(dim, 2**62)

    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        """A chain with no bias, whose first step follows from the spacing of the population."""
        dim = problem.dim
        subsets = self.subsets(dim)
        bias = aligned(dim)
        bias.fill(0.0)
        return SolisWetsChain(
            state=record(_STATE, step_size=first_step(spacing, dim, self.max_first_step)),
            bias=bias,
            move=aligned(dim),
            trial=aligned(dim),
            deviates=aligned(subsets.size),
            subsets=subsets,
            bias_decay=self.bias_decay,
            max_successes=self.max_successes,
            max_failures=self.max_failures,
        )


@kernel
def _advance(
    chain: SolisWetsChain,
    problem: CountedProblem,
    stream: Stream,
    point: Floats,
    value: float,
    evals: int,
) -> float:
    """Try random moves, and the mirror image of each that fails. Returns the best value."""
    state, move, trial = chain.state, chain.move, chain.trial
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        mirrored = state.mirror_due
        if not mirrored:
            _draw_move(chain, stream)
        sign = -1.0 if mirrored else 1.0
        for i in range(len(point)):
            trial[i] = clip(point[i] + sign * move[i], problem.lower[i], problem.upper[i])
        trial_value = evaluate(problem, trial)
        state.subset_left -= not mirrored or chain.subsets.counts_mirrors
        improved = trial_value < value
        if improved:
            value = trial_value
            copy(trial, point)
            _update_bias(chain.bias, 1.0 if mirrored else 0.2, move, 0.4 * sign)
        elif mirrored:
            _update_bias(chain.bias, chain.bias_decay, move, 0.0)
        state.mirror_due = not (improved or mirrored)
        if not state.mirror_due:
            _adapt_step(chain, improved)
    return value


@inline
def _draw_move(chain: SolisWetsChain, stream: Stream) -> None:
    """The bias, plus a normal deviate on a run of variables that may wrap round the end."""
    state, move, deviates = chain.state, chain.move, chain.deviates
    if state.subset_left <= 0:
        state.subset_start = below(stream, len(move))
        state.subset_left += chain.subsets.period
    fill_normal(stream, deviates)
    copy(chain.bias, move)
    tail = move[state.subset_start : state.subset_start + len(deviates)]
    add_scaled(tail, state.step_size, deviates[: len(tail)])
    add_scaled(move, state.step_size, deviates[len(tail) :])


@inline
def _update_bias(bias: Floats, kept: float, move: Floats, learned: float) -> None:
    for i in range(len(bias)):
        updated = kept * bias[i] + learned * move[i]
        bias[i] = updated if abs(updated) > _NEGLIGIBLE else 0.0


@inline
def _adapt_step(chain: SolisWetsChain, improved: bool) -> None:
    state = chain.state
    state.successes = state.successes + 1 if improved else 0
    state.failures = 0 if improved else state.failures + 1
    if state.successes > chain.max_successes:
        state.step_size, state.successes = min(2.0 * state.step_size, _LARGEST_STEP), 0
    elif state.failures > chain.max_failures:
        state.step_size, state.failures = max(state.step_size / 2.0, _NEGLIGIBLE), 0
