"""What lets a function redo only the parts of a point that have changed.

A function is cut into fixed parts, whose values it combines in a fixed order. A slot holds a point
and its parts' values. No sum is ever updated by a difference, so a value is the same to the bit
whatever came before. DE changes each member in place, so a point's address picks its slot. That is
only a hint: the comparison decides.
"""

from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned
from malsbench.numerics.compiler import inline
from malsbench.numerics.lane_math import load_up_to
from malsbench.numerics.lanes import WIDTH, as_bits, as_mask, differ, load, padded, store

_MOST_SLOTS, _MOST_NUMBERS = 128, 2**23  # enough for a population, within 64 MB
_FROM_DIM = 4 * WIDTH  # a shorter point is computed sooner than it is compared
_PROBES = 8  # a point that differs in all of these variables is taken as wholly new
# A slot takes one wholly new point in so many, so that the GA's children are seldom copied.
_PATIENCE = 16


class Memory(NamedTuple):
    """Recent points of one function, with the values of their parts."""

    slots: int  # 0 remembers nothing
    points: Floats  # a padded row for each slot
    values: Floats  # a row for each slot, and a last one for the points that no slot takes
    value_count: int
    waits: Integers  # wholly new points that each slot still lets pass. −1 while it is empty.
    blocks: Integers  # of WIDTH variables, in which the last point differed from its slot's
    masks: Integers  # for each of those, a bit for every variable that differed


def new_memory(dim: int, value_count: int, remember: bool) -> Memory:
    slots = min(_MOST_SLOTS, _MOST_NUMBERS // dim) if remember and dim >= _FROM_DIM else 0
    width = padded(dim)
    blocks, masks = np.empty((2, width // WIDTH), np.int64)
    values = aligned((slots + 1) * value_count)
    points, waits = aligned(slots * width), np.full(slots, -1)
    return Memory(slots, points, values, value_count, waits, blocks, masks)


@inline
def recall(memory: Memory, x: Floats) -> tuple[Floats, int]:
    """The parts' values, and how many of `memory.blocks` have changed since; −1 for all.

    The caller must bring the values up to date.
    """
    slot, changed = memory.slots, -1
    if memory.slots:
        own = int(np.int64(x.ctypes.data)) // (8 * len(x)) % memory.slots
        kept = memory.points[own * padded(len(x)) : (own + 1) * padded(len(x))]
        if memory.waits[own] >= 0 and not _looks_new(x, kept):
            slot, changed = own, _compare(memory, x, kept)
            memory.waits[own] = 0
        elif memory.waits[own] > 0:
            memory.waits[own] -= 1
        else:
            for i in range(0, len(x), WIDTH):
                store(kept, i, WIDTH, load_up_to(x, i, len(x) - i))
            slot, memory.waits[own] = own, _PATIENCE - 1
    return memory.values[slot * memory.value_count : (slot + 1) * memory.value_count], changed


@inline
def _looks_new(x: Floats, kept: Floats) -> bool:
    new = True
    for probe in range(_PROBES):
        i = np.uint64(probe * len(x) // _PROBES)
        new &= x[i] != kept[i]
    return new


@inline
def _compare(memory: Memory, x: Floats, kept: Floats) -> int:
    """List the blocks that differ in any bit, and copy them."""
    count, last = 0, (len(x) - 1) // WIDTH
    for block in range(last):
        memory.blocks[np.uint64(count)] = block
        count += differ(load(x, block * WIDTH, WIDTH), load(kept, block * WIDTH, WIDTH))
    memory.blocks[count] = last
    count += differ(load(x, last * WIDTH, len(x) - last * WIDTH), load(kept, last * WIDTH, WIDTH))
    for k in range(count):
        start = memory.blocks[k] * WIDTH
        new = load_up_to(x, start, len(x) - start)
        memory.masks[k] = as_mask(as_bits(new) != as_bits(load(kept, start, WIDTH)))
        store(kept, start, WIDTH, new)
    return count
