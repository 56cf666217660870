"""SHADE (Tanabe and Fukunaga, 2013), as the code of SHADE-ILS has it.

It is differential evolution that remembers which scale factors F and crossover rates CR succeeded.
This form differs from the original: F is normal, F and CR are not truncated, no gene is forced into
a trial, and the archive holds the trials that won.
"""

import math
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.operators.population import Population
from malsbench.numerics.arrays import (
    Floats,
    Integers,
    Record,
    aligned,
    clip,
    copy,
    insert_sorted,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import (
    WORD_SCALE,
    Stream,
    Words,
    below,
    fill_normal,
    fill_words,
    other_than,
    shuffle,
    uniform,
    word_buffer,
)
from malsbench.problem.counting import CountedProblem, evaluate

FIRST_MEMORY = 0.5  # of both F and CR
_DEVIATION = 0.1  # of F and CR, around a cell of the memory
_MOST_ELITE = 0.2  # the share of the members among which a trial's leader may be drawn
_ARCHIVE_FACTOR = 2  # after a generation, the archive is cut to so many times the members
_STATE = record_type(archived=np.int64, cell=np.int64)


class Shade(NamedTuple):
    """The state of SHADE, which lasts from one round to the next."""

    state: Record
    members: Population
    memory: Floats  # a row for each cell, with its F and its CR
    archive: Floats
    archive_rows: Integers  # the first `archived` of these are in use
    trials: Floats
    drawn: Floats  # each trial's F and CR
    order: Integers  # the members, the best first
    words: Words


def new_shade(members: Population, cells: int) -> Shade:
    """The state of SHADE at its start, with so many cells of memory for F and CR."""
    size, dim = members.points.shape
    rows = (_ARCHIVE_FACTOR + 1) * size
    return Shade(
        state=record(_STATE),
        members=members,
        memory=np.full((cells, 2), FIRST_MEMORY),
        archive=aligned(rows, dim),
        archive_rows=np.arange(rows),
        trials=aligned(size, dim),
        drawn=np.empty((size, 2)),
        order=np.arange(size),
        words=word_buffer(dim),
    )


def evolve(shade: Shade, problem: CountedProblem, stream: Stream, evals: int) -> None:
    """Run whole generations until `evals` are spent, with a new archive but the old memory."""
    size = len(shade.order)
    shade.archive[shade.archive_rows[:size]] = shade.members.points
    shade.state.archived, shade.state.cell = size, 0
    _generations(shade, problem, stream, math.ceil(evals / size))


@kernel
def _generations(shade: Shade, problem: CountedProblem, stream: Stream, count: int) -> None:
    size = len(shade.order)
    for _ in range(count):
        if problem.tally.remaining == 0:
            break
        for member in range(size):
            insert_sorted(shade.order, member, member, shade.members.values)
        for member in range(size):
            _build_trial(shade, problem, stream, member)
        _select(shade, problem)
        if shade.state.archived > _ARCHIVE_FACTOR * size:
            shuffle(stream, shade.archive_rows[: shade.state.archived])
            shade.state.archived = _ARCHIVE_FACTOR * size


@inline
def _build_trial(shade: Shade, problem: CountedProblem, stream: Stream, member: int) -> None:
    """Current-to-pbest/1 with binomial crossover."""
    points, size, drawn = shade.members.points, len(shade.order), shade.drawn[member]
    cell = shade.memory[below(stream, len(shade.memory))]
    fill_normal(stream, drawn)
    weight = drawn[0] = cell[0] + _DEVIATION * drawn[0]
    rate = drawn[1] = cell[1] + _DEVIATION * drawn[1]
    elite = int(2 + uniform(stream) * (_MOST_ELITE * size - 2))
    other, place = other_than(stream, size, member), member
    while place in (member, other):
        place = below(stream, shade.state.archived)
    x, leader, trial = (
        points[member],
        points[shade.order[below(stream, elite)]],
        shade.trials[member],
    )
    plus, minus = points[other], shade.archive[shade.archive_rows[place]]
    fill_words(stream, shade.words)
    for i in range(len(x)):
        own, lower, upper = x[i], problem.lower[i], problem.upper[i]
        mutant = own + weight * (leader[i] - own + plus[i] - minus[i])
        inside = clip(mutant, lower, upper)
        mutant = mutant if inside == mutant else (own + inside) / 2
        trial[i] = mutant if 0.5 + WORD_SCALE * shade.words[i] < rate else own


@inline
def _select(shade: Shade, problem: CountedProblem) -> None:
    """Let each trial replace its parent unless it is worse, and remember the F and CR that won."""
    members, state = shade.members, shade.state
    gains = weights = squared_weights = rates = 0.0
    for member in range(len(shade.order)):
        trial = shade.trials[member]
        value = evaluate(problem, trial)
        if value < members.values[member]:
            copy(trial, shade.archive[shade.archive_rows[state.archived]])
            state.archived += 1
            gain, weight = members.values[member] - value, shade.drawn[member, 0]
            gains += gain
            weights += gain * weight
            squared_weights += gain * weight * weight
            rates += gain * shade.drawn[member, 1]
        if value <= members.values[member]:
            copy(trial, members.points[member])
            members.values[member] = value
    if 0 < gains < math.inf:
        shade.memory[state.cell, 0] = clip(squared_weights / weights, 0.0, 1.0)
        shade.memory[state.cell, 1] = clip(rates / gains, 0.0, 1.0)
        state.cell = (state.cell + 1) % len(shade.memory)
