"""Each kind of function of blocks as a compiled `Objective`."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import carray

from malsbench.numerics.arrays import Floats
from malsbench.numerics.bundles import packed, unpacker
from malsbench.numerics.compiler import c_function, inline
from malsbench.numerics.intrinsics import add, lowest_bit
from malsbench.numerics.lanes import WIDTH, load, repeated, store
from malsbench.problem.counting import OBJECTIVE_SIGNATURE, Objective
from malsbench.suites import sums
from malsbench.suites.blocks import scores
from malsbench.suites.blocks.kinds import ACKLEY, ELLIPTIC, RASTRIGIN, ROSENBROCK, SCHWEFEL
from malsbench.suites.blocks.layout import Block, Layout, Recipe, lay_out
from malsbench.suites.memory import recall

_NOTE_PARTS = {  # each score's plain form, and its form in CEC 2013
    ELLIPTIC: (scores.note_elliptic, scores.note_distorted_elliptic),
    RASTRIGIN: (scores.note_rastrigin, scores.note_distorted_rastrigin),
    ACKLEY: (scores.note_ackley, scores.note_distorted_ackley),
    SCHWEFEL: (scores.note_schwefel, scores.note_distorted_schwefel),
}
_BLOCK_SCORES = {
    ELLIPTIC: scores.plain_sum,
    RASTRIGIN: scores.plain_sum,
    ACKLEY: sums.ackley_of,
    SCHWEFEL: sums.schwefel_of,
}
_unpack = unpacker(lay_out(Recipe(ELLIPTIC, [Block(np.arange(2), np.zeros(2))], 2), False))


@inline
def _mark_stale(layout: Layout, changed: int) -> None:
    for part in range(len(layout.stale)):
        layout.stale[part] = changed < 0
    for k in range(changed):
        start, mask = layout.memory.blocks[k] * WIDTH, layout.memory.masks[k]
        while mask:
            place = np.uint64(2 * (start + lowest_bit(mask)))
            layout.stale[layout.owners[place]] = 1
            layout.stale[layout.owners[place + np.uint64(1)]] = 1
            mask &= mask - 1


@inline
def _arguments(layout: Layout, x: Floats) -> int:
    """Put the arguments of the stale parts into `v`, and list and count them.

    A rotated block is stale as a whole. Afterwards, a block's first part says whether any was.
    """
    count = 0
    for block in range(len(layout.sizes)):
        first, end, before = layout.first_parts[block], layout.first_parts[block + 1], count
        for part in range(first, end):
            layout.listed[np.uint64(count)] = part
            count += layout.stale[np.uint64(part)]
        layout.stale[first] = count > before
        if count > before and layout.rotation_starts[block] >= 0:
            _gather(layout, x, layout.z, first * WIDTH, layout.sizes[block])
            count = before + end - first
            for part in range(first, end):
                layout.listed[before + part - first] = part
        else:
            for part in layout.listed[before:count]:
                _gather(layout, x, layout.v, part * WIDTH, layout.counts[part])
    for part in layout.rotated_parts:
        if layout.stale[layout.first_parts[layout.blocks[part]]]:
            _rotate(layout, part)
    return count


@inline
def _gather(layout: Layout, x: Floats, target: Floats, start: int, count: int) -> None:
    for i in range(np.uint64(start), np.uint64(start + count)):
        target[i] = x[np.uint64(layout.indices[i])] - layout.shift[i]


@inline
def _rotate(layout: Layout, part: int) -> None:
    """A part of v = R z, with the even and the odd columns in sums of their own, which overlap."""
    block = layout.blocks[part]
    first, size = layout.first_parts[block], layout.sizes[block]
    z = layout.z[first * WIDTH :]
    at = layout.rotation_starts[block] + (part - first) * size * WIDTH
    even, odd = repeated(0.0), repeated(0.0)
    for j in range(0, size - 1, 2):
        even = even + load(layout.rotations, at + j * WIDTH, WIDTH) * z[np.uint64(j)]
        odd = odd + load(layout.rotations, at + (j + 1) * WIDTH, WIDTH) * z[np.uint64(j + 1)]
    if size % 2:
        even = even + load(layout.rotations, at + (size - 1) * WIDTH, WIDTH) * z[size - 1]
    store(layout.v, part * WIDTH, WIDTH, even + odd)


@inline
def _sphere_tail(layout: Layout, x: Floats) -> float:
    error = 0.0
    for i in range(len(layout.sphere_weights)):
        error = add(error, layout.sphere_weights[i] * (x[i] - layout.sphere_shift[i]) ** 2)
    return error


def _whole_rosenbrock(address: Any, dim: int, data: Any) -> float:
    """Rosenbrock's function of all the variables in their order. It is too cheap to remember."""
    x, shift, error = carray(address, dim), _unpack(data).shift, 0.0
    for i in range(dim - 1):
        u, following = x[i] - shift[i], x[i + 1] - shift[i + 1]
        error = add(error, 100.0 * (u * u - following) ** 2 + (u - 1.0) ** 2)
    return error


def _rosenbrock_blocks(address: Any, dim: int, data: Any) -> float:
    """A term of Rosenbrock's function joins two parts, so a block is only remembered whole."""
    x, layout = carray(address, dim), _unpack(data)
    block_scores, changed = recall(layout.memory, x)
    _mark_stale(layout, changed)
    error = 0.0
    for block, size in enumerate(layout.sizes):
        first, stale = layout.first_parts[block], 0
        for part in range(first, layout.first_parts[block + 1]):
            stale |= layout.stale[part]
        if stale:
            _gather(layout, x, layout.v, first * WIDTH, size)
            u, score = layout.v[first * WIDTH :], 0.0
            for i in range(size - 1):
                score = add(score, 100.0 * (u[i] * u[i] - u[i + 1]) ** 2 + (u[i] - 1.0) ** 2)
            block_scores[block] = score
        error += layout.weights[block] * block_scores[block]
    return error + _sphere_tail(layout, x)


def _sum_of_blocks(
    note_parts: Callable[..., None], block_score: Callable[..., float]
) -> Callable[..., float]:
    """The source of a function whose parts and blocks are scored by these two."""

    def of_blocks(address: Any, dim: int, data: Any) -> float:
        x, layout = carray(address, dim), _unpack(data)
        values, changed = recall(layout.memory, x)
        _mark_stale(layout, changed)
        note_parts(layout, layout.listed[: _arguments(layout, x)], values)
        error, stride = 0.0, len(layout.counts)
        block_scores = values[sums.VALUES_PER_PART * stride :]
        for block, size in enumerate(layout.sizes):
            first = layout.first_parts[block]
            if layout.stale[first]:
                block_scores[block] = block_score(values[first:], stride, size)
            error += layout.weights[block] * block_scores[block]
        return error + _sphere_tail(layout, x)

    return of_blocks


@cache
def _compiled(score: int, distorted: bool, shuffled: bool) -> Any:
    if score == ROSENBROCK:
        source = _rosenbrock_blocks if shuffled else _whole_rosenbrock
        return c_function(source, OBJECTIVE_SIGNATURE, source.__name__)
    note_parts = _NOTE_PARTS[score][distorted]
    source = _sum_of_blocks(note_parts, _BLOCK_SCORES[score])
    return c_function(source, OBJECTIVE_SIGNATURE, note_parts.__name__)


def block_objective(recipe: Recipe, remember: bool) -> Objective:
    layout = lay_out(recipe, remember)
    shuffled = recipe.score == ROSENBROCK and len(recipe.blocks[0].indices) < recipe.dim
    compiled = _compiled(recipe.score, recipe.distorted, shuffled)
    return Objective(compiled.address, packed(layout), layout)
