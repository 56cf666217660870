"""A function's blocks as flat tables for the kernel.

The kernel works on WIDTH numbers at a time. Such a run of numbers is a part, and each place in it
is a lane. Each block is padded to whole parts.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned, aligned_copy, aligned_zeros
from malsbench.numerics.lanes import WIDTH, padded
from malsbench.suites.blocks.recipe import (
    ELLIPTIC,
    OUTERS,
    ROSENBROCK,
    SCORES,
    SPHERE,
    Block,
    Recipe,
)
from malsbench.suites.memory import Memory, new_memory
from malsbench.suites.sums import VALUES_PER_PART

_POWERS = {
    ELLIPTIC: 6.0,
    SPHERE: 0.0,
}  # of ten, by which the last lane is scaled. The map L has 0.5.


class Layout(NamedTuple):
    memory: Memory  # the parts' values, and then each block's score
    distorted: int  # 0 or 1
    outer: int  # its place in OUTERS
    score_starts: Integers  # the first block with each score that occurs, and one past the last
    # For each block
    first_parts: Integers  # and one past the last
    scores: Integers  # their places in SCORES
    are_whole: Integers  # 1 if a change of one variable concerns all its parts
    sizes: Integers
    weights: Floats
    rotation_starts: Integers  # in `rotations`, or −1
    rotations: Floats  # in strips of WIDTH rows, each column by column
    # For each lane
    indices: Integers
    shift: Floats
    slopes: Floats  # 0.2 t
    scales: Floats  # 10^(6t), 10^(t/2) or 1
    # For each part
    counts: Integers  # of its lanes that are variables
    blocks: Integers
    rotated_parts: Integers  # those with the same strip together, so that it stays in the cache
    # For each variable
    owner_starts: Integers  # where its `owners` start, and one past the last
    owners: Integers  # the parts that hold it
    sphere_weights: Floats  # 1 in the recipe's tail, and else 0. Empty without one.
    sphere_shift: Floats
    # Scratch
    stale: Integers  # 0 or 1 for each part
    listed: Integers
    listed_before: Integers  # for each block, and one past the last
    z: Floats
    v: Floats
    logs: Floats


def lay_out(recipe: Recipe, remember: bool) -> Layout:
    """Arrange a function's blocks in whole lanes, with the working space to evaluate them."""
    dim, tail = recipe.dim, recipe.tail
    blocks = sorted(recipe.blocks, key=lambda block: SCORES.index(block.score))
    scores = np.array([SCORES.index(block.score) for block in blocks])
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
    powers = by_lane([np.full(len(x.indices), _POWERS.get(x.score, 0.5)) for x in blocks])
    lanes = np.flatnonzero(real)
    rotation_starts, rotations = _rotations(blocks)
    first_parts = np.r_[0, np.cumsum(-(-sizes // WIDTH))]
    owner = np.repeat(np.arange(len(blocks)), np.diff(first_parts))
    order = np.lexsort((np.arange(parts) - first_parts[owner], rotation_starts[owner]))
    return Layout(
        memory=new_memory(dim, VALUES_PER_PART * parts + len(blocks), remember),
        distorted=int(recipe.distorted),
        outer=OUTERS.index(recipe.outer),
        score_starts=np.r_[0, np.flatnonzero(np.diff(scores)) + 1, len(blocks)],
        first_parts=first_parts,
        scores=scores,
        are_whole=np.array([x.rotation is not None or x.score == ROSENBROCK for x in blocks], int),
        sizes=sizes,
        weights=np.array([block.weight for block in blocks], float),
        rotation_starts=rotation_starts,
        rotations=rotations,
        indices=indices,
        shift=by_lane([block.shift for block in blocks]),
        slopes=aligned_copy(0.2 * t),
        scales=aligned_copy(10 ** (powers * t)),
        counts=real.reshape(-1, WIDTH).sum(axis=1),
        blocks=owner,
        rotated_parts=order[rotation_starts[owner[order]] >= 0],
        owner_starts=np.r_[0, np.cumsum(np.bincount(indices[lanes], minlength=dim))],
        owners=lanes[indices[lanes].argsort(kind="stable")] // WIDTH,
        sphere_weights=aligned_copy(sphere[0]),
        sphere_shift=aligned_copy(sphere[1]),
        stale=np.zeros(parts, np.int64),
        listed=np.zeros(parts + 1, np.int64),
        listed_before=np.zeros(len(blocks) + 1, np.int64),
        z=aligned_zeros(len(real)),
        v=aligned_zeros(len(real)),
        logs=aligned_zeros(len(real)),
    )


def _rotations(blocks: list[Block]) -> tuple[Integers, Floats]:
    """Where each block's matrix starts, and all the matrices. Equal ones are kept once."""
    strips, starts, places, end = [np.empty(0)], dict[bytes, int](), [], 0
    for block in blocks:
        if block.rotation is None:
            places.append(-1)
            continue
        if (key := hashlib.sha256(block.rotation.tobytes()).digest()) not in starts:
            size = len(block.rotation)
            matrix = np.pad(block.rotation, ((0, padded(size) - size), (0, 0)))
            strips.append(matrix.reshape(-1, WIDTH, size).swapaxes(1, 2).ravel())
            starts[key], end = end, end + matrix.size
        places.append(starts[key])
    return np.array(places), np.concatenate(strips, out=aligned(end))
