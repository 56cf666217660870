"""A function of blocks as a compiled `Objective`."""

import math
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
from malsbench.suites.blocks.layout import Layout, lay_out
from malsbench.suites.blocks.recipe import OUTERS, ROSENBROCK, Block, Recipe
from malsbench.suites.blocks.scores import block_score, note_parts
from malsbench.suites.memory import recall

_SUM, _ROOT, _SQUARE, _LOG = range(len(OUTERS))
_unpack = unpacker(lay_out(Recipe([Block(np.arange(2), np.zeros(2))], 2), False))


@inline
def _mark_stale(layout: Layout, changed: int) -> None:
    for part in range(len(layout.stale)):
        layout.stale[part] = changed < 0
    for k in range(changed):
        start, mask = layout.memory.blocks[k] * WIDTH, layout.memory.masks[k]
        while mask:
            i = np.uint64(start + lowest_bit(mask))
            for place in range(layout.owner_starts[i], layout.owner_starts[i + np.uint64(1)]):
                layout.stale[np.uint64(layout.owners[np.uint64(place)])] = 1
            mask &= mask - 1


@inline
def _arguments(layout: Layout, x: Floats) -> None:
    """Put the arguments of the stale parts into `v`, and list them.

    Some blocks are stale as a whole. Afterwards, a block's first part says whether any was.
    """
    count = 0
    for block in range(len(layout.sizes)):
        first, end, before = layout.first_parts[block], layout.first_parts[block + 1], count
        for part in range(first, end):
            layout.listed[np.uint64(count)] = part
            count += layout.stale[np.uint64(part)]
        layout.stale[first] = count > before
        if count > before and layout.are_whole[block]:
            target = layout.z if layout.rotation_starts[block] >= 0 else layout.v
            _gather(layout, x, target, first * WIDTH, layout.sizes[block])
            count = before + end - first
            for part in range(first, end):
                layout.listed[before + part - first] = part
        else:
            for part in layout.listed[before:count]:
                _gather(layout, x, layout.v, part * WIDTH, layout.counts[part])
        layout.listed_before[block + 1] = count
    for part in layout.rotated_parts:
        if layout.stale[layout.first_parts[layout.blocks[part]]]:
            _rotate(layout, part)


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


def _sum_of_blocks(address: Any, dim: int, data: Any) -> float:
    x, layout = carray(address, dim), _unpack(data)
    values, changed = recall(layout.memory, x)
    _mark_stale(layout, changed)
    _arguments(layout, x)
    for k in range(len(layout.score_starts) - 1):
        first, end = layout.score_starts[k], layout.score_starts[k + 1]
        parts = layout.listed[layout.listed_before[first] : layout.listed_before[end]]
        note_parts(layout, layout.scores[first], parts, values)
    error, block_scores = 0.0, values[sums.VALUES_PER_PART * len(layout.counts) :]
    for block in range(len(layout.sizes)):
        if layout.stale[layout.first_parts[block]]:
            block_scores[block] = block_score(layout, block, values)
        error += layout.weights[block] * block_scores[block]
    return _outer(layout.outer, error + _sphere_tail(layout, x))


@inline
def _outer(outer: int, total: float) -> float:
    if outer == _SUM:
        return total
    if outer == _ROOT:
        return math.sqrt(max(total, 0.0))  # Schwefel's score can round to just below 0
    return total * total if outer == _SQUARE else math.log1p(total)


@cache
def _compiled(is_whole_rosenbrock: bool) -> Any:
    source = _whole_rosenbrock if is_whole_rosenbrock else _sum_of_blocks
    return c_function(source, OBJECTIVE_SIGNATURE, source.__name__)


def block_objective(recipe: Recipe, remember: bool) -> Objective:
    layout, (first, *others) = lay_out(recipe, remember), recipe.blocks
    is_bare = not (others or recipe.tail) and recipe.outer == "sum" and first.weight == 1
    is_in_order = first.rotation is None and np.array_equal(first.indices, np.arange(recipe.dim))
    compiled = _compiled(first.score == ROSENBROCK and is_bare and is_in_order)
    return Objective(compiled.address, packed(layout), layout)
