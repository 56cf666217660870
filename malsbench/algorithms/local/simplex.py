"""Nelder and Mead's simplex (Section 3.2), one evaluation at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.base import check_square_memory, parameter
from malsbench.algorithms.chains import Chain, GeneticChains
from malsbench.numerics.arrays import (
    Floats,
    Integers,
    Record,
    add_scaled,
    aligned,
    aligned_copy,
    clip,
    copy,
    insert_sorted,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate

# What the next evaluation is for
_BUILD, _REFLECT, _EXPAND, _CONTRACT_OUTSIDE, _CONTRACT_INSIDE, _SHRINK = range(6)
_STATE = record_type(
    phase=np.int64,
    ready=np.int64,  # vertices in place, while building or shrinking
    anchor=np.int64,  # the vertex that the others are built from or shrink towards
    reflected_value=np.float64,
    updates=np.int64,  # of the running sum, since it was last added up
)


class SimplexChain(NamedTuple):
    """The state of Nelder and Mead's simplex between two stretches."""

    state: Record
    vertices: Floats
    values: Floats
    order: Integers  # best first
    total: Floats  # the sum of the vertices, so that a step costs O(D)
    reflected: Floats
    trial: Floats
    edge_share: float
    reflection: float
    expansion: float
    contraction: float
    shrink: float

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        return _advance(self, problem, point, value, evals)


@dataclass(frozen=True)
class MaSimplex(GeneticChains):
    """MA-Simplex-Chains: Nelder and Mead's simplex of D + 1 points."""

    edge_share: float = parameter(0.1, "the first edges, as a share of the domain (λ)", 1e-15, 0.5)
    reflection: float = parameter(1.0, "reflection coefficient", 0, 10)
    expansion: float = parameter(2.0, "expansion coefficient", 1, 10)
    contraction: float = parameter(0.5, "contraction coefficient", 0, 1)
    shrink: float = parameter(0.5, "shrink coefficient", 0, 1)

    def check_dim(self, dim: int) -> None:
        check_square_memory(dim)

    def chain_bytes(self, dim: int) -> int:
        return 8 * dim * (dim + 6)

    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        """A simplex that has only the point so far. Its first evaluations build the rest."""
        dim = problem.dim
        vertices, values = aligned(dim + 1, dim), np.empty(dim + 1)
        vertices[0], values[0] = point, value
        return SimplexChain(
            state=record(_STATE, phase=_BUILD, ready=1),
            vertices=vertices,
            values=values,
            order=np.arange(dim + 1, dtype=np.int32),
            total=aligned_copy(point),
            reflected=aligned(dim),
            trial=aligned(dim),
            edge_share=self.edge_share,
            reflection=self.reflection,
            expansion=self.expansion,
            contraction=self.contraction,
            shrink=self.shrink,
        )


@kernel
def _advance(
    chain: SimplexChain, problem: CountedProblem, point: Floats, value: float, evals: int
) -> float:
    """Make Nelder and Mead's moves, one evaluation at a time. Returns the best value."""
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        placing = chain.state.phase == _BUILD or chain.state.phase == _SHRINK
        if placing:
            vertex = chain.order[chain.state.ready]
            trial = chain.vertices[vertex]
            _place(chain, problem, trial)
        else:
            trial = chain.reflected if chain.state.phase == _REFLECT else chain.trial
            _move_worst(chain, problem, trial)
        trial_value = evaluate(problem, trial)
        if trial_value < value:
            value = trial_value
            copy(trial, point)
        if placing:
            _admit(chain, trial_value)
        else:
            _decide(chain, trial_value)
    return value


@inline
def _place(chain: SimplexChain, problem: CountedProblem, vertex: Floats) -> None:
    """Set the next vertex of a simplex that is being built or shrunk."""
    anchor = chain.vertices[chain.state.anchor]
    if chain.state.phase == _SHRINK:
        for i in range(len(vertex)):
            shrunk = anchor[i] + chain.shrink * (vertex[i] - anchor[i])
            vertex[i] = clip(shrunk, problem.lower[i], problem.upper[i])
        return
    copy(anchor, vertex)
    i = chain.state.ready - 1
    lower, upper = problem.lower[i], problem.upper[i]
    edge = chain.edge_share * (upper - lower)
    # Clipping at the upper bound could leave the simplex flat, so there the edge points down.
    vertex[i] = clip(anchor[i] + (edge if anchor[i] + edge <= upper else -edge), lower, upper)


@inline
def _admit(chain: SimplexChain, value: float) -> None:
    state = chain.state
    vertex = chain.order[state.ready]
    chain.values[vertex] = value
    add_scaled(chain.total, 1.0, chain.vertices[vertex])
    insert_sorted(chain.order, state.ready, vertex, chain.values)
    state.ready += 1
    if state.ready == len(chain.order):
        state.phase, state.updates = _REFLECT, 0


@inline
def _move_worst(chain: SimplexChain, problem: CountedProblem, trial: Floats) -> None:
    """A point on the line from the worst vertex through the centroid of the others."""
    phase, reach = chain.state.phase, chain.reflection
    if phase == _EXPAND:
        reach *= chain.expansion
    elif phase == _CONTRACT_OUTSIDE:
        reach *= chain.contraction
    elif phase == _CONTRACT_INSIDE:
        reach = -chain.contraction
    worst, share = chain.vertices[chain.order[-1]], 1.0 / len(trial)
    for i in range(len(trial)):
        centroid = (chain.total[i] - worst[i]) * share
        moved = centroid + reach * (centroid - worst[i])
        trial[i] = clip(moved, problem.lower[i], problem.upper[i])


@inline
def _decide(chain: SimplexChain, value: float) -> None:
    """Choose the next move, from the value of the point that was just tried."""
    state, values, order = chain.state, chain.values, chain.order
    if state.phase == _REFLECT:
        state.reflected_value = value
        if value < values[order[0]]:
            state.phase = _EXPAND
        elif value < values[order[-2]]:
            _replace_worst(chain, chain.reflected, value)
        else:
            state.phase = _CONTRACT_OUTSIDE if value < values[order[-1]] else _CONTRACT_INSIDE
    elif state.phase == _EXPAND:
        better = chain.trial if value < state.reflected_value else chain.reflected
        _replace_worst(chain, better, min(value, state.reflected_value))
    elif value <= state.reflected_value and value < values[order[-1]]:
        _replace_worst(chain, chain.trial, value)
    else:
        state.phase, state.ready, state.anchor = _SHRINK, 1, order[0]
        copy(chain.vertices[order[0]], chain.total)


@inline
def _replace_worst(chain: SimplexChain, point: Floats, value: float) -> None:
    """Put a point in the place of the worst vertex, and keep the sum of the vertices."""
    state, total, worst = chain.state, chain.total, chain.order[-1]
    vertex = chain.vertices[worst]
    for i in range(len(point)):
        total[i] += point[i] - vertex[i]
        vertex[i] = point[i]
    chain.values[worst] = value
    insert_sorted(chain.order, len(point), worst, chain.values)
    state.phase = _REFLECT
    state.updates += 1
    if state.updates > len(point):  # rounding errors gather in a running sum
        state.updates = 0
        copy(chain.vertices[0], total)
        for other in range(1, len(chain.vertices)):
            add_scaled(total, 1.0, chain.vertices[other])
