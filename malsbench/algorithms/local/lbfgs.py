"""L-BFGS (Nocedal, 1980) on finite differences, one evaluation at a time, within bounds."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from malsbench.numerics.arrays import (
    Floats,
    Record,
    add_scaled,
    aligned,
    aligned_copy,
    clip,
    copy,
    dot,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate

MEMORY = 20  # slots for pairs of a step and the gradient's change; one is always being filled
_PROBE = 1e-9  # a finite difference, as a share of the domain
_FIRST_STEP = 1e-2  # as a share of the domain
_LINE_TRIES = 12
_KINK_PROBES = (1.0, -1.0, 10.0)
_LEAST_STEP = 1e-15  # of a gene's size: a shorter step would be lost to rounding
_NEARLY_LINEAR = 1.2  # a kink's rise may exceed a straight line's by this factor
_NOISE = 1e-12  # of the value: a smaller rise may be rounding
_STATE = record_type(
    base_value=np.float64,
    screened=np.int64,  # variables that have been tested for a kink
    kink_probe=np.int64,
    first_rise=np.float64,
    probed=np.int64,  # entries of the gradient that are known
    side=np.float64,  # of the finite differences, ±1
    pairs=np.int64,
    tries=np.int64,  # of the line search
    length=np.float64,  # of its next try
    best_length=np.float64,
    best_value=np.float64,
)


class LbfgsChain(NamedTuple):
    """The state of L-BFGS on finite differences, which can stop after any evaluation."""

    state: Record
    base: Floats  # the iterate. A probe beside it may be better, but is no new iterate.
    held: NDArray[np.bool_]
    gradient: Floats
    direction: Floats
    trial: Floats
    steps: Floats  # s, in a ring
    changes: Floats  # y
    shares: Floats  # α

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        return _advance(self, problem, point, value, evals)


def lbfgs_chain(point: Floats, value: float, hold_kinks: bool) -> LbfgsChain:
    dim = len(point)
    return LbfgsChain(
        state=record(_STATE, base_value=value, side=1.0, screened=0 if hold_kinks else dim),
        base=aligned_copy(point),
        held=np.zeros(dim, bool),
        gradient=np.zeros(dim),
        direction=aligned(dim),
        trial=aligned(dim),
        steps=np.zeros((MEMORY, dim)),
        changes=np.zeros((MEMORY, dim)),
        shares=np.empty(MEMORY),
    )


@kernel
def _advance(
    chain: LbfgsChain, problem: CountedProblem, point: Floats, value: float, evals: int
) -> float:
    """Measure slopes by differences, and search along the line that they give, in turn."""
    state, base, dim = chain.state, chain.base, len(point)
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        if state.probed == dim:
            value = _search_line(chain, problem, point, value)
            continue
        screening = state.screened < dim
        while not screening and state.probed < dim - 1 and chain.held[state.probed]:
            state.probed += 1
        i = state.screened if screening else state.probed
        original = base[i]
        base[i] = _beside(problem, i, original, _KINK_PROBES[state.kink_probe] * state.side)
        probe_value, distance = evaluate(problem, base), base[i] - original
        if probe_value < value:
            value = probe_value
            copy(base, point)
        base[i] = original
        if screening:
            _note_rise(chain, probe_value - state.base_value)
        else:
            _note_slope(chain, (probe_value - state.base_value) / distance)
            if state.probed == dim:
                _choose_direction(chain, problem)
    return value


@inline
def _beside(problem: CountedProblem, i: int, gene: float, probes: float) -> float:
    lower, upper = problem.lower[i], problem.upper[i]
    step = probes * max(_PROBE * (upper - lower), _LEAST_STEP * abs(gene))
    return clip(gene + (step if lower <= gene + step <= upper else -step), lower, upper)


@inline
def _note_rise(chain: LbfgsChain, rise: float) -> None:
    """Note one probe of a variable, and hold the variable still if it sits in a kink.

    A kink rises on both sides, and at most linearly. Its slope would swamp all the others.
    """
    state = chain.state
    if state.kink_probe == 0:
        state.first_rise = rise
    elif state.kink_probe == 2:
        chain.held[state.screened] = rise < _NEARLY_LINEAR * _KINK_PROBES[2] * state.first_rise
    above_noise = rise > _NOISE * abs(state.base_value)
    state.kink_probe = state.kink_probe + 1 if above_noise and state.kink_probe < 2 else 0
    state.screened += state.kink_probe == 0


@inline
def _note_slope(chain: LbfgsChain, slope: float) -> None:
    state, i = chain.state, chain.state.probed
    slope = slope if abs(slope) < 1e150 and not chain.held[i] else 0.0
    chain.changes[state.pairs % MEMORY, i] = slope - chain.gradient[i]
    chain.gradient[i] = slope
    state.probed += 1


@inline
def _choose_direction(chain: LbfgsChain, problem: CountedProblem) -> None:
    """The two-loop recursion, over the variables that no bound holds."""
    state, direction, steps, changes = chain.state, chain.direction, chain.steps, chain.changes
    newest = state.pairs % MEMORY
    if dot(steps[newest], changes[newest]) > 0.0:
        state.pairs += 1
    for i in range(len(direction)):
        bound = problem.lower[i] if chain.gradient[i] > 0.0 else problem.upper[i]
        direction[i] = -chain.gradient[i] if chain.base[i] != bound else 0.0
    oldest = max(0, state.pairs - MEMORY + 1)
    for pair in range(state.pairs - 1, oldest - 1, -1):
        s, y = steps[pair % MEMORY], changes[pair % MEMORY]
        chain.shares[pair % MEMORY] = share = dot(s, direction) / dot(s, y)
        add_scaled(direction, -share, y)
    if state.pairs:
        s, y = steps[(state.pairs - 1) % MEMORY], changes[(state.pairs - 1) % MEMORY]
        scale = dot(s, y) / dot(y, y)
    else:
        steepest = 1e-300
        for i in range(len(direction)):
            steepest = max(steepest, abs(direction[i]) / (problem.upper[i] - problem.lower[i]))
        scale = _FIRST_STEP / steepest
    for i in range(len(direction)):
        direction[i] *= scale
    for pair in range(oldest, state.pairs):
        s, y = steps[pair % MEMORY], changes[pair % MEMORY]
        add_scaled(direction, chain.shares[pair % MEMORY] - dot(y, direction) / dot(s, y), s)
    state.tries, state.length, state.best_length, state.best_value = 0, 1.0, 0.0, state.base_value


@inline
def _along(chain: LbfgsChain, problem: CountedProblem, length: float) -> None:
    for i in range(len(chain.base)):
        moved = chain.base[i] + length * chain.direction[i]
        chain.trial[i] = clip(moved, problem.lower[i], problem.upper[i])


@inline
def _search_line(chain: LbfgsChain, problem: CountedProblem, point: Floats, value: float) -> float:
    """A gradient costs D evaluations, so a few more to find the line's minimum are cheap."""
    state, length = chain.state, chain.state.length
    _along(chain, problem, length)
    trial_value = evaluate(problem, chain.trial)
    if trial_value < value:
        value = trial_value
        copy(chain.trial, point)
    improved = trial_value < state.best_value
    if improved:
        state.best_length, state.best_value = length, trial_value
    # The lowest point of the parabola that has the base's value and slope, and this value
    descent = -length * dot(chain.gradient, chain.direction)
    bend = trial_value - state.base_value + descent
    ratio = clip(0.5 * descent / bend if bend > 0.0 else math.inf, 0.1, 4.0)
    state.length *= ratio
    state.tries += 1
    settled = state.best_length > 0.0 and (not improved or abs(ratio - 1.0) < 0.02)
    if settled or state.tries == _LINE_TRIES:
        _take_step(chain, problem)
    return value


@inline
def _take_step(chain: LbfgsChain, problem: CountedProblem) -> None:
    state = chain.state
    if state.best_length > 0.0:
        _along(chain, problem, state.best_length)
    else:  # no descent: forget the curvature, and probe the other way
        copy(chain.base, chain.trial)
        state.pairs, state.side = 0, -state.side
    step = chain.steps[state.pairs % MEMORY]
    for i in range(len(step)):
        step[i] = chain.trial[i] - chain.base[i]
        chain.base[i] = chain.trial[i]
    state.base_value, state.probed = state.best_value, 0
