"""A search along one variable at a time, after MTS-LS1, with a signed step for each variable."""

from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Record, clip, record, record_type
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, uniform
from malsbench.problem.counting import CountedProblem, evaluate

_LONG_STEP = 0.2  # as a share of the domain
_FORWARD, _BACKWARD, _FORWARD_AGAIN = range(3)
_STATE = record_type(
    position=np.int64,
    attempt=np.int64,
    forward_tied=np.bool_,
    ties=np.int64,  # the count of moves that left the value as it was
)


class CoordinateChain(NamedTuple):
    """The state of a search that moves one variable at a time."""

    state: Record
    steps: Floats

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        return _advance(self, problem, stream, point, value, evals)


def coordinate_chain(problem: CountedProblem, spacing: float) -> CoordinateChain:
    steps = np.minimum(spacing / np.sqrt(problem.dim), _LONG_STEP * (problem.upper - problem.lower))
    return CoordinateChain(record(_STATE), steps)


@kernel
def _advance(
    chain: CoordinateChain,
    problem: CountedProblem,
    stream: Stream,
    point: Floats,
    value: float,
    evals: int,
) -> float:
    """Step along one variable at a time, each with its own length. Returns the best value."""
    state, steps = chain.state, chain.steps
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        i = state.position
        lower, upper, original = problem.lower[i], problem.upper[i], point[i]
        step = -steps[i] if state.attempt == _BACKWARD else steps[i]
        point[i] = clip(original + step, lower, upper)
        trial_value = evaluate(problem, point)
        tied = trial_value == value and point[i] != original
        state.ties += tied
        keep, factor = _judge(state, trial_value < value, tied)
        if keep:
            value = trial_value
        else:
            point[i] = original
        if state.attempt == _FORWARD:  # done with this variable
            steps[i] *= factor
            if abs(steps[i]) > upper - lower or point[i] + steps[i] == point[i]:
                steps[i] = _LONG_STEP * (upper - lower) * (1.0 + uniform(stream))
            state.position = i + 1 if i + 1 < len(point) else 0
    return value


@inline
def _judge(state: Record, better: bool, tied: bool) -> tuple[bool, float]:
    """Set the next attempt. Return whether to keep this one, and a factor for the step.

    Where one side ties and the other is worse, the point is at the edge of a plateau. It moves
    onto the plateau, away from the edge.
    """
    attempt, state.attempt = state.attempt, _FORWARD
    if better:
        return True, -1.0 if attempt == _BACKWARD else 1.5
    if attempt == _FORWARD:
        state.attempt, state.forward_tied = _BACKWARD, tied
        return False, 1.0
    if attempt == _FORWARD_AGAIN or not state.forward_tied:
        return tied, 0.5 if tied else -0.5
    if not tied:
        state.attempt = _FORWARD_AGAIN
    return False, 2.0
