"""A function's blocks as flat tables for the kernel.

The kernel works on WIDTH numbers at a time. Such a run of numbers is a part, and each place in it
is a lane. Each block is padded to whole parts.
"""

from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned_copy, aligned_zeros
from malsbench.numerics.lanes import WIDTH, padded
from malsbench.suites.blocks.kinds import ELLIPTIC
from malsbench.suites.memory import Memory, new_memory
from malsbench.suites.sums import VALUES_PER_PART


class Block(NamedTuple):
    """Some variables, which are shifted, perhaps rotated, and then scored together."""

    indices: Integers
    shift: Floats
    rotation: Floats | None = None
    weight: float = 1.0


class Recipe(NamedTuple):
    """A function: the weighted scores of its blocks, and perhaps a plain sphere beside them."""

    score: int  # one of those in kinds.py
    blocks: list[Block]
    dim: int
    sphere: Block | None = None
    distorted: bool = False  # by CEC 2013's maps O, A and L


class Layout(NamedTuple):
    memory: Memory  # the parts' values, and then each block's score
    # For each block
    first_parts: Integers  # and one past the last
    sizes: Integers
    weights: Floats
    rotation_starts: Integers  # in `rotations`, or −1
    rotations: Floats  # in strips of WIDTH rows, each column by column
    # For each lane
    indices: Integers
    shift: Floats
    slopes: Floats  # 0.2 t
    scales: Floats  # 10^(6t) or 10^(t/2)
    # For each part
    counts: Integers  # of its lanes that are variables
    blocks: Integers
    rotated_parts: Integers  # those with the same strip together, so that it stays in the cache
    # For each variable
    owners: Integers  # two parts that hold it. One past the last stands for none.
    sphere_weights: Floats  # 1 in the recipe's sphere, and else 0. Empty without one.
    sphere_shift: Floats
    # Scratch
    stale: Integers  # 0 or 1 for each part
    listed: Integers
    z: Floats
    v: Floats
    logs: Floats


def lay_out(recipe: Recipe, remember: bool) -> Layout:
    """Arrange a function's blocks in whole lanes, with the working space to evaluate them."""
    score, blocks, dim, tail, _ = recipe
    sphere = np.zeros((2, dim if tail else 0))
    if tail:
        sphere[0, tail.indices], sphere[1, tail.indices] = 1.0, tail.shift
    sizes = np.array([len(block.indices) for block in blocks])
    real = np.concatenate([np.arange(padded(size)) < size for size in sizes])
    parts = len(real) // WIDTH

    def by_lane(vectors: list[Floats] | list[Integers]) -> Floats:
        lanes = aligned_zeros(len(real))
        lanes[real] = np.concatenate(vectors)
        return lanes

    indices = by_lane([block.indices for block in blocks]).astype(np.int64)
    t = by_lane([np.arange(size) / max(size - 1, 1) for size in sizes])
    owners, lanes = np.full((dim, 2), parts), np.flatnonzero(real)
    owners[indices[lanes], 0] = lanes // WIDTH  # the last block that holds it
    owners[indices[lanes[::-1]], 1] = lanes[::-1] // WIDTH  # and the first
    rotation_starts, rotations = _rotations(blocks)
    first_parts = np.r_[0, np.cumsum(-(-sizes // WIDTH))]
    owner = np.repeat(np.arange(len(blocks)), np.diff(first_parts))
    order = np.lexsort((np.arange(parts) - first_parts[owner], rotation_starts[owner]))
    return Layout(
        memory=new_memory(dim, VALUES_PER_PART * parts + len(blocks), remember),
        first_parts=first_parts,
        sizes=sizes,
        weights=np.array([block.weight for block in blocks], float),
        rotation_starts=rotation_starts,
        rotations=rotations,
        indices=indices,
        shift=by_lane([block.shift for block in blocks]),
        slopes=aligned_copy(0.2 * t),
        scales=aligned_copy(10 ** (6 * t if score == ELLIPTIC else t / 2)),
        counts=real.reshape(-1, WIDTH).sum(axis=1),
        blocks=owner,
        rotated_parts=order[rotation_starts[owner[order]] >= 0],
        owners=owners.reshape(-1),
        sphere_weights=aligned_copy(sphere[0]),
        sphere_shift=aligned_copy(sphere[1]),
        stale=np.zeros(parts + 1, np.int64),
        listed=np.zeros(parts + 1, np.int64),
        z=aligned_zeros(len(real)),
        v=aligned_zeros(len(real)),
        logs=aligned_zeros(len(real)),
    )


def _rotations(blocks: list[Block]) -> tuple[Integers, Floats]:
    """Blocks of one size share their matrix."""
    strips, starts = np.empty(0), {}
    for block in blocks:
        if block.rotation is not None and (size := len(block.rotation)) not in starts:
            starts[size] = len(strips)
            matrix = np.pad(block.rotation, ((0, padded(size) - size), (0, 0)))
            strips = np.r_[strips, matrix.reshape(-1, WIDTH, size).swapaxes(1, 2).ravel()]
    places = [-1 if b.rotation is None else starts[len(b.rotation)] for b in blocks]
    return np.array(places), aligned_copy(strips)
